"""A graph in JSON: node-link, as NetworkX and D3 have it; Cytoscape's; or a list of edges."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from extsearch.base.errors import InputError
from extsearch_converters.blocks import Block, Edges, Ids, Links, Texts, Vertices, simplest
from extsearch_converters.formats import records
from extsearch_converters.formats.batches import Batches
from extsearch_converters.formats.json_items import Item, read_items
from extsearch_converters.formats.sides import one_sided
from extsearch_converters.formats.spool import Spool, spooling
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.sources.inputs import Input


def read(source: Input, reading: Reading) -> Iterator[Block]:
    """Whether ends are ids or positions among the nodes shows only once both have been read."""
    with spooling(reading) as nodes, spooling(reading) as edges:
        graph = _Graph(source, reading, nodes, edges)
        for item in read_items(source.text()):
            graph.add(item)
        yield from graph.blocks()


class _Graph:
    def __init__(self, source: Input, reading: Reading, nodes: Spool, edges: Spool) -> None:
        self._source, self._reading, self._nodes, self._edges = source, reading, nodes, edges
        self._node_batch = Batches(source.name, reading)
        self._edge_batch, self._undirected = records.EdgeRecords(source, reading), False
        self._count = self._with_ids = 0
        self._node_range, self._end_range = _Range(), _Range()

    def add(self, item: Item) -> None:
        if item.role == "directed":
            self._undirected = not item.value
            if item.value:
                self._reading.ignored.add(DIRECTIONS)
            return
        in_data = isinstance(item.value, dict) and "data" in item.value
        record = records.flat(item.value)
        either = item.role == "elements"
        if item.role == "nodes" or (
            either and (records.is_node(record) or (in_data and "source" not in record))
        ):
            self._add_node(record, item.line)
        elif self._edge_batch.add(record, item.line, item.size):
            self._flush()

    def _add_node(self, record: records.Record, line: int) -> None:
        id, name = records.id_in(record), self._source.name
        if self._reading.options.bipartite:
            raise one_sided(name)
        self._with_ids += id is not None
        if self._with_ids:
            id = records.spelled(
                id if self._with_ids > self._count else None, "a node's id", name, line
            )
        self._node_batch.vertex(str(self._count) if id is None else id, records.name_in(record))
        self._count += 1
        if self._node_batch.full():
            self._flush_nodes()

    def _flush_nodes(self) -> None:
        for block in self._node_batch.flush():
            assert isinstance(block, Vertices)
            self._node_range.see(block.ids)
            self._nodes.put(block)

    def _flush(self) -> None:
        for block in self._edge_batch.flush():
            self._end_range.see(block.ends)
            self._edges.put(block)

    def blocks(self) -> Iterator[Block]:
        self._flush_nodes()
        self._flush()
        name, ids, ends = self._source.name, self._node_range, self._end_range
        if not ends.count:
            raise InputError(
                f"{name} is JSON, but has no list of edges or links; give it one, with a source "
                "and a target in each item"
            )
        numbers = self._edge_batch.all_numbers and ends.integers
        within = numbers and ends.least >= 0 and ends.largest < self._count
        if self._count and not self._with_ids and numbers and not within:
            raise InputError(
                f"{name}: its nodes have no ids, and not every end is a position from 0 to "
                f"{self._count - 1}; give each node an id"
            )
        by_position = within and (not ids.integers or ends.least < ids.least)
        earlier = self._source.shared.get("declared", 0)
        for block in self._nodes:
            yield block if self._with_ids or numbers else self._by_name(block.names)
        if by_position:
            self._source.details.append("as positions among the nodes")
        for block in self._edges:
            flow = block.flow
            if flow.mutual is False:  # its edges don't say
                flow = replace(flow, mutual=self._undirected)
            if by_position:
                yield Links((block.ends + earlier).astype(np.uint32), flow)
            else:
                yield Edges(block.ends, flow)

    def _by_name(self, names: Texts) -> Vertices:
        if not names.lengths().all():
            raise InputError(f"{self._source.name}: a node has no id or name; give each an id")
        return Vertices(simplest(names))


class _Range:
    def __init__(self) -> None:
        self.count, self.integers, self.least, self.largest = 0, True, 2**63, -(2**63)

    def see(self, ids: Ids) -> None:
        self.count += len(ids)
        if isinstance(ids, Texts):
            self.integers = False
        else:
            self.least = min(self.least, int(ids.min()))
            self.largest = max(self.largest, int(ids.max()))
