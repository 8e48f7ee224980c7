"""GML, streamed. A node's `id` is its id, and its `label` or `name` is its display name."""

import html
import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Block, Edges, Flow, Texts, Vertices, simplest
from extsearch_converters.decimals import line_place
from extsearch_converters.formats._gml import Kind, Scanner
from extsearch_converters.limits import MAX_RECORD_BYTES
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import UNDECODABLE, Text

_KEYS = ("id", "source", "target", "weight", "value", "the edge weight that was asked for")
_BLOCK_BYTES = 2**18
_TABLE_ROWS = 2**14


def read(
    source: Input, reading: Reading, wanted: Sequence[str] = ("label", "name")
) -> Iterator[Block]:
    text, keys = source.text(), [*_KEYS[:-1], reading.edge_weights.wanted, *wanted]
    scanner = Scanner([key.encode(errors="replace") for key in keys], text.line)
    table = np.empty((_TABLE_ROWS, 2 + 2 * len(keys)), np.int64)
    rest, ended, any_mutual = b"", False, False
    while not ended:
        more = text.read(_BLOCK_BYTES)
        rest, ended, rows = rest + (more or b"\n\n"), not more, _TABLE_ROWS
        while rest and rows == _TABLE_ROWS:
            try:
                rows, taken = scanner.scan(rest, table)
            except ValueError as error:
                key = quoted(error.args[-1])
                complaint = error.args[0] or f"expected a GML key and its value at {key}; mend it"
                raise text.error(complaint, scanner.line) from None
            any_mutual |= not scanner.directed and Kind.EDGE in table[:rows, 0]
            yield from _Records(text, rest, table[:rows].copy()).blocks(scanner.directed, reading)
            rest = rest[taken:]
        if len(rest) > MAX_RECORD_BYTES:
            complaint = f"a node or edge is longer than the limit of {MAX_RECORD_BYTES:,} bytes"
            raise text.error(complaint, scanner.line)
    if scanner.in_graph or rest:
        complaint = "a [ or a quote is never closed, so the file looks truncated; export it again"
        raise text.error(complaint, scanner.line - 2 * (not rest))
    if scanner.directed and any_mutual and reading.options.directed:
        raise InputError(f"{text.name} says `directed 1` after its edges; move that above them")
    if scanner.directed:
        reading.ignored.add(DIRECTIONS)


class _Records:
    def __init__(self, text: Text, block: bytes, table: NDArray[np.int64]) -> None:
        self._text, self._block, self._table = text, block, table

    def blocks(self, directed: bool, reading: Reading) -> Iterator[Block]:
        nodes, edges = (self._table[self._table[:, 0] == kind] for kind in (Kind.NODE, Kind.EDGE))
        if len(nodes):
            names = nodes[:, 2 + 2 * len(_KEYS) :].reshape(len(nodes), -1, 2)
            first = (names[:, :, 1] > names[:, :, 0]).argmax(axis=1)
            chosen = names[np.arange(len(nodes)), first]
            yield Vertices(simplest(self._ids(nodes, "node", 0, 1)), self._texts(nodes, chosen))
        if len(edges):
            for key in (3, 4):
                if edges[:, 3 + 2 * key].any():
                    reading.found_weights(_KEYS[key])
            weights = None
            if reading.edge_weights.wanted:
                place = line_place(self._text.name, edges[:, 1])
                weights = reading.edge_weights.read(self._texts(edges, edges[:, 12:14]), place)
            yield Edges(simplest(self._ids(edges, "edge", 1, 3)), Flow(weights, not directed))

    def _ids(self, rows: NDArray[np.int64], kind: str, first: int, last: int) -> Texts:
        """The values of _KEYS[first:last], row after row."""
        ids = self._texts(rows, rows[:, 2 + 2 * first : 2 + 2 * last].reshape(-1, 2))
        if (missing := ids.lengths() == 0).any():
            row, key = divmod(int(missing.argmax()), last - first)
            complaint = f"the {kind} that ends here has no {_KEYS[first + key]}; add one"
            raise self._text.error(complaint, int(rows[row, 1]))
        return ids

    def _texts(self, rows: NDArray[np.int64], spans: NDArray[np.int64]) -> Texts:
        texts = Texts(np.frombuffer(self._block, np.uint8), spans[:, 0], spans[:, 1])
        joined = texts.joined().tobytes() if b"&" in self._block or 0 in self._block else b""
        if b"&" not in joined and 0 not in joined:
            return texts
        values = [texts.at(at).decode(errors="replace") for at in range(len(texts))]
        for at, value in enumerate(values):
            if "\0" in value:
                line = int(rows[at * len(rows) // len(values), 1])
                raise self._text.error(f"{quoted(value)} {UNDECODABLE}", line)
        return Texts.of([*map(_unescaped, values)])


def _unescaped(value: str) -> str:
    """Only whole entities: HTML's leniency would turn `a&copy` into something else."""
    return re.sub(r"&#?\w{1,32};", lambda entity: html.unescape(entity[0]), value)
