"""Parquet, a batch at a time, through pyarrow."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from converters.blocks import BLOCK_IDS, Block, Edges
from converters.errors import BadInput, MissingExtra, quoted
from converters.memory import MIB
from converters.parallel import ahead
from converters.readers.arrow import arrow_ids
from converters.readers.context import Context
from converters.readers.inputs import Input
from converters.readers.values import endpoint_columns, interleave

_PYARROW_BYTES = 72 * MIB  # its code, and a page and a dictionary for each column


class ParquetTable:
    def __init__(self, source: Input, context: Context) -> None:
        context.allowance.reserve(_PYARROW_BYTES, "reading Parquet")
        try:
            import pyarrow.parquet
        except ImportError:
            raise MissingExtra("parquet", f"reading {source.name}") from None
        self._name = source.name
        file = source.stream.random_access()
        with self._reading():
            self._file = pyarrow.parquet.ParquetFile(
                file, buffer_size=MIB, pre_buffer=False, page_checksum_verification=True
            )
            self.header: list[str] = self._file.schema_arrow.names

    def batches(self, columns: Sequence[int]) -> Iterator[tuple[int, list[Any]]]:
        """The number of rows before each batch, and its columns."""
        import pyarrow

        names, row = [self.header[column] for column in columns], 0
        with self._reading():
            for batch in self._file.iter_batches(BLOCK_IDS // 2, columns=names, use_threads=False):
                yield row, [batch.column(name) for name in names]
                row += batch.num_rows
        if row != self._file.metadata.num_rows:
            raise BadInput(f"{self._name} holds fewer rows than it declares; copy it again")
        pyarrow.default_memory_pool().release_unused()

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        import pyarrow

        try:
            yield
        except (pyarrow.ArrowException, OSError, KeyError, UnicodeError) as error:
            complaint = f"is truncated or damaged Parquet ({quoted(error)}); copy it again"
            raise BadInput(f"{self._name} {complaint}") from None


def read(source: Input, context: Context) -> Iterator[Block]:
    table = ParquetTable(source, context)
    columns = endpoint_columns(table.header, source.name, context)
    source.details.append("columns " + " and ".join(quoted(table.header[at]) for at in columns))
    blocks = (
        Edges(interleave(*(arrow_ids(column, source.name, row) for column in batch)))
        for row, batch in table.batches(columns)
    )
    yield from ahead(blocks, context.allowance.threads)
