"""JSON Lines: an object or an array for each edge. Neo4j's export has lines for nodes too."""

import json
from collections.abc import Iterator

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats import records
from extsearch_converters.formats.batches import Batches
from extsearch_converters.formats.sides import one_sided
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import UNDECODABLE
from extsearch_converters.tables.lines import read_lines


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text, edges = source.text(), records.EdgeRecords(source, reading)
    nodes = Batches(source.name, reading)
    decode = json.JSONDecoder(parse_float=str).decode  # a float would round a long id
    for line in read_lines(text):
        try:
            record = records.flat(decode(line))
        except (ValueError, RecursionError):
            complaint = UNDECODABLE if "\0" in line else "is not JSON; mend or delete that line"
            raise text.error(f"{quoted(line)} {complaint}") from None
        if not records.is_node(record):
            if edges.add(record, text.line, len(line) + 16):
                yield from edges.flush()
            continue
        if reading.options.bipartite:
            raise one_sided(source.name)
        id = records.spelled(records.id_in(record), "this node's id", text.name, text.line)
        nodes.vertex(id, records.name_in(record))
        if nodes.full():
            yield from nodes.flush()
    yield from nodes.flush()
    yield from edges.flush()
