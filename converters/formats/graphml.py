"""GraphML. A node's `name` or `label` attribute is its display name."""

from collections.abc import Iterator, Sequence

from extsearch_converters.blocks import Block
from extsearch_converters.formats.markup import Handler
from extsearch_converters.reading import EDGE_VALUES, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.columns import LABEL_NAMES

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def read(source: Input, reading: Reading, wanted: Sequence[str] = LABEL_NAMES) -> Iterator[Block]:
    return _GraphML(source, wanted).blocks()


class _GraphML(Handler):
    _in_weight_key = False

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> None:
        if parent == "graph" and tag == "edge":
            self.edge(attributes, _TRUTHS.get(attributes.get("directed", "")))
        elif parent == "graph" and tag == "node":
            self.open_node(attributes)
        elif parent == "edge" and tag == "data":
            self.ignored.add(EDGE_VALUES)
        elif self._holds_the_weight(parent, tag, attributes):
            self.collect(weight=True)
        elif self._holds_the_value(parent, tag, attributes):
            self.collect()
        elif tag == "key":
            key, owner = attributes.get("id", ""), attributes.get("for", "all")
            name = attributes.get("attr.name", key)
            self._in_weight_key = owner in ("edge", "all") and self.declare_for_edges(key, name)
            if owner in ("node", "all"):
                self.declare(key, name)
        elif tag == "hyperedge":
            raise self.error("hyperedges are not supported; replace each with plain edges")
        elif parent == "graphml" and tag == "graph":
            self.graph(attributes.get("edgedefault"))

    def _holds_the_weight(self, parent: str, tag: str, attributes: dict[str, str]) -> bool:
        if tag == "default":
            return self._in_weight_key
        return parent == "open edge" and attributes.get("key") in self.weight_keys

    def _holds_the_value(self, parent: str, tag: str, attributes: dict[str, str]) -> bool:
        if tag == "NodeLabel":  # yEd's
            return bool(self.nodes) and "label" in self.wanted
        if tag == "default":
            return parent == "wanted attribute"
        return parent == "open node" and attributes.get("key") in self.keys
