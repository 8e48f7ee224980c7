"""Adjacency lists: each row is a vertex and then its neighbours, if it has any."""

from collections.abc import Iterator
from dataclasses import replace

from extsearch_converters.blocks import Block, Edges, Vertices, simplest
from extsearch_converters.formats.sides import on_side
from extsearch_converters.formats.tabular import Heads, sample_of
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.cells import Cells, read_cells
from extsearch_converters.tables.lists import PUNCTUATION, list_form
from extsearch_converters.tables.values import interleave


def read(source: Input, reading: Reading) -> Iterator[Block]:
    sample = sample_of(source)
    form, header = list_form(sample), reading.options.header
    if sample.rows and (form.skipped if header is None else header):
        sample.skip_through(sample.rows[0])
        source.details.append("a header")
    if form.counted:
        source.details.append("with degrees in column 2")
    dialect = replace(sample.dialect, delimiter=" ") if form.punctuated else sample.dialect
    blanked = PUNCTUATION.encode() * form.punctuated
    blocks = read_cells(sample.text, dialect, long_rows=True, blanked=blanked)
    return stars(blocks, 1 + form.counted, reading)


def stars(blocks: Iterator[Cells], first_neighbour: int, reading: Reading) -> Iterator[Block]:
    """Joins each row's first cell to those from the column `first_neighbour` on."""
    carrier = Heads()
    for cells in blocks:
        heads = carrier.of(cells)
        if (empty := heads.lengths() == 0).any():
            raise cells.error(
                int(empty.argmax()), "the first id is empty; mend or delete that line"
            )
        yield Vertices(on_side(simplest(heads), 0, reading))
        listed = (cells.column_of >= first_neighbour) & (cells.values.lengths() > 0)
        if listed.any():
            ends = simplest(heads)[cells.row_of[listed]], simplest(cells.values[listed])
            yield Edges(interleave(*ends))
