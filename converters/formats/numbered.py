"""The body that Matrix Market and DIMACS share: a declared number of rows over vertices 1 to n."""

from collections.abc import Iterator

import numpy as np

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block, Edges, Links, Texts, id_at
from extsearch_converters.formats.sides import matrix_vertices
from extsearch_converters.reading import Reading
from extsearch_converters.sources.text import Text
from extsearch_converters.tables.flows import FlowColumns
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.table import Table


def read_numbered(
    text: Text,
    layout: Layout,
    flow: FlowColumns,
    shape: tuple[int, int],
    edges: int,
    header_line: int,
    reading: Reading,
) -> Iterator[Block]:
    """`shape` is the largest number at each end."""
    where = f"{text.name}, line {header_line}"
    reading.declare(where, max(shape), edges)
    yield from matrix_vertices(*shape, 1, where, reading)
    table = Table(text, layout, reading, flow)
    for rows in table.read():
        ends = rows.values
        if isinstance(ends, Texts):
            values, valid = ends.integers(floats_too=True)
            ends = np.where(valid, values, 0)
        outside = (ends < 1) | (ends > max(shape))
        if shape[0] != shape[1]:
            outside |= (ends.reshape(-1, 2) > shape).ravel()
        if outside.any():
            at = int(outside.argmax())
            raise text.error(
                f"{quoted(id_at(rows.values, at))} is not a vertex number from 1 to "
                f"{shape[at % 2]}; mend it, or the sizes on line {header_line}",
                table.line(rows, at // 2),
            )
        if reading.options.bipartite:
            yield Edges(ends, table.flow(rows))
        else:
            yield Links((ends - 1).astype(np.uint32), table.flow(rows))
    if table.rows != edges:
        raise text.error(count_mismatch(edges, table.rows, "entries"), header_line)


def count_mismatch(declared: int, found: int, things: str) -> str:
    cause = "the file looks truncated; download it again, or " if found < declared else ""
    return f"declares {declared} {things}, but {found} follow; {cause}mend this line"
