"""GML, streamed. A node's `id` is its id, and its `label` or `name` is its display name."""

import html
import re
from collections.abc import Iterator

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats.batches import Batches
from extsearch_converters.limits import MAX_LINE_BYTES
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import UNDECODABLE, Text

_TOKEN = re.compile(rb'#[^\r\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+|\r\n?|\n')
_WANTED = (b"id", b"label", b"name", b"source", b"target")


def _tokens(text: Text) -> Iterator[bytes]:
    rest = b""
    while data := rest + (more := text.read()):
        rest = b""
        for found in _TOKEN.finditer(data):
            token = found[0]
            if len(token) > MAX_LINE_BYTES:
                raise text.error(f"a value is longer than the limit of {MAX_LINE_BYTES:,} bytes")
            if more and found.end() == len(data):
                rest = token
            elif token[0] in b"\r\n":
                text.line += 1
            elif not token.startswith(b"#"):
                yield token
                text.line += token.count(b"\n")


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text, batches = source.text(), Batches()
    tokens = _tokens(text)
    path: list[bytes] = []
    fields: dict[bytes, str] = {}
    graphs = 0
    for key in tokens:
        if key == b"]" and path:
            if len(path) == 2 and path[0] == b"graph":
                _emit(text, path[1], fields, batches)
                fields = {}
            path.pop()
            if batches.full():
                yield from batches.flush()
            continue
        value = next(tokens, b"]")
        if value == b"]" or not re.fullmatch(rb"[A-Za-z_][\w.-]*", key) or len(path) > 100:
            raise text.error(f"expected a GML key and its value at {quoted(key)}; mend the file")
        if value == b"[":
            path.append(key.lower())
            graphs += path == [b"graph"]
            if graphs > 1:
                raise text.error("a second graph starts here; keep one graph to a file")
        elif len(path) == 2 and key.lower() in _WANTED:
            if b"\0" in value:
                raise text.error(f"{quoted(value)} {UNDECODABLE}")
            fields[key.lower()] = _unescaped(value.decode(errors="replace").strip('"'))
    if path:
        raise text.error("a [ is never closed, so the file looks truncated; export it again")
    yield from batches.flush()


def _unescaped(value: str) -> str:
    """Only whole entities: HTML's leniency would turn `a&copy` into something else."""
    return re.sub(r"&#?\w{1,32};", lambda entity: html.unescape(entity[0]), value)


def _emit(text: Text, kind: bytes, fields: dict[bytes, str], batches: Batches) -> None:
    for key in {b"node": (b"id",), b"edge": (b"source", b"target")}.get(kind, ()):
        if not fields.get(key):
            raise text.error(f"the {kind.decode()} that ends here has no {key.decode()}; add one")
    if kind == b"node":
        batches.vertex(fields[b"id"], fields.get(b"label") or fields.get(b"name", ""))
    elif kind == b"edge":
        batches.edge(fields[b"source"], fields[b"target"])
