"""Dense and sparse arrays, in memory or in a file. Only slices of them are ever taken."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError
from extsearch_converters.blocks import BLOCK_IDS, Block, Edges, Flow, Links, spans
from extsearch_converters.decimals import row_place
from extsearch_converters.formats.sides import matrix_vertices
from extsearch_converters.reading import Reading
from extsearch_converters.tables.sample import SAMPLE_ROWS
from extsearch_converters.tables.values import (
    ROWS_AT_ONCE,
    edge_columns,
    interleave,
    objects_as_ids,
)
from extsearch_converters.tables.verdict import AS_LIKELY, EVEN, LIKELY, NO, SURE, Candidate, decide


def dense_blocks(array: Any, name: str, reading: Reading) -> Iterator[Block]:
    shape = array.shape
    if len(shape) != 2 or (shape[1] < 2 and reading.options.format != "matrix"):
        raise InputError(
            f"{name} has shape {shape}, but edges have shape (m, 2) or (2, m), and a matrix (n, n)"
        )
    form = _form(array, name, reading)
    if form == "matrix":
        yield from _matrix(array, name, reading)
        return
    if form == "two rows":
        reading.read_a_table(2)
        for span in spans(shape[1], ROWS_AT_ONCE):
            rows = _plain(array[:, span])
            yield Edges(interleave(*(objects_as_ids(row, name, span.start) for row in rows)))
        return
    columns, flow = edge_columns(
        [],
        shape[1],
        lambda at: _plain(array[:SAMPLE_ROWS, at : at + 1])[:, 0].tolist(),
        name,
        reading,
    )
    for span in spans(shape[0], max(2 * ROWS_AT_ONCE // shape[1], 1)):
        block = _plain(array[span, :])
        ends = interleave(*(objects_as_ids(block[:, at], name, span.start) for at in columns))
        yield Edges(ends, flow.read(block.T.__getitem__, row_place(name, span.start), reading))


def _plain(block: Any) -> NDArray[Any]:
    """np.matrix never loses a dimension; a mask must stay."""
    return block.A if isinstance(block, np.matrix) else block


def _form(array: Any, name: str, reading: Reading) -> str:
    options, (height, width) = reading.options, array.shape
    if options.format == "matrix":
        return "matrix"
    if width == 2 or height < 2 or options.columns or options.format == "edgelist":
        return "rows"
    corner = _plain(array[:50, :50])
    numeric = corner.dtype.kind in "biuf"
    # Ids would stand in the first two columns.
    sparse = numeric and ((corner[:, :2] == 0).mean() >= 0.5 or np.isin(corner, (0, 1)).all())
    matrix = NO
    if numeric and height == width:
        matrix = SURE if width > 4 else AS_LIKELY if sparse or (corner == corner.T).all() else NO
    elif sparse and height > 2:
        matrix = SURE if width > 3 or options.bipartite else NO
    candidates = [
        Candidate(
            "rows", EVEN, "each row for an edge", "use --format edgelist if each row is an edge"
        ),
        Candidate("matrix", matrix, "it for a matrix", "use --format matrix if it is one"),
    ]
    if height == 2:
        candidates.append(
            Candidate(
                "two rows", LIKELY if width < 7 else SURE, "its rows for sources and targets", ""
            )
        )
    return decide(candidates, f"{name}, of shape {array.shape}", reading, clear=2, tie=0.5)


def _matrix(array: Any, name: str, reading: Reading) -> Iterator[Block]:
    height, width = array.shape
    yield from matrix_vertices(height, width, 0, name, reading)
    for rows in spans(height, max(BLOCK_IDS // max(width, 1), 1)):
        for columns in spans(width):
            block = _plain(array[rows, columns])
            if block.dtype.kind not in "biuf" or not np.isfinite(block).all():
                raise InputError(f"{name} holds more than finite numbers; write 0 for no edge")
            row, column = np.nonzero(block)
            values = block[row, column]
            yield _entries(row + rows.start, column + columns.start, values, name, reading)


def _entries(rows: Any, columns: Any, values: Any, name: str, reading: Reading) -> Block:
    """Of a matrix whose vertices came from `matrix_vertices`, numbered from 0."""
    present = values != 0
    pairs = np.column_stack([rows, columns])[present]
    flow = matrix_flow(values[present], lambda at: pairs[at].tolist(), name, reading)
    if reading.options.bipartite:
        return Edges(pairs.ravel().astype(np.int64), flow)
    return Links(pairs.ravel().astype(np.uint32), flow)


def matrix_flow(values: Any, cell: Callable[[int], object], name: str, reading: Reading) -> Flow:
    if (values != 1).any():
        reading.found_weights()
    if not reading.edge_weights.own(name, values.dtype.kind != "c"):
        return Flow()
    return Flow(reading.edge_weights.read(values, lambda at: f"{name}, entry {cell(at)}"))


def sparse_blocks(matrix: Any, name: str, reading: Reading) -> Iterator[Block]:
    """`matrix` has SciPy's attributes for the coo, csr or csc format."""
    shape = list(matrix.shape)
    if len(shape) != 2:
        raise InputError(f"{name} has shape {shape}, but a graph's matrix is square")
    yield from matrix_vertices(shape[0], shape[1], 0, name, reading)
    for span in spans(int(matrix.nnz)):
        if matrix.format == "coo":
            pair = [matrix.row[span], matrix.col[span]]
        else:
            stored = np.arange(span.start, span.stop, dtype=matrix.indptr.dtype)
            pair = [np.searchsorted(matrix.indptr, stored, "right") - 1, matrix.indices[span]]
            pair = pair[:: -1 if matrix.format == "csc" else 1]
        if any(ends.min() < 0 or ends.max() >= n for ends, n in zip(pair, shape, strict=True)):
            raise InputError(f"{name} has an entry outside its shape, {shape}; make it again")
        yield _entries(pair[0], pair[1], matrix.data[span], name, reading)
