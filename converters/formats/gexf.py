"""Gephi's GEXF. A node's `label` is its display name. Every edge counts, whenever it existed."""

from collections.abc import Iterator, Sequence

from extsearch_converters.blocks import Block
from extsearch_converters.formats.markup import Handler
from extsearch_converters.reading import EDGE_VALUES, Reading
from extsearch_converters.sources.inputs import Input


def read(source: Input, reading: Reading, wanted: Sequence[str] = ("label",)) -> Iterator[Block]:
    return _Gexf(source, wanted).blocks()


class _Gexf(Handler):
    _of_nodes = _in_weight_attribute = _weighed = False

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> None:
        if parent == "edges" and tag == "edge":
            self.edge(
                attributes, attributes["type"] == "directed" if "type" in attributes else None
            )
            if "weight" in attributes:
                self.reading.found_weights()
            if self.weight_name == "weight":  # the format's default is 1
                self.edges[-1].weight = attributes.get("weight", self.default_weight or "1").strip()
            self._weighed = False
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
                if key in self.weight_keys and self.edges:
                    self._set_weight(attributes.get("value", "").strip())
            elif key in self.keys and self.nodes:
                self._set_value(attributes.get("value", ""))
        elif tag == "attributes":
            self._of_nodes = attributes.get("class", "node") == "node"
        elif tag == "attribute":
            key = attributes.get("id", "")
            name = attributes.get("title", key)
            self._in_weight_attribute = not self._of_nodes and self.declare_for_edges(key, name)
            if self._of_nodes:
                self.declare(key, name)
        elif tag == "default" and (parent == "wanted attribute" or self._in_weight_attribute):
            self.collect(self._in_weight_attribute)
        elif parent == "gexf" and tag == "graph":
            self.graph(attributes.get("defaultedgetype", "undirected"))

    def _set_weight(self, value: str) -> None:
        if self._weighed and self.edges[-1].weight != value:
            raise self.error("this weight changes over time; keep one value for each edge")
        self.edges[-1].weight, self._weighed = value, True

    def _set_value(self, value: str) -> None:
        node = self.nodes[-1]
        if node.value not in (None, value) and "label" not in self.wanted:
            raise self.error("this attribute changes over time; keep one value for each node")
        node.value = value
