"""Matrix Market coordinate files. Every stored entry is an edge, whatever its value.

A banner says what the values are, and whether only one half of the matrix is stored. After any
comments, a line gives the numbers of rows, columns and entries.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from extsearch.base.errors import InputError, quoted
from extsearch.base.wording import argument, flag
from extsearch_converters.blocks import Block, Edges, Texts
from extsearch_converters.formats.numbered import Sizes, read_numbered
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import Text
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.layout import Layout

_SIZES = re.compile(r"[%\s]*(\d{1,30})\s+(\d{1,30})\s+(\d{1,30})\s*", re.ASCII)
_ENTRY = re.compile(rb"(?m)(?:^|\r)[ \t]*(\d{1,30})[ \t]+(\d{1,30})")
_HALF_STORED = {"symmetric", "skew-symmetric", "hermitian"}
_VALUE_COLUMN = 2
_SAMPLE_BYTES = 2**16


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text = source.text()
    comments = text.skip_comments(b"%")
    line, banner = next((one for one in comments if "matrixmarket" in one[1].lower()), (1, ""))
    if re.search(r"(?i)MatrixMarket\s+(matrix\s+array|vector)", banner):
        raise text.error("a dense array is not a graph; save it in coordinate format", line)
    flow = _flow(set(banner.lower().split()), source.name, reading)
    sizes = _read_sizes(text, comments)
    layout = Layout(comments=b"%", expected="a row and a column")
    if flow.mutual and reading.options.two_sided:
        return _with_other_half(read_numbered(source, layout, replace(flow, mutual=False), sizes))
    return read_numbered(source, layout, flow, sizes)


def _flow(banner: set[str], name: str, reading: Reading) -> FlowColumns:
    """What the banner's words say of the edges' weights and directions."""
    if "skew-symmetric" in banner and reading.edge_weights.wanted:
        raise InputError(
            f"{name} is skew-symmetric, so half of its weights are negative; leave out "
            f"{argument('--edge-weights')}, or save it as a general matrix and use "
            f"{flag('--min-edge-weight', 0)}"
        )
    if banner & {"complex", "skew-symmetric"}:
        reading.ignored.add(EDGE_VALUES)
    elif banner & {"real", "integer", "double"}:
        reading.found_weights()
    if "general" in banner and not reading.options.two_sided:
        reading.ignored.add(DIRECTIONS)
    weighted = reading.edge_weights.own(name, present=not banner & {"pattern", "complex"})
    return FlowColumns(_VALUE_COLUMN if weighted else None, mutual=bool(banner & _HALF_STORED))


def _read_sizes(text: Text, comments: list[tuple[int, str]]) -> Sizes:
    """The sizes on the first line, which is then passed.

    Some collections have them in the last comment instead. That is believed only where the entries
    contradict the first line.
    """
    first = text.peek_line().decode(errors="replace")
    stated = _sizes_in(first, text.line)
    commented = _sizes_in(comments[-1][1], comments[-1][0]) if comments else None
    if commented and commented.rows != commented.columns == commented.entries:  # KONECT's order
        commented = replace(commented, rows=commented.entries, entries=commented.rows)
    if commented and (not stated or _comment_fits_better(stated, commented, text)):
        return commented
    if not stated:
        raise text.error(
            f"expected the rows, columns and entries of a matrix, found {quoted(first)};"
            f" if this is a plain edge list, use {flag('--format', 'edgelist')}"
        )
    text.read_line()
    return stated


def _sizes_in(content: str, line: int) -> Sizes | None:
    found = _SIZES.fullmatch(content)
    return Sizes(int(found[1]), int(found[2]), int(found[3]), line) if found else None


def _comment_fits_better(stated: Sizes, commented: Sizes, text: Text) -> bool:
    """Judges by the first entries. If this is wrong, the count of entries will be too."""
    sample = text.peek(_SAMPLE_BYTES)
    pairs = [(int(row), int(column)) for row, column in _ENTRY.findall(sample)]

    def fits(sizes: Sizes, entries: list[tuple[int, int]]) -> bool:
        is_whole_file = len(sample) < _SAMPLE_BYTES
        if len(entries) > sizes.entries or (is_whole_file and len(entries) < sizes.entries):
            return False
        return all(row <= sizes.rows and column <= sizes.columns for row, column in entries)

    return fits(commented, pairs) and not fits(stated, pairs[1:])


def _with_other_half(blocks: Iterator[Block]) -> Iterator[Block]:
    """With rows and columns kept apart, an entry's mirror image is another edge."""
    for block in blocks:
        yield block
        if isinstance(block, Edges) and not isinstance(block.ends, Texts):
            pairs = block.ends.reshape(-1, 2)
            off_diagonal = pairs[:, 0] != pairs[:, 1]
            mirrored = np.ascontiguousarray(pairs[off_diagonal, ::-1])
            yield Edges(mirrored.ravel(), block.flow[off_diagonal])
