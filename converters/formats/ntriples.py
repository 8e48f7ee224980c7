"""N-Triples and N-Quads. An id is an IRI without its brackets, or a blank node's `_:label`."""

import re
from collections.abc import Iterator

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block
from extsearch_converters.formats.batches import Batches
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import UNDECODABLE
from extsearch_converters.tables.lines import read_lines

_NODE = r"(?:<([^<>\0]++)>|(_:[^\s<>\"\0]*[^\s<>\".\0]))"
_LITERAL = r'"(?:[^"\\]++|\\.)*+"(?:@[\w-]++|\^\^<[^<>]*+>)?'
STATEMENT = re.compile(
    rf"\s*+{_NODE}\s*+<[^<>]*+>\s*+(?:{_NODE}|{_LITERAL})\s*+(?:{_NODE}\s*)?\.\s*+(?:#.*)?",
    re.ASCII,
)
_ESCAPE = re.compile(r"\\u(?![dD][89a-fA-F])[0-9a-fA-F]{4}|\\U00(?:0[1-9a-fA-F]|10)[0-9a-fA-F]{4}")


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text, batches, literals = source.text(), Batches(source.name, reading), 0
    reading.ignored.add(DIRECTIONS)
    for line in read_lines(text):
        if found := STATEMENT.fullmatch(line):
            if target := found[3] or found[4]:
                batches.edge(_unescaped(found[1] or found[2]), _unescaped(target))
            else:
                literals += 1
        elif not line.lstrip().startswith("#"):
            expected = "is not `<subject> <predicate> <object> .`; mend or delete that line"
            raise text.error(f"{quoted(line)} {UNDECODABLE if chr(0) in line else expected}")
        if batches.full():
            yield from batches.flush()
    yield from batches.flush()
    if literals:
        reading.note(
            f"{text.name}: skipped {literals:,} {'literal' if literals == 1 else 'literals'}"
        )


def _unescaped(iri: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[0][2:], 16)), iri) if "\\" in iri else iri
