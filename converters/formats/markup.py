"""What GraphML and GEXF share: XML streamed through expat, with limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.parsers import expat

from extsearch.base.errors import InputError
from extsearch_converters.blocks import Block
from extsearch_converters.formats.batches import Batches
from extsearch_converters.limits import MAX_ID_BYTES, MAX_LINE_BYTES
from extsearch_converters.reading import DIRECTIONS
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.flows import weight_name

_DEEPEST = 1000


@dataclass
class Node:
    id: str
    value: str | None = None


@dataclass
class Edge:
    source: str
    target: str
    mutual: bool
    line: int
    weight: str


class Handler:
    """Each vertex is named by its attribute that is called one of `wanted`, in any case."""

    def __init__(self, source: Input, wanted: Sequence[str]) -> None:
        self._text, self._first_line = source.text(), source.text().line
        self.reading, self.ignored = source.reading, source.reading.ignored
        self.weight_name = source.reading.edge_weights.wanted.casefold()
        self.weight_keys: set[str] = set()  # the ids of the edge attributes of that name
        self.default_weight, self.undirected = "", False
        self.edges: list[Edge] = []  # those that are open, if their weights are wanted
        self.wanted = {name.casefold() for name in wanted}
        self.offered: list[str] = source.learnt.setdefault("attributes", [])
        self.batches = Batches(source.name, source.reading)
        self.nodes: list[Node] = []  # those that are open
        self.keys: set[str] = set()  # the ids of the wanted attributes
        self.default = ""
        self._open = [""]
        self._characters: str | None = None
        self._of_weight = False
        self._graphs = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = self._refuse_entity

    def start(self, parent: str, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def blocks(self) -> Iterator[Block]:
        fed = 0
        try:
            while data := self._text.read():
                self._parser.Parse(data)
                fed += len(data)
                if fed - self._parser.CurrentByteIndex > 2 * MAX_LINE_BYTES:
                    raise self.error(f"a tag is longer than the limit of {MAX_LINE_BYTES:,} bytes")
                yield from self.batches.flush()
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            complaint = f"bad or truncated XML ({expat.ErrorString(error.code)}); export it again"
            raise self._text.error(complaint, self._first_line - 1 + error.lineno) from None
        yield from self.batches.flush()

    def error(self, complaint: str) -> InputError:
        return self._text.error(complaint, self._line())

    def _line(self) -> int:
        return self._first_line - 1 + self._parser.CurrentLineNumber

    def required(self, tag: str, attributes: dict[str, str], key: str) -> str:
        if not attributes.get(key):
            raise self.error(f"this <{tag}> has no {key}; give it one")
        return attributes[key]

    def open_node(self, attributes: dict[str, str]) -> None:
        self.nodes.append(Node(self.required("node", attributes, "id")))
        self._open[-1] = "open node"

    def edge(self, attributes: dict[str, str], directed: bool | None) -> None:
        """`directed` is what the edge says of itself."""
        source = self.required("edge", attributes, "source")
        target = self.required("edge", attributes, "target")
        mutual = self.undirected if directed is None else not directed
        if directed:
            self.ignored.add(DIRECTIONS)
        if self.weight_name:
            self.edges.append(Edge(source, target, mutual, self._line(), self.default_weight))
            self._open[-1] = "open edge"
        else:
            self.batches.edge(source, target, mutual)

    def graph(self, kind: str | None) -> None:
        self.undirected = kind in ("undirected", "mutual")
        if kind == "directed":
            self.ignored.add(DIRECTIONS)
        self._graphs += 1
        if self._graphs > 1:
            raise self.error("a second graph starts here; keep one graph to a file")

    def declare(self, key: str, name: str) -> None:
        """An attribute of nodes."""
        if len(self.offered) < 20:
            self.offered.append(name)
        if name.casefold() in self.wanted and len(self.keys) < 20:
            self.keys.add(key)
            self._open[-1] = "wanted attribute"

    def declare_for_edges(self, key: str, name: str) -> bool:
        """Returns whether it holds the weights that are wanted."""
        if weight_name([name]):
            self.reading.found_weights(name)
        if wanted := name.casefold() == self.weight_name and len(self.weight_keys) < 20:
            self.weight_keys.add(key)
        return wanted

    def collect(self, weight: bool = False) -> None:
        """The text of this element is the open node's value or edge's weight, or the default."""
        self._characters, self._of_weight = "", weight
        self._parser.CharacterDataHandler = self._take

    def _refuse_entity(self, *_declaration: object) -> None:
        raise self.error("XML entity declarations are refused; write the values out in full")

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        if len(self._open) > _DEEPEST:
            raise self.error(f"elements nest deeper than the limit of {_DEEPEST}")
        parent, tag = self._open[-1], qualified.rpartition(":")[2]
        self._open.append(tag)
        self.start(parent, tag, attributes)

    def _take(self, data: str) -> None:
        self._characters = (self._characters or "") + data
        if len(self._characters) > MAX_ID_BYTES:
            raise self.error(f"a name is longer than the limit of {MAX_ID_BYTES:,} bytes")

    def _end(self, _tag: str) -> None:
        if self._characters is not None:
            text, self._characters = self._characters.strip(), None
            self._parser.CharacterDataHandler = None
            if self._of_weight and self.edges:
                self.edges[-1].weight = text
            elif self._of_weight:
                self.default_weight = text
            elif not self.nodes:
                self.default = text
            elif text:
                self.nodes[-1].value = text
        if (closed := self._open.pop()) == "open edge":
            edge = self.edges.pop()
            self.batches.edge(edge.source, edge.target, edge.mutual)
            self.batches.weigh(edge.weight, edge.line)
        elif closed == "open node":
            node = self.nodes.pop()
            self.batches.vertex(node.id, self.default if node.value is None else node.value)
