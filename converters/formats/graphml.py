"""GraphML, streamed through expat. A node's `name` or `label` attribute is its display name."""

from collections.abc import Iterator
from xml.parsers import expat

from extsearch.base.errors import InputError
from extsearch_converters.blocks import Block
from extsearch_converters.formats.batches import Batches
from extsearch_converters.limits import MAX_ID_BYTES, MAX_LINE_BYTES
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import Text

_DEEPEST = 1000


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text = source.text()
    handler = _Handler(text)
    fed = 0
    try:
        while data := text.read():
            handler.parser.Parse(data)
            fed += len(data)
            if fed - handler.parser.CurrentByteIndex > 2 * MAX_LINE_BYTES:
                raise handler.error(f"a tag is longer than the limit of {MAX_LINE_BYTES:,} bytes")
            yield from handler.batches.flush()
        handler.parser.Parse(b"", True)
    except expat.ExpatError as error:
        complaint = f"bad or truncated XML ({expat.ErrorString(error.code)}); export it again"
        raise text.error(complaint, error.lineno) from None
    yield from handler.batches.flush()


class _Handler:
    def __init__(self, text: Text) -> None:
        self._text = text
        self.batches = Batches()
        self._name_keys: set[str] = set()
        self._open: list[tuple[str, str]] = []  # each element's tag, and its id if it is a node
        self._name: str | None = None
        self._graphs = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._refuse_entity

    def error(self, complaint: str) -> InputError:
        return self._text.error(complaint, self.parser.CurrentLineNumber)

    def _refuse_entity(self, *_declaration: object) -> None:
        raise self.error("XML entity declarations are refused; write the values out in full")

    def _required(self, tag: str, attributes: dict[str, str], key: str) -> str:
        if not attributes.get(key):
            raise self.error(f"this <{tag}> has no {key}; give it one")
        return attributes[key]

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        tag, id = qualified.rpartition(":")[2], ""
        parent = self._open[-1][0] if self._open else ""
        if len(self._open) > _DEEPEST:
            raise self.error(f"elements nest deeper than the limit of {_DEEPEST}")
        if (parent, tag) == ("graph", "node"):
            id = self._required(tag, attributes, "id")
            self.batches.vertex(id)
        elif (parent, tag) == ("graph", "edge"):
            self.batches.edge(*(self._required(tag, attributes, e) for e in ("source", "target")))
        elif (parent == "node" and attributes.get("key") in self._name_keys) or tag == "NodeLabel":
            self._name = ""  # NodeLabel is yEd's
        elif tag == "key" and attributes.get("for", "all") in ("node", "all"):
            if attributes.get("attr.name", "").lower() in ("name", "label"):
                self._name_keys.add(attributes.get("id", ""))
        elif tag == "hyperedge":
            raise self.error("hyperedges are not supported; replace each with plain edges")
        elif (parent, tag) == ("graphml", "graph"):
            self._graphs += 1
            if self._graphs > 1:
                raise self.error("a second graph starts here; keep one graph to a file")
        self._open.append((tag, id))

    def _characters(self, data: str) -> None:
        if self._name is not None:
            self._name += data
            if len(self._name) > MAX_ID_BYTES:
                raise self.error(f"a name is longer than the limit of {MAX_ID_BYTES:,} bytes")

    def _end(self, _tag: str) -> None:
        self._open.pop()
        if self._name is not None:
            if owner := next((id for _, id in reversed(self._open) if id), None):
                self.batches.vertex(owner, self._name.strip())
            self._name = None
