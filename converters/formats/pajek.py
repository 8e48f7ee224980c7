"""Pajek networks, streamed. Vertices are numbered from 1, and their labels are display names."""

import math
import re
from collections.abc import Iterator

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block, numbered_vertices
from extsearch_converters.formats.batches import Batches
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import UNDECODABLE, Text
from extsearch_converters.tables.lines import read_lines

_LABEL = re.compile(r'\S+\s+(?:"([^"]*)"|(\S+))')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_ABOUT_VERTICES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_DRAWING = set("w c p s a ap l lp lr lphi lc la fos font h1 h2 a1 k1 a2 k2".split())
_REMARKS = ("*network", "*description", "*date", "*title", "*author", "*source", "*comment")


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text = source.text()
    network = _Network(text, reading)
    for line in map(str.strip, read_lines(text)):
        if not line or line.startswith("%"):
            continue
        if "\0" in line:
            raise text.error(f"{quoted(line)} {UNDECODABLE}")
        if not line.startswith("*"):
            network.take(line)
        elif (keyword := line.split()[0]).lower() in _ABOUT_VERTICES and network.linked:
            source.details.append(f"up to its {keyword}")
            break
        else:
            yield from network.start_section(line)
        if network.batches.full():
            yield from network.batches.flush()
    network.check_matrix()
    if not network.linked:
        raise text.error("no edges section follows, so the file looks truncated", text.line - 1)
    yield from network.batches.flush()


class _Network:
    def __init__(self, text: Text, reading: Reading) -> None:
        self._text, self._reading = text, reading
        self.batches, self.linked = Batches(text.name, reading), False
        self._weighted = reading.edge_weights.own(text.name, True)
        self._section, self._vertices, self._cells = "", -1, 0
        self._rows = 0  # of a two-mode network: the vertices of the first mode

    def start_section(self, line: str) -> Iterator[Block]:
        self.check_matrix()
        section, *sizes = line.lower().split()
        if section == "*vertices" and self._section in _ABOUT_VERTICES:
            self._section = "another object"  # its size; its values follow
            return
        known = section in (*_LINKS, *_ABOUT_VERTICES, *_REMARKS)
        if not (known or (section == "*vertices" and self._vertices < 0)):
            raise _expected(self._text, "one network's *Vertices, *Edges, *Arcs or *Matrix", line)
        if section in _REMARKS and self._vertices >= 0:
            return
        self._section, self._cells = section, 0
        self.linked |= section in _LINKS
        if section.startswith("*arcs"):
            self._reading.ignored.add(DIRECTIONS)
        if section == "*vertices":
            counts = [int(size) for size in sizes[:2] if re.fullmatch(r"[0-9]{1,30}", size)]
            if not (counts and sizes[0].isdigit()):
                raise _expected(self._text, "*Vertices and their number", line)
            self._vertices, self._rows = counts[0], counts[-1] * (counts[-1] < counts[0])
            self._reading.declare(f"{self._text.name}, line {self._text.line}", self._vertices)
            yield from numbered_vertices(1, self._vertices)

    def take(self, line: str) -> None:
        section, fields = self._section, line.split()
        if section in (*_ABOUT_VERTICES, "another object", "*description"):
            return
        if self._vertices <= 0:
            raise _expected(self._text, "*Vertices and their number", line)
        if section == "*vertices":
            label = _LABEL.match(line)
            self.batches.vertex(
                self._vertex(fields[0]), (label[1] or label[2] or "") if label else ""
            )
        elif section == "*matrix":
            self._take_cells(fields, line)
        elif section.endswith("list"):  # a minus marks a negative tie
            first = self._vertex(fields[0])
            for other in fields[1:]:
                sign = "-" * other.startswith("-")
                self._edge(first, self._vertex(other.removeprefix("-")), f"{sign}1")
        elif len(fields) < 2:
            raise _expected(self._text, "two vertex numbers", line)
        else:
            # The format's default is 1, and how to draw the edge may follow in the value's place.
            valued = len(fields) > 2 and fields[2].lower() not in _DRAWING
            self._edge(
                self._vertex(fields[0]), self._vertex(fields[1]), fields[2] if valued else "1"
            )
            if valued:
                self._reading.found_weights()

    def _edge(self, source: str, target: str, weight: str) -> None:
        two_mode = self._section == "*matrix" and self._rows > 0
        self.batches.edge(source, target, two_mode or self._section.startswith("*edges"))
        if self._weighted:
            self.batches.weigh(weight, self._text.line)

    def _shape(self) -> tuple[int, int]:
        return self._rows or self._vertices, self._vertices - self._rows

    def _take_cells(self, fields: list[str], line: str) -> None:
        if self._cells == 0 and len(fields) == self._vertices:
            self._rows = 0  # some write a two-mode network's matrix in full
        height, width = self._shape()
        for cell, field in enumerate(fields, self._cells):
            if not re.fullmatch(r"[-+.\deE]+", field) or cell >= height * width:
                raise _expected(self._text, f"a matrix of {height} by {width} numbers", line)
            if not re.fullmatch(r"-?0*\.?0*([eE].*)?", field):
                self._edge(str(cell // width + 1), str(cell % width + 1 + self._rows), field)
                if field != "1":
                    self._reading.found_weights()
        self._cells += len(fields)

    def check_matrix(self) -> None:
        size = math.prod(self._shape())
        if self._section == "*matrix" and self._cells != size:
            complaint = f"the matrix has {self._cells} of its {size} entries, so it looks truncated"
            raise self._text.error(complaint, self._text.line - 1)

    def _vertex(self, field: str) -> str:
        if not (re.fullmatch(r"[0-9]{1,19}", field) and 1 <= int(field) <= self._vertices):
            raise _expected(self._text, f"a vertex number from 1 to {self._vertices}", field)
        return str(int(field))


def _expected(text: Text, what: str, line: str) -> Exception:
    return text.error(f"expected {what}, found {quoted(line)}; mend that line")
