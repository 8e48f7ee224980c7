"""One pass over the user's input: what readers are given, and what they have found out."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

from extsearch.base.errors import InputError, quoted
from extsearch.base.resources import Resources
from extsearch.base.wording import argument, flag, listed
from extsearch_converters import footprint
from extsearch_converters.blocks import LEFT, RIGHT, Block
from extsearch_converters.edge_weights import EdgeWeights
from extsearch_converters.limits import MAX_DECLARED_EDGES, MAX_VERTICES
from extsearch_converters.memo import Memo
from extsearch_converters.missing import Missing
from extsearch_converters.options import SIDE_NAMES, Options

_MOST_NOTES = 30  # of guesses, and as many of the rest; a folder could bring one for each part
# What an input may hold that the graph leaves out. See `Reading.ignored`.
DIRECTIONS, EDGE_VALUES = "directions", "edge values"


class PreviewOver(BaseException):
    """A dry run has used up its time. It is no Exception, so no reader takes it for damage."""


@dataclass
class Pins:
    """The options that make an input be read as it was, without a guess. None is not needed."""

    format: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    columns: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class EndColumns:
    """What an input calls the two sides of its rows."""

    names: tuple[str, str] = ("", "")  # of the LEFT and the RIGHT, where it has any
    projected: int | None = None  # the side that `project` names, if it names either


@dataclass
class Reading:
    """What all the readers of one conversion share."""

    options: Options
    resources: Resources
    reserved: int = 0  # bytes, by the hungriest decompressor or reader
    current: str = ""  # the name of the input being read
    notes: list[tuple[str, bool]] = field(default_factory=list)  # each says if it is a guess
    bytes_read: int = 0
    earlier_loops: int = 0  # dropped when the stores among the inputs were made
    earlier_repeats: int = 0
    # Where a file declares its number of edges, and that number. A split file makes its promise
    # in the first part, and keeps it across all of them.
    promises: list[tuple[str, int]] = field(default_factory=list)
    rows: int = 0  # of edge lists, to hold against the promises
    inputs: int = 0  # begun so far
    memo: Memo = field(default_factory=Memo)  # from one input, for those after it
    ignored: set[str] = field(default_factory=set)  # DIRECTIONS and EDGE_VALUES, if it has them
    from_table: bool = False  # the ends are columns that could have been misjudged
    guessed_ends: bool = False  # neither the user nor a header said which columns they are
    has_names: bool = False  # some input has named a vertex
    first_edge: list[str] | None = None  # if it is not the first to have been yielded
    pins: Pins = field(default_factory=Pins)  # of the current input
    end_columns: EndColumns = EndColumns()  # of the current input
    # The `columns` of the graph's inputs, while a list of edges to remove is read. They are taken
    # only if they suit that list too.
    likely_ends: tuple[str, ...] = ()
    preview_deadline: float | None = None  # by `time.monotonic`, in a dry run
    bipartite_suggested: bool = False

    def __post_init__(self) -> None:
        self.edge_weights = EdgeWeights(self.options)
        self.missing = Missing(self.options.missing_words)

    @property
    def naming_attribute(self) -> str | None:
        """The column or attribute of the inputs that the user chose to name the vertices."""
        column = self.options.name_column
        return None if column is None or self.options.names is not None else str(column)

    def takes_fixed_names(self, called: str) -> bool:
        """Whether to keep the names of an input that has only one kind, such as Pajek's "label".

        If the user chose another attribute, it can only come from another input.
        """
        if self.naming_attribute is None or self.naming_attribute.casefold() == called:
            return True
        if not self.options.several_inputs:
            raise InputError(
                f"{self.current}: no vertex has a {quoted(self.naming_attribute)}, since it can "
                f"hold only a {quoted(called)}; leave out {argument('--name-column')}, or give a "
                f"table of vertices as {argument('--names')}"
            )
        return False

    def note(self, text: str, guess: bool = False) -> None:
        """Say something once the input is read. A `guess` is a doubt that the user should check."""
        alike = sum(was_guess == guess for _, was_guess in self.notes)
        if alike < _MOST_NOTES:
            self.notes.append((text, guess))
        elif alike == _MOST_NOTES:
            self.notes.append(("further notes like these are left out", guess))

    def read_a_table(self, width: int) -> None:
        """Record that the ends are two of `width` columns."""
        self.from_table = True
        if width > 2:
            self.ignored.add(EDGE_VALUES)

    def found_weights(self, name: str = "weight") -> None:
        """Record that the edges have weights, which the user could ask for by `name`."""
        self.ignored.add(EDGE_VALUES)
        self.edge_weights.offered = self.edge_weights.offered or name

    def held_back(self, ends: list[str]) -> None:
        """Record the current input's first edge, which is about to be yielded after the others."""
        if self.inputs != 1:
            return
        sides = ("left:", "right:") if self.options.bipartite else ("", "")
        self.first_edge = [side + end for side, end in zip(sides, ends, strict=True)]
        if self.options.project and self.kept_side() == RIGHT:
            self.first_edge.reverse()

    def kept_side(self) -> int:
        """The side of the current input whose ids are the vertices of the projection."""
        wanted = self.options.projected_name
        if self.end_columns.projected is not None:
            return self.end_columns.projected
        if wanted.casefold() in SIDE_NAMES:
            return SIDE_NAMES.index(wanted.casefold())
        given = flag("--project", wanted)
        if not all(self.end_columns.names):
            raise InputError(
                f"{self.current}: neither of its sides is called {quoted(wanted)}; in place of "
                f"{given}, use {self.ways_to_project()}"
            )
        left, right = map(quoted, self.end_columns.names)
        raise InputError(
            f"{self.current}: its ends are the columns {left} and {right}, and {given} names "
            f"neither; use {self.ways_to_project()}, or choose others with {argument('--columns')}"
        )

    def ways_to_project(self) -> str:
        """The two flags that would project the current input, as in "... left or ... right"."""
        sides = self.end_columns.names
        if not all(sides) or sides[LEFT] == sides[RIGHT]:
            sides = SIDE_NAMES
        return listed([flag("--project", side) for side in sides], "or")

    def two_sided_mend(self) -> str:
        """What to do with an input that has two kinds of vertex. It goes on from "use"."""
        return (
            f"{flag('--bipartite')} to keep both kinds, or {self.ways_to_project()} to join those "
            "of one kind that share the other"
        )

    def suggest_bipartite(self, evidence: str) -> None:
        """Note, at most once, that the two ends seem to be numbered apart."""
        if not (self.options.two_sided or self.bipartite_suggested):
            self.bipartite_suggested = True
            mend = f"if equal ids are different vertices, use {self.two_sided_mend()}"
            self.note(f"{evidence}; {mend}", guess=True)

    def declare(self, where: str, vertices: int, edges: int = 0) -> None:
        """Refuse a header's sizes before any work is done on them."""
        for count, limit, things in (
            (vertices, MAX_VERTICES, "vertices"),
            (edges, MAX_DECLARED_EDGES, "edges"),
        ):
            if count > limit:
                raise InputError(
                    f"{where}: declares {count:,} {things}, over the limit of {limit:,}; "
                    "check that line"
                )
        purpose = f"the {vertices:,} vertices that {where} declares"
        self.resources.budget.require(self.needed(vertices), purpose)

    def needed(self, vertices: int, texts: int = 0, characters: int = 0) -> int:
        """The bytes that a conversion takes, with so many text ids and names of such a length."""
        solver = footprint.FLOW_BYTES * vertices if self.options.follows_flow else 0
        return self.reserved + solver + footprint.state_bytes(vertices, texts, characters)

    def reserve(self, size: int, purpose: str) -> None:
        """Set `size` bytes aside for a reader. Readers take turns, so only the largest counts."""
        self.reserved = max(self.reserved, size)
        if size > self.resources.budget.room:
            raise self.resources.budget.refuse(self.needed(0), purpose, certain=False)

    def check_preview_time(self) -> None:
        """Stop the reader, if this is a dry run that has taken long enough."""
        if self.preview_deadline is not None and time.monotonic() > self.preview_deadline:
            raise PreviewOver

    def check_promises(self) -> None:
        """At the end of all inputs, refuse them if declared edges or asked-for names never came."""
        promised = sum(count for _, count in self.promises)
        if self.rows < promised:
            raise InputError(
                f"{self.promises[0][0]}: declares {promised} edges, but only {self.rows} follow, "
                "so the file looks truncated; download it again, or delete that line if you cut "
                "the file on purpose"
            )
        if self.naming_attribute and not self.has_names:
            raise self.no_such_names()

    def no_such_names(self) -> InputError:
        return InputError(
            f"{self.current}: no vertex has a {quoted(self.naming_attribute)}; check "
            f"{argument('--name-column')}, or give a table of vertices as {argument('--names')}"
        )


class Source(Protocol):
    """One input to a conversion."""

    @property
    def name(self) -> str: ...

    @property
    def size(self) -> int | None:
        """What `Reading.bytes_read` will grow by, if that is known."""

    def identity(self) -> object | None:
        """JSON that changes when the content does, or None if it can't be read twice."""

    def blocks(self, reading: Reading) -> Iterator[Block]: ...
