"""A graph in one JSON document: a list of nodes and a list of edges, or just a list of edges.

The lists, and the graph's direction, may come in any order. So both lists are held in scratch
until the document ends, and only then are their blocks yielded. json_dialects.py has the formats.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from extsearch.base.errors import InputError
from extsearch_converters.blocks import Block, Edges, Flow, Ids, Links, Texts
from extsearch_converters.formats import cx, json_values
from extsearch_converters.formats.json_dialects import GRAPHOLOGY, NODE_LINK, Dialect
from extsearch_converters.formats.json_edges import EdgeBatch, EdgeRecords
from extsearch_converters.formats.json_items import PROPERTY, Item, Path, read_items
from extsearch_converters.formats.json_nodes import Nodes, Reference, integers_among
from extsearch_converters.formats.node_checks import with_checked_nodes
from extsearch_converters.formats.sides import one_sided
from extsearch_converters.formats.spool import Spool, spooling
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.sources.inputs import Input

_NODES, _EDGES, _EITHER = "nodes", "edges", "nodes and edges"
_ROLES = {
    **dict.fromkeys(("nodes", "vertices"), _NODES),
    **dict.fromkeys(("edges", "links", "relationships", "rels"), _EDGES),
    "elements": _EITHER,
}
_VOSVIEWER_NODES = ("network", "items")
_DEEPEST_LIST = 3  # as in `graphs`, its first entry, and `edges`
# What stands under these keys describes the graph, and may count or style its "nodes".
_DESCRIPTIONS = {"metadata", "meta", "attributes", "config", "options", "style", "info"}
_WRAPPED_GRAPH = re.compile(rb'\s*\[\s*\{\s*"(nodes|edges|links)"\s*:\s*\[')
_HEAD_BYTES = 2**12
_MOST_DECLARATIONS = 100  # a graph has one or two; the rest of a document might have any number


def read(source: Input, reading: Reading) -> Iterator[Block]:
    wanted = [reading.naming_attribute] if reading.naming_attribute else None
    if cx.is_cx(source.text()):
        if reading.options.two_sided:
            raise one_sided(source.name, reading.options)
        return cx.read(source, wanted)
    return with_checked_nodes(_read_document(source, wanted, only_nodes=False), source)


def read_nodes(source: Input, wanted: Sequence[str]) -> Iterator[Block]:
    """Names each vertex by its `wanted` attribute. The document needs no edges.

    It may also be a list of nodes alone, or one object that maps each id to its value.
    """
    if cx.is_cx(source.text()):
        return cx.read(source, wanted)
    return _read_document(source, wanted, only_nodes=True)


def _read_document(
    source: Input, wanted: Sequence[str] | None, only_nodes: bool
) -> Iterator[Block]:
    reading = source.reading
    with (
        spooling(reading) as nodes,
        spooling(reading) as entries,
        spooling(reading) as edges,
    ):
        graph = _Graph(source, Nodes(source, nodes, wanted), edges, only_nodes)
        mapping = Nodes(source, entries, wanted)
        for item in read_items(source.text(), graph.role_of):
            graph.add(item)
            if only_nodes and wanted and item.role == PROPERTY and not item.path:
                mapping.add({"id": item.key, "data": {wanted[0]: item.value}}, item.line)
            if reading.options.dry_run and len(edges) and not only_nodes:
                break
        if only_nodes and not graph.has_lists():
            mapping.flush()
            yield from mapping.vertices(Reference.ID)
        else:
            yield from graph.blocks()


class _Graph:
    """Gathers a document's items."""

    def __init__(
        self, source: Input, nodes: Nodes, edges: Spool[EdgeBatch], only_nodes: bool
    ) -> None:
        self._source, self._nodes, self._edges, self._only_nodes = source, nodes, edges, only_nodes
        self._records = EdgeRecords(source)
        self._is_wrapped = bool(_WRAPPED_GRAPH.match(source.text().peek(_HEAD_BYTES)))
        self._list_names: set[str] = set()
        self._filled_lists: dict[str, Path] = {}  # by role
        self._one_way: dict[Path, bool] = {}  # by the path of each value that declares it
        self._says_multigraph: set[Path] = set()  # the objects that do, as NetworkX's graphs
        self._has_keyed_pairs = False

    def has_lists(self) -> bool:
        return bool(self._filled_lists)

    def role_of(self, path: Path, is_array: bool) -> str:
        """What the container at `path` is a list of, if anything."""
        if not path:
            return _EITHER if is_array and not self._is_wrapped else ""
        if len(path) > _DEEPEST_LIST or _DESCRIPTIONS.intersection(path):
            return ""
        name = path[-1].lower()
        if name == "hyperedges":
            return name
        role = _NODES if path == _VOSVIEWER_NODES else _ROLES.get(name, "")
        if not role or (role == _EITHER and not is_array):  # Cytoscape may keep two lists in it
            return ""
        if name in self._list_names:
            raise self._second_graph()
        self._list_names.add(name)
        return role

    def _second_graph(self) -> InputError:
        return self._source.text().error("a second graph starts here; keep one graph to a file")

    def add(self, item: Item) -> None:
        if item.role == PROPERTY:
            self._add_property(item)
            return
        if item.role == "hyperedges":
            complaint = "hyperedges are not supported; replace each with plain edges"
            raise self._source.text().error(complaint)
        if self._filled_lists.setdefault(item.role, item.path) != item.path:
            raise self._second_graph()
        record = json_values.as_record(item.value)
        if item.role == _NODES or (item.role == _EITHER and self._is_node(record)):
            if self._source.reading.options.two_sided:
                raise one_sided(self._source.name, self._source.reading.options)
            if item.key:  # the nodes are a map from their ids
                fields = record if isinstance(item.value, dict) else {"label": item.value}
                record = fields | {"id": item.key}
            self._nodes.add(record, item.line)
            return
        self._has_keyed_pairs |= bool(item.key) and isinstance(item.value, list)
        self._records.path = item.path
        self._records.add(record, item.line, item.size)
        if self._records.full():
            self._flush_edges()

    def _is_node(self, record: json_values.Record) -> bool:
        if json_values.is_node(record):
            return True
        # As a file of weights or names, a plain list has a record for each vertex.
        has_ends = {"source", "start", "data"} & record.keys()
        return self._only_nodes and not has_ends and json_values.id_of(record) is not None

    def _add_property(self, item: Item) -> None:
        one_way = None
        if item.key == "directed":
            one_way = json_values.truth_of(item.value)
        elif item.key == "type":
            one_way = json_values.kind_is_one_way(item.value)
        elif (
            item.key in ("multigraph", "multi") and len(self._says_multigraph) < _MOST_DECLARATIONS
        ):
            self._says_multigraph.add(item.path)
        if one_way is not None and len(self._one_way) < _MOST_DECLARATIONS:
            self._one_way[(*item.path, item.key)] = one_way

    def _flush_edges(self) -> None:
        for batch in self._records.flush():
            self._edges.put(batch)

    def blocks(self) -> Iterator[Block]:
        source = self._source
        self._nodes.flush()
        self._flush_edges()
        if not len(self._edges) and not self._only_nodes:
            raise InputError(
                f"{source.name} is JSON, but has no list of edges or links; give it one, with a "
                "source and a target in each item"
            )
        if self._has_keyed_pairs:
            source.reading.note(
                f"{source.name}: took each list under its edges for an edge's two ends; if they "
                "are a vertex's neighbours, write each edge with a source and a target",
                guess=True,
            )
        holder = self._records.path[:-1]  # the object that the lists are in
        dialect = self._dialect(holder)
        one_way = self._declared_direction(holder, dialect)
        reference = self._reference(dialect)
        source.title = dialect.title
        if one_way:
            source.reading.ignored.add(DIRECTIONS)
        if reference is not Reference.ID:
            source.details.append(f"as the nodes' {reference.name.lower()}s")
        # NetworkX has no mixed graphs, so a `directed` on one of its edges is the user's attribute.
        from_networkx = holder in self._says_multigraph or () in self._says_multigraph
        earlier = source.parts.declared_vertices
        yield from self._nodes.vertices(reference)
        for batch in self._edges:
            flow = batch.flow(one_way is False, overruled=from_networkx and one_way is not None)
            if reference is Reference.POSITION:
                yield from _by_position(batch.ends, flow, earlier)
            else:
                yield Edges(batch.ends, flow)

    def _dialect(self, holder: Path) -> Dialect:
        """graphology's edges look like node-link ones; only its options tell them apart."""
        options = (*holder, "options")
        has_options = options in self._says_multigraph or (*options, "type") in self._one_way
        dialect = self._records.dialect
        return GRAPHOLOGY if dialect is NODE_LINK and has_options else dialect

    def _declared_direction(self, holder: Path, dialect: Dialect) -> bool | None:
        """Whether the graph's edges go one way, by the nearest declaration, or by its format."""
        places = [
            (*holder, "directed"),
            (*holder, "options", "type"),  # graphology's
            (*holder[:-1], "directed"),  # as NetworkX writes Cytoscape's
        ]
        if dialect.one_way is None:  # without a standard, people also say it in these
            places += [(*holder, "type"), ("directed",)]
            places += [(*holder, key, "directed") for key in ("options", "graph", "metadata")]
        declared = (self._one_way[place] for place in places if place in self._one_way)
        return next(declared, dialect.one_way)

    def _reference(self, dialect: Dialect) -> Reference:
        nodes = self._nodes
        if not nodes.count or (nodes.have_ids and not dialect.ends_may_be_positions):
            return Reference.ID
        if not len(self._edges):
            return Reference.ID if nodes.have_ids else Reference.NAME
        are_whole = all(map(self._are_whole_numbers, self._edges))
        if not (are_whole and self._records.all_numbers):
            if reference := nodes.reference_of_texts(next(iter(self._edges)).ends):
                return reference
            if nodes.have_ids or not are_whole:
                self._source.reading.note(
                    f"{self._source.name}: its first edges name none of its nodes, so their ends "
                    "are other vertices; if they are the same, give each node that end as its id",
                    guess=True,
                )
                return Reference.ID if nodes.have_ids else Reference.NAME
        return nodes.reference_of_integers(integers_among(batch.ends) for batch in self._edges)

    def _are_whole_numbers(self, batch: EdgeBatch) -> bool:
        if not isinstance(batch.ends, Texts):
            return True
        is_missing = self._source.reading.missing.among(batch.ends)
        return bool((batch.ends.integers(floats_too=True)[1] | is_missing).all())


def _by_position(ends: Ids, flow: Flow, earlier: int) -> Iterator[Block]:
    """The edges between those positions, after the `earlier` vertices of other parts."""
    if isinstance(ends, Texts):  # as 3.0 is, and the user's word for a missing end
        positions, is_position = ends.integers(floats_too=True)
        complete = is_position[0::2] & is_position[1::2]
        # The others are passed on to be counted, with that word at both ends: a position is no id.
        missing_end = np.flatnonzero(~complete) * 2 + is_position[0::2][~complete]
        yield Edges(ends[missing_end.repeat(2)], flow[~complete])
        ends, flow = positions[complete.repeat(2)], flow[complete]
    yield Links((ends + earlier).astype(np.uint32), flow)
