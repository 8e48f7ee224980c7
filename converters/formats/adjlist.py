"""Adjacency lists: each row is a vertex and then its neighbours, if it has any."""

from collections.abc import Iterator
from dataclasses import replace

from extsearch_converters.blocks import LEFT, Block, Edges, simplest
from extsearch_converters.formats.sides import vertices_on_side
from extsearch_converters.formats.tabular import Heads, pin_header, sample_of
from extsearch_converters.missing import BLANK_END_MEND
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.cells import Cells, read_cells
from extsearch_converters.tables.endpoints import record_ends
from extsearch_converters.tables.lists import PUNCTUATION, list_form
from extsearch_converters.tables.values import interleave


def read(source: Input, reading: Reading) -> Iterator[Block]:
    sample = sample_of(source)
    form = list_form(sample)
    headed = form.headed if reading.options.header is None else reading.options.header
    pin_header(source, headed)
    if headed and sample.rows:
        sample.skip_through(sample.rows[0])
        source.details.append("a header")
        record_ends(sample.rows[0].fields, (0, 2 if form.counted else 1), reading)
    if form.counted:
        source.details.append("with degrees in column 2")
    dialect, blanked = sample.dialect, b""
    if form.punctuated:  # `1: [2, 3]` is read as `1 2 3`
        dialect, blanked = replace(dialect, delimiter=" "), PUNCTUATION.encode()
    blocks = read_cells(sample.text, dialect, long_rows=True, blanked=blanked)
    return stars(blocks, 2 if form.counted else 1, reading)


def stars(blocks: Iterator[Cells], first_neighbour: int, reading: Reading) -> Iterator[Block]:
    """Joins each row's first cell to those from the column `first_neighbour` on."""
    carrier = Heads()
    for cells in blocks:
        heads = carrier.of(cells)
        if (empty := heads.lengths() == 0).any() and not reading.missing.allows_blank:
            raise cells.error(int(empty.argmax()), f"the first id is empty; {BLANK_END_MEND}")
        yield vertices_on_side(simplest(heads), LEFT, reading)
        listed = (cells.column_of >= first_neighbour) & (cells.values.lengths() > 0)
        if listed.any():
            sources = simplest(heads)[cells.row_of[listed]]
            yield Edges(interleave(sources, simplest(cells.values[listed])))
