"""Gephi's GEXF. A node's `label` is its display name. Every edge counts, whenever it existed."""

from collections.abc import Iterator, Sequence

from extsearch_converters.blocks import Block
from extsearch_converters.formats.markup import Handler
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES, Reading
from extsearch_converters.sources.inputs import Input


def read(source: Input, reading: Reading, wanted: Sequence[str] = ("label",)) -> Iterator[Block]:
    return _Gexf(source, wanted).blocks()


class _Gexf(Handler):
    _of_nodes = False

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> None:
        if parent == "edges" and tag == "edge":
            self.edge(attributes)
            if "weight" in attributes:
                self.ignored.add(EDGE_VALUES)
            if attributes.get("type") == "directed":
                self.ignored.add(DIRECTIONS)
        elif parent == "nodes" and tag == "node":
            self.open_node(attributes)
            if "label" in self.wanted and attributes.get("label") != attributes["id"]:
                self.nodes[-1].value = attributes.get("label")
        elif tag == "attvalues":
            self._of_nodes = parent == "open node"
        elif tag == "attvalue":
            key = attributes.get("for", attributes.get("id"))  # the earliest version has `id`
            if not self._of_nodes:
                self.ignored.add(EDGE_VALUES)
            elif key in self.keys and self.nodes:
                self._set_value(attributes.get("value", ""))
        elif tag == "attributes":
            self._of_nodes = attributes.get("class", "node") == "node"
        elif tag == "attribute" and self._of_nodes:
            key = attributes.get("id", "")
            self.declare(key, attributes.get("title", key))
        elif parent == "wanted attribute" and tag == "default":
            self.collect()
        elif parent == "gexf" and tag == "graph":
            self.graph()
            if attributes.get("defaultedgetype") == "directed":
                self.ignored.add(DIRECTIONS)

    def _set_value(self, value: str) -> None:
        node = self.nodes[-1]
        if node.value not in (None, value) and "label" not in self.wanted:
            raise self.error("this attribute changes over time; keep one value for each node")
        node.value = value
