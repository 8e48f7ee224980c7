"""Two rows of any length, as PyTorch Geometric has its edges: sources, and then targets."""

from collections.abc import Iterator

import numpy as np

from extsearch_converters.blocks import Block, Edges, Ids, simplest
from extsearch_converters.formats.spool import spooling
from extsearch_converters.formats.tabular import sample_of
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.cells import read_cells
from extsearch_converters.tables.sample import Sample
from extsearch_converters.tables.shapes import index_margins
from extsearch_converters.tables.values import interleave

_UNEVEN = (
    "expected a row of sources and a row of as many targets; mend them, or use --format adjlist "
    "if each row is a vertex and all its neighbours, or --format matrix if it is a matrix"
)


def read(source: Input, reading: Reading) -> Iterator[Block]:
    sample = sample_of(source)
    with spooling(reading) as spool:
        waiting: Iterator[Ids] | None = None
        sources: Ids = np.zeros(0, np.int64)
        line = sample.text.line
        for row, line, ids in _pieces(sample):
            if row == 0:
                spool.put(ids)
                continue
            waiting = waiting or iter(spool)
            while len(ids):
                sources = sources if len(sources) else next(waiting, sources)
                if row > 1 or not (count := min(len(sources), len(ids))):
                    raise sample.text.error(_UNEVEN, line)
                yield Edges(interleave(sources[:count], ids[:count]))
                sources, ids = sources[count:], ids[count:]
        if waiting is None or len(sources) or next(waiting, None) is not None:
            raise sample.text.error(_UNEVEN, line)


def _pieces(sample: Sample) -> Iterator[tuple[int, int, Ids]]:
    """Runs of ids, with their row and line."""
    header, labels = index_margins(sample.rows)
    row = -1 - header
    for cells in read_cells(sample.text, sample.dialect, long_rows=True):
        for at in range(len(cells)):
            row += bool(at or not cells.earlier)
            if row < 0:
                continue
            label = labels and bool(at or not cells.earlier)
            ids = cells.values[cells.bounds[at] + label : cells.bounds[at + 1]]
            if not ids.lengths()[:-1].all():
                raise cells.error(at, "an id is empty; mend that line")
            yield row, int(cells.first_lines[at]), simplest(ids[ids.lengths() > 0])
