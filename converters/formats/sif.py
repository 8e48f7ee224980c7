"""Cytoscape's SIF: a vertex, a relation, and its neighbours in that relation; or a vertex alone."""

from collections.abc import Iterator

from extsearch_converters.blocks import Block
from extsearch_converters.formats.adjlist import stars
from extsearch_converters.formats.tabular import sample_of
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.cells import Cells, read_cells
from extsearch_converters.tables.preamble import is_header


def read(source: Input, reading: Reading) -> Iterator[Block]:
    sample, header = sample_of(source), reading.options.header
    rows, dialect = sample.rows, sample.dialect
    if header is None and len(rows) > 8 and len(rows[0]) == 3:
        header = all(row[1] != rows[0][1] for row in rows[1:]) and is_header(
            sample, rows[0], [row for row in rows[1:] if len(row) > 2], reading
        )
    if header and rows:
        sample.skip_through(rows[0])
    return stars(map(_checked, read_cells(sample.text, dialect, long_rows=True)), 2, reading)


def _checked(cells: Cells) -> Cells:
    lonely = (cells.column(1).lengths() > 0) & (cells.column(2).lengths() == 0)
    lonely[0] &= not cells.earlier
    lonely[-1] &= not cells.unfinished
    if lonely.any():
        complaint = (
            "has a vertex and a relation, but no neighbour; mend that line, or use --format "
            "edgelist if each row is two ids"
        )
        raise cells.error(int(lonely.argmax()), complaint)
    return cells
