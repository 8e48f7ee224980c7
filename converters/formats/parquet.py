"""Parquet, a batch at a time, through pyarrow."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from extsearch.base.budget import MIB
from extsearch.base.errors import InputError, quoted, require
from extsearch.base.threads import ahead
from extsearch_converters.blocks import BLOCK_IDS, Block, Edges
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.arrow import arrow_ids, arrow_repeat, arrow_sample
from extsearch_converters.tables.sample import SAMPLE_ROWS
from extsearch_converters.tables.values import endpoint_columns, interleave, rows_of
from extsearch_converters.tables.partition_keys import ends_with_keys, with_keys
from extsearch_converters.tables.evidence import MOST_COLUMNS

_PYARROW_BYTES = 104 * MIB  # its code, and a page and a dictionary for each column being read
_BATCH = BLOCK_IDS // 2

Result = TypeVar("Result")


class ParquetTable:
    def __init__(self, source: Input, reading: Reading) -> None:
        reading.reserve(_PYARROW_BYTES, "reading Parquet")
        require("pyarrow.parquet", "parquet", f"reading {source.name}")
        self._name, self._lanes = source.name, min(reading.resources.threads, 2)
        self._source = source
        self._raw = source.stream.random_access()
        with self._reading():
            file = self._open(None)
            self.header: list[str] = file.schema_arrow.names
            self._metadata = file.metadata

    def _open(self, metadata: Any) -> Any:
        import pyarrow.parquet

        return pyarrow.parquet.ParquetFile(
            pyarrow.OSFile(f"/dev/fd/{self._raw.fileno()}"),  # read without the GIL
            metadata=metadata,
            buffer_size=MIB,
            pre_buffer=False,
            page_checksum_verification=True,
        )

    def sample(self, column: int) -> list[Any]:
        name = self.header[column]
        with self._reading():
            batches = self._open(self._metadata).iter_batches(
                SAMPLE_ROWS, columns=[name], use_threads=False
            )
            return next((arrow_sample(batch.column(name)) for batch in batches), [])

    def read(self, columns: Sequence[int], convert: Callable[..., Result]) -> Iterator[Result]:
        """convert(rows before the batch, *its columns), for each batch, in no set order. Columns
        past the header are those of `with_keys`."""
        import pyarrow

        groups = map(self._metadata.row_group, range(self._metadata.num_row_groups))
        firsts = [0, *itertools.accumulate(group.num_rows for group in groups)]
        names = [with_keys(self.header, self._source)[column] for column in columns]
        stored = [name for name in names if name in self.header]

        def lane(number: int) -> Iterator[Result]:
            with self._reading():
                file = self._open(self._metadata)
                for group in range(number, len(firsts) - 1, self._lanes):
                    row = firsts[group]
                    for batch in file.iter_batches(_BATCH, [group], stored, use_threads=False):
                        yield convert(row, *(self._column(batch, name) for name in names))
                        row += batch.num_rows
                    if row != firsts[group + 1] or firsts[-1] != self._metadata.num_rows:
                        raise pyarrow.ArrowInvalid("it holds fewer rows than it declares")

        lanes = [ahead(lane(number), self._lanes) for number in range(self._lanes)]
        for turn in itertools.zip_longest(*lanes):
            yield from filter(None, turn)
        pyarrow.default_memory_pool().release_unused()

    def _column(self, batch: Any, name: str) -> Any:
        if name in self.header:
            return batch.column(name)
        return arrow_repeat(self._source.partition.value(name, self._name), batch.num_rows)

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        import pyarrow

        try:
            yield
        except (pyarrow.ArrowException, OSError, KeyError, UnicodeError) as error:
            complaint = f"is truncated or damaged Parquet ({quoted(error)}); copy it again"
            raise InputError(f"{self._name} {complaint}") from None


def read(source: Input, reading: Reading) -> Iterator[Block]:
    table = ParquetTable(source, reading)
    own, header = table.header, with_keys(table.header, source)
    columns = ends_with_keys(
        own, lambda: rows_of([*map(table.sample, range(min(len(own), MOST_COLUMNS)))]), source
    )
    if columns:
        reading.read_a_table(len(header))
    else:
        columns = endpoint_columns(own, len(own), table.sample, source.name, reading)
    source.details.append("columns " + " and ".join(quoted(header[at]) for at in columns))

    def as_edges(row: int, *ends: Any) -> Edges:
        return Edges(interleave(*(arrow_ids(end, source.name, row) for end in ends)))

    return table.read(columns, as_edges)
