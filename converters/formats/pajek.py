"""Pajek networks, streamed. Vertices are numbered from 1, and their labels are display names."""

import re
from collections.abc import Iterator

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block, numbered_vertices
from extsearch_converters.formats.batches import Batches
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import UNDECODABLE, Text

_LABEL = re.compile(r'\S+\s+(?:"([^"]*)"|(\S+))')
_SECTIONS = ("*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_AFTER_THE_NETWORK = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text, batches = source.text(), Batches()
    section, vertices, cells, linked = "", -1, 0, False
    while raw := text.read_line():
        line = raw.decode(errors="replace").strip()
        fields = line.split()
        if not fields or line.startswith("%"):
            continue
        if "\0" in line:
            raise text.error(f"{quoted(line)} {UNDECODABLE}", text.line - 1)
        if line.startswith("*"):
            _check_matrix(text, section, cells, vertices)
            section, cells = fields[0].lower(), 0
            if section in _AFTER_THE_NETWORK and linked:
                source.details.append(f"up to its {fields[0]}")
                break
            if section not in _SECTIONS or (section == "*vertices" and vertices >= 0):
                raise _expected(text, "one network's *Vertices, *Edges, *Arcs or *Matrix", line)
            if section == "*vertices":
                if not re.fullmatch(r"[0-9]{1,30}", "".join(fields[1:2])):
                    raise _expected(text, "*Vertices and their number", line)
                vertices = int(fields[1])
                reading.declare(f"{text.name}, line {text.line - 1}", vertices)
                yield from numbered_vertices(1, vertices)
            linked |= section not in ("*network", "*vertices")
        elif vertices <= 0:
            raise _expected(text, "*Vertices and their number", line)
        elif section == "*vertices":
            label = _LABEL.match(line)
            name = (label[1] or label[2] or "") if label else ""
            batches.vertex(_vertex(text, fields[0], vertices), name)
        elif section == "*matrix":
            for cell, field in enumerate(fields, cells):
                if not re.fullmatch(r"[-+.\deE]+", field) or cell >= vertices**2:
                    raise _expected(text, f"a matrix of {vertices} by {vertices} numbers", line)
                if not re.fullmatch(r"-?0*\.?0*([eE].*)?", field):
                    batches.edge(str(cell // vertices + 1), str(cell % vertices + 1))
            cells += len(fields)
        else:
            listed = section.endswith("list")
            if len(fields) < 2 and not listed:
                raise _expected(text, "two vertex numbers", line)
            first, *others = (_vertex(text, f, vertices) for f in fields[: None if listed else 2])
            for other in others:
                batches.edge(first, other)
        if batches.full():
            yield from batches.flush()
    _check_matrix(text, section, cells, vertices)
    if not linked:
        raise text.error("no edges section follows, so the file looks truncated", text.line - 1)
    yield from batches.flush()


def _expected(text: Text, what: str, line: str) -> Exception:
    return text.error(f"expected {what}, found {quoted(line)}; mend that line", text.line - 1)


def _vertex(text: Text, field: str, vertices: int) -> str:
    if not (re.fullmatch(r"[0-9]{1,19}", field) and 1 <= int(field) <= vertices):
        raise _expected(text, f"a vertex number from 1 to {vertices}", field)
    return str(int(field))


def _check_matrix(text: Text, section: str, cells: int, vertices: int) -> None:
    if section == "*matrix" and cells != vertices**2:
        complaint = f"the matrix has {cells} of its {vertices**2} entries, so it looks truncated"
        raise text.error(complaint, text.line - 1)
