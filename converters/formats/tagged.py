"""The format of subgraph matching and mining: a `t` line, then `v ID ...` and `e U V ...` lines."""

from collections.abc import Iterator

import numpy as np

from extsearch_converters.blocks import Block, Edges, Vertices, simplest
from extsearch_converters.formats.numbered import count_mismatch
from extsearch_converters.formats.tabular import sample_of
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.cells import read_cells
from extsearch_converters.tables.values import interleave


def read(source: Input, reading: Reading) -> Iterator[Block]:
    sample = sample_of(source)
    title, vertices, edges = sample.rows[0], 0, 0
    for cells in read_cells(sample.text, sample.dialect):
        tags, first, second = map(cells.column, range(3))
        tag = np.where(tags.lengths() == 1, tags.data[tags.starts], 0)
        is_vertex = (tag == ord("v")) & (first.lengths() > 0)
        is_edge = (tag == ord("e")) & (first.lengths() > 0) & (second.lengths() > 0)
        for row in np.flatnonzero(~(is_vertex | is_edge)).tolist():
            if tag[row] != ord("t"):
                raise cells.error(row, "expected `v ID` or `e U V`; mend or delete that line")
            if cells.first_lines[row] != title.line and second.at(row) != b"-1":  # gSpan's end
                raise cells.error(row, "a second graph starts here; keep one graph to a file")
        vertices, edges = vertices + int(is_vertex.sum()), edges + int(is_edge.sum())
        if is_vertex.any():
            yield Vertices(simplest(first[is_vertex]))
        if is_edge.any():
            yield Edges(interleave(simplest(first[is_edge]), simplest(second[is_edge])))
    declares = title[0] == "t" and title[1] == str(vertices) and title[2].isdecimal()
    if declares and len(title[2]) < 19 and edges < int(title[2]) != 2 * edges:
        raise sample.text.error(count_mismatch(int(title[2]), edges, "edges"), title.line)
