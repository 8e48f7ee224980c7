"""A dry run: how the inputs would be read, as the conversion's own readers see their starts."""

import contextlib
import time
from collections.abc import Generator, Iterator
from dataclasses import asdict, dataclass, field

from extsearch.base.budget import MIB
from extsearch.base.errors import InputError, quoted
from extsearch.base.resources import Resources
from extsearch.base.wording import as_flags, as_keywords, flag, without_secrets
from extsearch_converters.blocks import Block, Edges, Ids, Links, Texts, Vertices, id_at
from extsearch_converters.formats.edge_removals import listed_blocks
from extsearch_converters.job import Job
from extsearch_converters.reading import Pins, PreviewOver, Reading, Source
from extsearch_converters.settings import settings
from extsearch_converters.tables.verdict import together

_SHOWN_EDGES = 5  # of each input
# Reading goes this far past the first edges, so that a small file is read to its end, where its
# count line is judged and its remaining notes are made.
_MORE_BLOCKS = 3
_KEPT_ID_BYTES = 8 * MIB  # of declared vertices, to which some formats' edges refer by position


@dataclass
class Preview:
    """What `convert(..., dry_run=True)` returns. Print it to read it.

    Attributes:
        edges: The first few edges of each input, with their ids as text. In a projection,
            they are the first rows, each as a vertex and its group.
        options: The keywords for `convert` that pin this reading, so that nothing is guessed.
    """

    edges: list[tuple[str, str]] = field(default_factory=list)
    options: dict[str, str | bool] = field(default_factory=dict)
    _lines: list[str] = field(default_factory=list)

    @property
    def with_flags(self) -> str:
        """The text as the command line prints it."""
        return as_flags(without_secrets("\n".join(self._lines)))

    def __repr__(self) -> str:
        return as_keywords(without_secrets("\n".join(self._lines)))


@dataclass(frozen=True)
class _ShownEdge:
    source: str
    target: str
    weight: float | None
    mutual: bool


def preview(job: Job, resources: Resources) -> Preview:
    """Read the start of each input, and of the files of weights, names and removals."""
    reading = Reading(job.options, resources)
    lines: list[str] = []
    edges: list[_ShownEdge] = []
    pins: list[Pins] = []
    finished = True
    for source in job.sources:
        start = _Start(source, reading)
        lines += _take_notes(reading) + start.lines()
        edges += start.edges
        pins.append(reading.pins)
        finished &= start.finished
    if finished:
        reading.check_promises()
        if not edges:
            raise InputError(f"{reading.current}: no edges found; expected two ids on each line")
    if not isinstance(job.weights, str):
        _read_first_block(job.weights.weights(reading), reading)
    if job.names:
        _read_first_block(job.names.names(reading), reading)
    for listed in job.without:
        _read_first_block(listed_blocks(listed, job.sources, reading), reading)
    for ids in job.without_vertices:
        _read_first_block(ids.weights(reading), reading)
    options = _common(pins)
    lines += _take_notes(reading)
    if options:
        lines.append(f"to pin this reading: {_spelled(options)}")
    return Preview([(edge.source, edge.target) for edge in edges], options, lines)


class _Start:
    """The first edges of one input. `finished` says whether it was read to its end."""

    def __init__(self, source: Source, reading: Reading) -> None:
        self.edges: list[_ShownEdge] = []
        self.finished = False
        self._reading, self._name = reading, source.name
        self._declared: list[Ids | range] = []
        self._room = _KEPT_ID_BYTES
        reading.pins = Pins()
        blocks = source.blocks(reading)
        with _briefly(blocks, reading):
            self._read(blocks)

    def _read(self, blocks: Iterator[Block]) -> None:
        more = _MORE_BLOCKS
        for block in blocks:
            if isinstance(block, Vertices):
                self._keep(block.ids)
            else:
                self._show(block)
            if len(self.edges) == _SHOWN_EDGES:
                more -= 1
            if more < 0:
                return
            self._reading.check_preview_time()
        self._reading.edge_weights.end_input()
        self.finished = True

    def _keep(self, ids: Ids) -> None:
        if self._room <= 0 or not len(ids):
            return
        if isinstance(ids, Texts):
            self._room -= ids.data.nbytes + ids.starts.nbytes + ids.ends.nbytes
        elif (ids[1:] - ids[:-1] == 1).all():  # numbered vertices take no room
            self._declared.append(range(int(ids[0]), int(ids[-1]) + 1))
            return
        else:
            self._room -= ids.nbytes
        self._declared.append(ids)

    def _show(self, block: Edges | Links) -> None:
        weights, mutual = block.flow.weights, block.flow.mutual
        for row in range(min(len(block.ends) // 2, _SHOWN_EDGES - len(self.edges))):
            self.edges.append(
                _ShownEdge(
                    source=self._end(block, 2 * row),
                    target=self._end(block, 2 * row + 1),
                    weight=None if weights is None else float(weights[row]),
                    mutual=mutual if isinstance(mutual, bool) else bool(mutual[row]),
                )
            )

    def _end(self, block: Edges | Links, at: int) -> str:
        if isinstance(block, Edges):
            return _text(id_at(block.ends, at))
        position = int(block.ends[at])
        for ids in self._declared:
            if position < len(ids):
                return _text(ids[position] if isinstance(ids, range) else id_at(ids, position))
            position -= len(ids)
        return f"(vertex number {int(block.ends[at]) + 1})"

    def lines(self) -> list[str]:
        if not self.edges:
            return [] if self.finished else [f"{self._name}: no edge came within a few seconds"]
        if self._reading.options.project:
            rows = (f"  {quoted(row.source)} in {quoted(row.target)}" for row in self.edges)
            return ["the first vertices, each in a group:", *rows]
        return ["the first edges:", *map(self._line, self.edges)]

    def _line(self, edge: _ShownEdge) -> str:
        arrow = "->" if self._reading.options.directed and not edge.mutual else "--"
        line = f"  {quoted(edge.source)} {arrow} {quoted(edge.target)}"
        if edge.weight is None:
            return line
        is_dropped = edge.weight != edge.weight  # NaN
        return (
            f"{line}  dropped for its weight" if is_dropped else f"{line}  weight {edge.weight:g}"
        )


@contextlib.contextmanager
def _briefly(items: Iterator[object], reading: Reading) -> Iterator[None]:
    """Give a reader a few seconds, and then close it, which makes it say what it has read."""
    reading.preview_deadline = time.monotonic() + settings.preview_seconds
    try:
        with contextlib.suppress(PreviewOver):
            yield
    finally:
        if isinstance(items, Generator):
            items.close()


def _read_first_block(entries: Iterator[object], reading: Reading) -> None:
    with _briefly(entries, reading):
        next(entries, None)


def _text(id: bytes | int) -> str:
    return id.decode(errors="replace") if isinstance(id, bytes) else str(id)


def _take_notes(reading: Reading) -> list[str]:
    lines = [f"note: {text}" if guess else text for text, guess in reading.notes]
    reading.notes.clear()
    return lines


def _common(pins: list[Pins]) -> dict[str, str | bool]:
    """An option applies to every input, so only those on which all agree can be given."""
    first, *others = map(asdict, pins)
    return {
        name: value
        for name, value in first.items()
        if value is not None and all(other[name] == value for other in others)
    }


def _spelled(options: dict[str, str | bool]) -> str:
    flags = []
    for name, value in options.items():
        if isinstance(value, bool):
            flags.append(flag(f"--{name}" if value else f"--no-{name}"))
        else:
            flags.append(flag(f"--{name}", value))
    return together(*flags)
