"""Data frames and Arrow tables, whole or in parts. Their libraries are never imported here."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Block, Edges, Ids, Vertices, id_at, spans
from extsearch_converters.decimals import row_place
from extsearch_converters.formats.arrays import matrix_flow
from extsearch_converters.formats.sides import on_side
from extsearch_converters.reading import Reading
from extsearch_converters.tables.arrow import arrow_cells, arrow_ids, arrow_sample
from extsearch_converters.tables.evidence import Pair
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.sample import SAMPLE_ROWS
from extsearch_converters.tables.values import (
    ROWS_AT_ONCE,
    edge_columns,
    interleave,
    objects_as_ids,
)


def library_of(thing: object) -> str:
    """The first well-known package among those of the object's class and its bases."""
    known = ("networkx", "igraph", "scipy", "pandas", "polars", "pyarrow", "numpy", "dask")
    packages = (base.__module__.partition(".")[0] for base in type(thing).__mro__)
    return next((one.removesuffix("_expr") for one in packages if one in (*known, "dask_expr")), "")


def is_frame(thing: Any) -> bool:
    return library_of(thing) in ("pandas", "polars", "pyarrow") and hasattr(thing, "columns")


def parts_of(thing: Any) -> Any:
    """The frames or arrays that a lazy table consists of, one at a time; None for the rest."""
    library = library_of(thing)
    if library == "polars" and hasattr(thing, "collect_batches"):
        return thing.collect_batches(chunk_size=4 * ROWS_AT_ONCE)
    if library == "polars" and hasattr(thing, "collect"):
        return [thing.collect()]
    if library == "dask" and hasattr(thing, "columns"):
        return (part.compute() for part in thing.partitions)
    if library == "dask" and getattr(thing, "shape", ())[1:] == (2,):
        return (part.compute() for part in thing.rechunk({1: -1}).blocks)
    if library == "pyarrow" and hasattr(
        thing, "fragments"
    ):  # a ParquetDataset, with its partitions
        ahead = {"batch_readahead": 1, "fragment_readahead": 1}
        parts = (part.to_batches(schema=thing.schema, **ahead) for part in thing.fragments)
        return itertools.chain.from_iterable(parts)
    if library == "pyarrow" and hasattr(thing, "scanner"):  # a Dataset
        return thing.to_batches(batch_readahead=1, fragment_readahead=1)
    if library == "pyarrow" and hasattr(thing, "scan_batches"):  # a Scanner
        return thing.to_batches()
    if library == "pyarrow" and hasattr(thing, "iter_batches"):  # a ParquetFile
        return thing.iter_batches()
    return None


class Frames:
    """Parts with the same columns have the same endpoints."""

    def __init__(self, name: str, reading: Reading) -> None:
        self._name, self._reading = name, reading
        self._chosen: dict[tuple[str, ...], tuple[Pair, FlowColumns]] = {}

    def blocks(self, table: Any) -> Iterator[Block]:
        if library_of(table) == "pandas" and self._is_matrix(table):
            yield from self._matrix(table)
            return
        names = table.column_names if library_of(table) == "pyarrow" else table.columns
        header = tuple(map(str, names))
        if header not in self._chosen and len(table):
            self._chosen[header] = edge_columns(
                header, len(header), lambda at: _sample(table, at), self._name, self._reading
            )
        for span in spans(len(table), ROWS_AT_ONCE):
            yield self._edges(table, span, *self._chosen[header])

    def _edges(self, table: Any, span: slice, ends: Pair, flow: FlowColumns) -> Edges:
        name, arrow = self._name, library_of(table) == "pyarrow"
        as_ids = arrow_ids if arrow else objects_as_ids

        def cells(at: int) -> Any:
            return (
                arrow_cells(_column(table, at, span), name) if arrow else _column(table, at, span)
            )

        pairs = interleave(*(as_ids(_column(table, at, span), name, span.start) for at in ends))
        return Edges(pairs, flow.read(cells, row_place(name, span.start), self._reading))

    def _is_matrix(self, table: Any) -> bool:
        options = self._reading.options
        if options.format or options.columns:
            return options.format == "matrix"
        height, width = table.shape
        if height == width > 2 and set(table.index) == set(table.columns):
            unlabelled = list(table.columns) == list(range(width))
            return width > 4 or not unlabelled or bool(table.isin([0, 1]).all(axis=None))
        return width > 3 and height > 3 and bool(table.iloc[:50, :50].isin([0, 1]).all(axis=None))

    def _matrix(self, table: Any) -> Iterator[Block]:
        name, reading = self._name, self._reading
        if not reading.options.bipartite and set(table.index) != set(table.columns):
            raise InputError(
                f"{name} is a matrix whose rows and columns have different labels; use --bipartite "
                "if they are two kinds of vertex"
            )
        labels = [objects_as_ids(list(axis), name) for axis in (table.index, table.columns)]
        for side, ids in enumerate(labels):
            for span in spans(len(ids)):
                yield Vertices(on_side(ids[span], side, reading))
        for span in spans(len(table), max(ROWS_AT_ONCE // max(table.shape[1], 1), 1)):
            try:
                block = table.iloc[span].to_numpy(float, na_value=0)
            except (TypeError, ValueError):
                raise InputError(f"{name} holds more than numbers; write 0 for no edge") from None
            rows, columns = block.nonzero()
            ends = interleave(labels[0][rows + span.start], labels[1][columns])
            yield Edges(
                ends, matrix_flow(block[rows, columns], partial(_cell, ends), name, reading)
            )


def _cell(ends: Ids, entry: int) -> str:
    return f"[{quoted(id_at(ends, 2 * entry))}, {quoted(id_at(ends, 2 * entry + 1))}]"


def _column(table: Any, column: int, span: slice) -> Any:
    if library_of(table) == "pyarrow":
        values = table.column(column)[span]
        return values.combine_chunks() if hasattr(values, "chunks") else values
    if library_of(table) == "pandas":
        values = table.iloc[span, column]
        plain = not values.isna().any()
    else:
        values = table.to_series(column)[span]
        plain = not values.null_count()
    return values.to_numpy() if plain else [*values]


def _sample(table: Any, column: int) -> list[Any]:
    if library_of(table) == "pyarrow":
        return arrow_sample(table.column(column)[:SAMPLE_ROWS])
    if library_of(table) == "pandas":
        return list(table.iloc[:SAMPLE_ROWS, column])
    return list(table.to_series(column)[:SAMPLE_ROWS])
