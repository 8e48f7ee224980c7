"""The body that Matrix Market and DIMACS share: a declared number of rows over vertices 1 to n."""

from collections.abc import Iterator

import numpy as np

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block, Links, Texts, id_at, numbered_vertices
from extsearch_converters.reading import Reading
from extsearch_converters.sources.text import Text
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.table import Table


def read_numbered(
    text: Text, layout: Layout, vertices: int, edges: int, reading: Reading
) -> Iterator[Block]:
    """`text` stands just after the line that declares the sizes."""
    header_line = text.line - 1
    reading.declare(f"{text.name}, line {header_line}", vertices, edges)
    yield from numbered_vertices(1, vertices)
    table = Table(text, layout, reading)
    for rows in table.read():
        ends = rows.values
        if isinstance(ends, Texts):
            values, valid = ends.integers(floats_too=True)
            ends = np.where(valid, values, 0)
        if (outside := (ends < 1) | (ends > vertices)).any():
            at = int(outside.argmax())
            raise text.error(
                f"{quoted(id_at(rows.values, at))} is not a vertex number from 1 to {vertices}; "
                f"mend it, or the sizes on line {header_line}",
                table.line(rows, at // 2),
            )
        yield Links((ends - 1).astype(np.uint32))
    if table.rows != edges:
        raise text.error(count_mismatch(edges, table.rows, "entries"), header_line)


def count_mismatch(declared: int, found: int, things: str) -> str:
    cause = "the file looks truncated; download it again, or " if found < declared else ""
    return f"declares {declared} {things}, but {found} follow; {cause}mend this line"
