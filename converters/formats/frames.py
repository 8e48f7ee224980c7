"""Data frames and Arrow tables, whole or in parts. Their libraries are never imported here."""

import itertools
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Block, Edges, Ids, id_at, spans
from extsearch_converters.decimals import row_place
from extsearch_converters.formats.arrays import CORNER, SMALL_SQUARE, matrix_flow
from extsearch_converters.formats.sides import vertices_on_side
from extsearch_converters.reading import Reading
from extsearch_converters.tables.arrow import arrow_ids, arrow_sample, arrow_values
from extsearch_converters.tables.columns import Pair, find_column, is_attribute_name
from extsearch_converters.tables.end_names import are_paired, named_pairs
from extsearch_converters.tables.endpoints import record_ends
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.sample import SAMPLE_ROWS
from extsearch_converters.tables.values import (
    ROWS_AT_ONCE,
    edge_columns,
    interleave,
    objects_as_ids,
)

_LIBRARIES = ("networkx", "igraph", "scipy", "pandas", "polars", "pyarrow", "numpy", "dask")
_ONE_AHEAD = {"batch_readahead": 1, "fragment_readahead": 1}  # pyarrow's default takes gigabytes


def library_of(thing: object) -> str:
    """The first well-known package among those of the object's class and its bases, or ""."""
    for base in type(thing).__mro__:
        package = base.__module__.partition(".")[0].removesuffix("_expr")  # Dask's frames
        if package in _LIBRARIES:
            return package
    return ""


def is_frame(thing: Any) -> bool:
    library = library_of(thing)
    if library == "pandas" and not hasattr(thing, "columns"):  # a Series, as `size()` gives it
        return getattr(getattr(thing, "index", None), "nlevels", 1) > 1
    return library in ("pandas", "polars", "pyarrow") and hasattr(thing, "columns")


def parts_of(thing: Any) -> Iterable[Any] | None:
    """The frames or arrays that a lazy table consists of, one at a time; None for the rest."""
    library = library_of(thing)
    parts: Iterable[Any] | None = None
    if library == "polars" and hasattr(thing, "collect_batches"):
        parts = thing.collect_batches(chunk_size=4 * ROWS_AT_ONCE)
    elif library == "polars" and hasattr(thing, "collect"):
        parts = [thing.collect()]
    elif library == "dask" and hasattr(thing, "columns"):
        parts = (part.compute() for part in thing.partitions)
    elif library == "dask" and getattr(thing, "shape", ())[1:] == (2,):
        parts = (part.compute() for part in thing.rechunk({1: -1}).blocks)
    elif library == "pyarrow" and hasattr(thing, "fragments"):  # a ParquetDataset
        batches = (part.to_batches(schema=thing.schema, **_ONE_AHEAD) for part in thing.fragments)
        parts = itertools.chain.from_iterable(batches)
    elif library == "pyarrow" and hasattr(thing, "scanner"):  # a Dataset
        parts = thing.to_batches(**_ONE_AHEAD)
    elif library == "pyarrow" and hasattr(thing, "scan_batches"):  # a Scanner
        parts = thing.to_batches()
    elif library == "pyarrow" and hasattr(thing, "iter_batches"):  # a ParquetFile
        parts = thing.iter_batches()
    return parts


class Frames:
    """Reads the parts of one table. Those with the same columns have the same ends."""

    def __init__(self, name: str, reading: Reading) -> None:
        self._name, self._reading = name, reading
        self._chosen: dict[tuple[str, ...], tuple[Pair, FlowColumns]] = {}

    def blocks(self, table: Any) -> Iterator[Block]:
        levels: list[str] = []
        if library_of(table) == "pandas":
            if table.ndim == 1:
                table = table.to_frame("weight" if table.name is None else table.name)
            if self._is_matrix(table):
                yield from self._matrix(table)
                return
            levels = self._levels_to_read(table)
        frame = _Frame(table, levels)
        if frame.header not in self._chosen and len(table):
            self._chosen[frame.header] = edge_columns(
                frame.header, len(frame.header), frame.sample, self._name, self._reading
            )
        for span in spans(len(table), ROWS_AT_ONCE):
            yield self._edges(frame, span, *self._chosen[frame.header])

    def _levels_to_read(self, table: Any) -> list[str]:
        """The names of a pandas index's levels, if an end may be among them, and otherwise none.

        `groupby` and `set_index` leave the ends there.
        """
        own = [*map(str, table.columns)]
        levels = [
            f"level {at}" if name is None else str(name)
            for at, name in enumerate(table.index.names, 1)
        ]
        if wanted := self._reading.options.endpoints:
            return levels if any(find_column(name, own) is None for name in wanted) else []
        if table.index.names == [None] or named_pairs(own):
            return []
        ids = [name for name in own if not is_attribute_name(name)]
        if len(levels) > 1:
            return (
                []
                if any(itertools.starmap(are_paired, itertools.combinations(ids[:CORNER], 2)))
                else levels
            )
        return levels if len(ids) < 2 or named_pairs(levels + own) else []

    def _edges(self, frame: "_Frame", span: slice, columns: Pair, flow: FlowColumns) -> Edges:
        name, reading = self._name, self._reading
        record_ends(frame.header, columns, reading)  # the part before may have had other columns
        as_ids = arrow_ids if frame.is_arrow else objects_as_ids

        def values(at: int) -> Any:
            column = frame.column(at, span)
            return arrow_values(column, name) if frame.is_arrow else column

        ids = (as_ids(frame.column(at, span), name, span.start, reading.missing) for at in columns)
        ends = interleave(*ids)
        return Edges(ends, flow.read(values, row_place(name, span.start), reading, ends=ends))

    def _is_matrix(self, table: Any) -> bool:
        """Whether a pandas frame has the same labels down and across, or holds only 0 and 1."""
        options = self._reading.options
        if options.format or options.columns:
            return options.format == "matrix"
        height, width = table.shape
        if table.index.nlevels > 1 and table.columns.nlevels == 1:
            return False
        if height == width > 2 and set(table.index) == set(table.columns):
            if width > SMALL_SQUARE or list(table.columns) != list(range(width)):
                return True
        elif min(height, width) < SMALL_SQUARE:
            return False
        return bool(table.iloc[:CORNER, :CORNER].isin([0, 1]).all(axis=None))

    def _matrix(self, table: Any) -> Iterator[Block]:
        name, reading = self._name, self._reading
        axes = ["" if axis.name is None else str(axis.name) for axis in table.axes]
        record_ends(axes, (0, 1), reading)  # `crosstab` and `pivot` name both
        if not reading.options.two_sided and set(table.index) != set(table.columns):
            raise InputError(
                f"{name} is a matrix whose rows and columns have different labels; if they are "
                f"two kinds of vertex, use {reading.two_sided_mend()}"
            )
        reading.pins.format = "matrix"
        down, across = (objects_as_ids(list(axis), name) for axis in (table.index, table.columns))
        for side, ids in enumerate((down, across)):
            for span in spans(len(ids)):
                yield vertices_on_side(ids[span], side, reading)
        for span in spans(len(table), max(ROWS_AT_ONCE // max(table.shape[1], 1), 1)):
            try:
                block = table.iloc[span].to_numpy(float, na_value=0)
            except (TypeError, ValueError):
                raise InputError(f"{name} holds more than numbers; write 0 for no edge") from None
            rows, columns = block.nonzero()
            ends = interleave(down[rows + span.start], across[columns])
            flow = matrix_flow(block[rows, columns], partial(_cell, ends), name, reading)
            yield Edges(ends, flow)


def _cell(ends: Ids, entry: int) -> str:
    return f"[{quoted(id_at(ends, 2 * entry))}, {quoted(id_at(ends, 2 * entry + 1))}]"


class _Frame:
    """The columns of a pandas, Polars or Arrow table, after those `levels` of a pandas index."""

    def __init__(self, table: Any, levels: list[str]) -> None:
        self._table, self._library, self._levels = table, library_of(table), len(levels)
        self.is_arrow = self._library == "pyarrow"
        self.header = (*levels, *map(str, table.column_names if self.is_arrow else table.columns))

    def column(self, at: int, span: slice) -> Any:
        """An Arrow array, or else a NumPy array, or a list if NumPy would spoil the gaps."""
        if self.is_arrow:
            values = self._table.column(at)[span]
            return values.combine_chunks() if hasattr(values, "chunks") else values
        values = self._series(at, span)
        has_gaps = values.isna().any() if self._library == "pandas" else values.null_count()
        is_float = str(values.dtype) in ("float64", "float32")  # NumPy's own, with NaN for a gap
        return [*values] if has_gaps and not is_float else values.to_numpy()

    def sample(self, at: int) -> list[Any]:
        first = slice(SAMPLE_ROWS)
        return arrow_sample(self.column(at, first)) if self.is_arrow else [*self._series(at, first)]

    def _series(self, at: int, span: slice) -> Any:
        if self._library == "polars":
            return self._table.to_series(at)[span]
        if at < self._levels:
            return self._table.index[span].get_level_values(at)
        return self._table.iloc[span, at - self._levels]
