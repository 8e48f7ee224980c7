"""What a reader is given: the user's options, the memory allowance, and a place for notes."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from converters.blocks import Block
from converters.errors import BadInput, BadOption, OverBudget, quoted
from converters.limits import MAX_DECLARED_EDGES, MAX_VERTICES
from converters.memory import Allowance
from converters.progress import Progress

DELIMITER_NAMES = {"tab": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}
_MOST_NOTES = 30


@dataclass
class ReadOptions:
    format: str | None = None
    delimiter: str | None = None  # a space stands for any run of spaces and tabs
    header: bool | None = None
    columns: tuple[str, str] | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.delimiter is not None:
            aliases = {**DELIMITER_NAMES, "\\t": "\t", "whitespace": " "}
            self.delimiter = given = aliases.get(self.delimiter.lower(), self.delimiter)
            if len(given) != 1 or not given.isascii() or given in '"\r\n\0':
                names = ", ".join(DELIMITER_NAMES)
                raise BadOption(f"--delimiter takes one ASCII character, or one of: {names}")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
                self.encoding = codecs.lookup(self.encoding).name
            except (LookupError, ValueError):
                complaint = f"--encoding {quoted(self.encoding)} is unknown; try utf-8 or cp1252"
                raise BadOption(complaint) from None


@dataclass
class Context:
    options: ReadOptions
    allowance: Allowance
    progress: Progress
    scratch_folder: Path
    current: str = ""  # the input being read
    notes: list[tuple[str, bool]] = field(default_factory=list)
    bytes_read: int = 0
    earlier_loops: int = 0
    earlier_repeats: int = 0
    # A split file makes its promise in the first part and keeps it across all of them.
    promises: list[tuple[str, int]] = field(default_factory=list)
    rows: int = 0

    def note(self, text: str, guess: bool = False) -> None:
        alike = sum(was_guess == guess for _, was_guess in self.notes)
        if alike < _MOST_NOTES:
            self.notes.append((text, guess))
        elif alike == _MOST_NOTES:
            self.notes.append(("further notes like these are left out", guess))

    def declare(self, where: str, vertices: int, edges: int = 0) -> None:
        """Refuse a header's sizes before any work is done on them."""
        for count, limit, things in (
            (vertices, MAX_VERTICES, "vertices"),
            (edges, MAX_DECLARED_EDGES, "edges"),
        ):
            if count > limit:
                raise BadInput(
                    f"{where}: declares {count:,} {things}, over the limit of {limit:,}; "
                    "check that line"
                )
        needed = self.allowance.needed(vertices)
        if needed > self.allowance.room:
            raise OverBudget(needed, f"the {vertices:,} vertices that {where} declares")

    def check_promises(self) -> None:
        promised = sum(count for _, count in self.promises)
        if self.rows < promised:
            raise BadInput(
                f"{self.promises[0][0]}: declares {promised} edges, but only {self.rows} follow, "
                "so the file looks truncated; download it again, or delete that line if you cut "
                "the file on purpose"
            )


class Source(Protocol):
    """One input to a conversion."""

    @property
    def name(self) -> str: ...

    @property
    def size(self) -> int | None:
        """What `Context.bytes_read` will grow by, if that is known."""

    def identity(self) -> object | None:
        """JSON that changes when the content does, or None if it can't be read twice."""

    def blocks(self, context: Context) -> Iterator[Block]: ...
