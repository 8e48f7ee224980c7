"""GraphML. A node's `name` or `label` attribute is its display name."""

from collections.abc import Iterator, Sequence

from extsearch_converters.blocks import Block
from extsearch_converters.formats.markup import Handler
from extsearch_converters.reading import DIRECTIONS, EDGE_VALUES, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.columns import LABEL_NAMES


def read(source: Input, reading: Reading, wanted: Sequence[str] = LABEL_NAMES) -> Iterator[Block]:
    return _GraphML(source, wanted).blocks()


class _GraphML(Handler):
    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> None:
        if parent == "graph" and tag == "edge":
            self.edge(attributes)
            if attributes.get("directed") == "true":
                self.ignored.add(DIRECTIONS)
        elif parent == "graph" and tag == "node":
            self.open_node(attributes)
        elif parent == "edge" and tag == "data":
            self.ignored.add(EDGE_VALUES)
        elif self._holds_the_value(parent, tag, attributes):
            self.collect()
        elif tag == "key" and attributes.get("for", "all") in ("node", "all"):
            key = attributes.get("id", "")
            self.declare(key, attributes.get("attr.name", key))
        elif tag == "hyperedge":
            raise self.error("hyperedges are not supported; replace each with plain edges")
        elif parent == "graphml" and tag == "graph":
            self.graph()
            if attributes.get("edgedefault") == "directed":
                self.ignored.add(DIRECTIONS)

    def _holds_the_value(self, parent: str, tag: str, attributes: dict[str, str]) -> bool:
        if tag == "NodeLabel":  # yEd's
            return bool(self.nodes) and "label" in self.wanted
        if tag == "default":
            return parent == "wanted attribute"
        return parent == "open node" and attributes.get("key") in self.keys
