"""Dense and sparse arrays, in memory or in a file, read a slice at a time."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError
from extsearch.base.wording import flag
from extsearch_converters.blocks import BLOCK_IDS, Block, Edges, Flow, Links, spans
from extsearch_converters.decimals import row_place
from extsearch_converters.formats.sides import matrix_vertices
from extsearch_converters.reading import Reading
from extsearch_converters.tables.sample import SAMPLE_ROWS
from extsearch_converters.tables.shapes import WIDEST_EDGE
from extsearch_converters.tables.values import (
    ROWS_AT_ONCE,
    edge_columns,
    interleave,
    objects_as_ids,
)
from extsearch_converters.tables.verdict import AS_LIKELY, LIKELY, NO, SURE, Candidate, decide

CORNER = 50  # the rows and columns that show whether an array is a matrix
SMALL_SQUARE = 4  # a square this small could as well be a few edges with their attributes
_SUMMING_BYTES = 80  # for each entry: its row, column and value, their sorted copies, and the order

Entries = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]  # some rows, columns and values


def dense_blocks(array: Any, name: str, reading: Reading) -> Iterator[Block]:
    """Of a matrix, an array with an edge on each row, or a row of sources above one of targets."""
    shape = array.shape
    if len(shape) != 2 or (shape[1] < 2 and reading.options.format != "matrix"):
        raise InputError(
            f"{name} has shape {shape}, but edges have shape (m, 2) or (2, m), and a matrix (n, n)"
        )
    form = _form(array, name, reading)
    if form == "two rows":
        return _two_rows(array, name, reading)
    reading.pins.format = form
    return _matrix(array, name, reading) if form == "matrix" else _rows(array, name, reading)


def _form(array: Any, name: str, reading: Reading) -> str:
    """Whether it is an "edgelist", a "matrix" or "two rows"."""
    options = reading.options
    height, width = array.shape
    if options.format == "matrix":
        return "matrix"
    if width == 2 or height < 2 or options.columns or options.format == "edgelist":
        return "edgelist"
    as_edges = f"use {flag('--format', 'edgelist')} if each row is an edge"
    edges = Candidate("edgelist", 0, "each row for an edge", as_edges)
    if height == 2:
        score = SURE if width > WIDEST_EDGE else LIKELY
        rival = Candidate("two rows", score, "its rows for sources and targets", "")
    else:
        as_matrix = f"use {flag('--format', 'matrix')} if it is one"
        rival = Candidate("matrix", _matrix_score(array, reading), "it for a matrix", as_matrix)
    return decide([edges, rival], f"{name}, of shape {array.shape}", reading)


def _matrix_score(array: Any, reading: Reading) -> float:
    height, width = array.shape
    corner = _plain(array[:CORNER, :CORNER])
    if corner.dtype.kind not in "biuf":
        return NO
    # Ids would stand in the first two columns, and would not be mostly zeros, or all 0 and 1.
    sparse = (corner[:, :2] == 0).mean() >= 0.5 or np.isin(corner, (0, 1)).all()
    if height != width:
        return SURE if sparse and (width > 3 or reading.options.two_sided) else NO
    if width > SMALL_SQUARE:
        return SURE
    return AS_LIKELY if sparse or (corner == corner.T).all() else NO


def _plain(block: Any) -> NDArray[Any]:
    """np.matrix never loses a dimension, so it is made an array. A mask must stay."""
    return block.A if isinstance(block, np.matrix) else block


def _two_rows(array: Any, name: str, reading: Reading) -> Iterator[Edges]:
    reading.read_a_table(2)
    for span in spans(array.shape[1], ROWS_AT_ONCE):
        rows = (
            objects_as_ids(row, name, span.start, reading.missing) for row in _plain(array[:, span])
        )
        yield Edges(interleave(*rows))


def _rows(array: Any, name: str, reading: Reading) -> Iterator[Edges]:
    def sample(at: int) -> list[Any]:
        return list(_plain(array[:SAMPLE_ROWS, at : at + 1])[:, 0].tolist())

    height, width = array.shape
    columns, flow = edge_columns([], width, sample, name, reading)
    for span in spans(height, max(2 * ROWS_AT_ONCE // width, 1)):
        block = _plain(array[span, :]).T
        ends = interleave(
            *(objects_as_ids(block[at], name, span.start, reading.missing) for at in columns)
        )
        yield Edges(
            ends, flow.read(block.__getitem__, row_place(name, span.start), reading, ends=ends)
        )


def _matrix(array: Any, name: str, reading: Reading) -> Iterator[Block]:
    height, width = array.shape
    yield from matrix_vertices(height, width, 0, name, reading)
    for rows in spans(height, max(BLOCK_IDS // max(width, 1), 1)):
        for columns in spans(width):
            block = _plain(array[rows, columns])
            if block.dtype.kind not in "biuf" or not np.isfinite(block).all():
                raise InputError(f"{name} holds more than finite numbers; write 0 for no edge")
            row, column = np.nonzero(block)
            entries = row + rows.start, column + columns.start, block[row, column]
            yield _as_edges(entries, name, reading)


def _as_edges(entries: Entries, name: str, reading: Reading) -> Block:
    """For a matrix whose vertices came from `matrix_vertices`, numbered from 0."""
    rows, columns, values = entries
    present = values != 0
    pairs = np.column_stack([rows, columns])[present]
    flow = matrix_flow(values[present], lambda at: pairs[at].tolist(), name, reading)
    if reading.options.two_sided:
        return Edges(pairs.ravel().astype(np.int64), flow)
    return Links(pairs.ravel().astype(np.uint32), flow)


def matrix_flow(values: Any, cell: Callable[[int], object], name: str, reading: Reading) -> Flow:
    """A matrix's values as weights, if they are wanted. `cell` says where one of them stands."""
    if (values != 1).any():
        reading.found_weights()
    if not reading.edge_weights.own(name, present=values.dtype.kind != "c"):
        return Flow()
    return Flow(reading.edge_weights.read(values, lambda at: f"{name}, entry {cell(at)}"))


def sparse_blocks(matrix: Any, name: str, reading: Reading) -> Iterator[Block]:
    """`matrix` has SciPy's attributes for the coo, csr or csc format."""
    if len(matrix.shape) != 2:
        raise InputError(f"{name} has shape {list(matrix.shape)}, but a graph's matrix is square")
    yield from matrix_vertices(matrix.shape[0], matrix.shape[1], 0, name, reading)
    summing = not reading.options.dry_run and _needs_summing(matrix, name, reading)
    for entries in _summed(matrix, name, reading) if summing else _stored(matrix, name):
        yield _as_edges(entries, name, reading)


def _stored(matrix: Any, name: str) -> Iterator[Entries]:
    for span in spans(int(matrix.nnz)):
        if matrix.format == "coo":
            rows, columns = matrix.row[span], matrix.col[span]
        else:
            stored = np.arange(span.start, span.stop, dtype=matrix.indptr.dtype)
            major, minor = np.searchsorted(matrix.indptr, stored, "right") - 1, matrix.indices[span]
            rows, columns = (major, minor) if matrix.format == "csr" else (minor, major)
        for ends, size in zip((rows, columns), matrix.shape, strict=True):
            if ends.min() < 0 or ends.max() >= size:
                shape = list(matrix.shape)
                raise InputError(f"{name} has an entry outside its shape, {shape}; make it again")
        yield rows, columns, matrix.data[span]


def _needs_summing(matrix: Any, name: str, reading: Reading) -> bool:
    """SciPy may store a cell several times, and its value is then the sum.

    The conversion adds repeats up in any case. That is too late only where each is held against a
    least weight, or where they may cancel out. A matrix that is stored in order has no repeats.
    """
    too_late, in_order, last = reading.options.min_edge_weight is not None, True, (-1, -1)
    for rows, columns, values in _stored(matrix, name):
        too_late |= bool((values.real < 0).any())
        major, minor = (columns, rows) if matrix.format == "csc" else (rows, columns)
        down, across = (
            np.diff(one.astype(np.int64), prepend=end)
            for one, end in zip((major, minor), last, strict=True)
        )
        in_order &= bool(((down > 0) | ((down == 0) & (across > 0))).all())
        last = int(major[-1]), int(minor[-1])
    return too_late and not in_order


def _summed(matrix: Any, name: str, reading: Reading) -> Iterator[Entries]:
    reading.reserve(_SUMMING_BYTES * int(matrix.nnz), f"adding up the repeated entries of {name}")
    rows, columns, values = map(np.concatenate, zip(*_stored(matrix, name), strict=True))
    order = np.lexsort((columns, rows))
    rows, columns, values = rows[order], columns[order], values[order]
    starts = np.flatnonzero(np.r_[True, (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])])
    sums = np.add.reduceat(values, starts, dtype=values.dtype)
    for span in spans(len(starts)):
        yield rows[starts[span]], columns[starts[span]], sums[span]
