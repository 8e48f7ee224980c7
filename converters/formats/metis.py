"""METIS: `n m [fmt [ncon]]`, then a line of neighbours for each vertex."""

import re
from collections.abc import Iterator

import numpy as np

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block, Flow, Links, Texts, numbered_vertices
from extsearch_converters.decimals import line_place
from extsearch_converters.formats._metis import Scanner
from extsearch_converters.formats.numbered import count_mismatch
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import Text
from extsearch_converters.tables.sample import first_lines

_HEADER = re.compile(r"\s*(\d{1,30})\s+(\d{1,30})(?:\s+([01]{1,3})(?:\s+(\d{1,6}))?)?\s*", re.ASCII)
_ELSE = "if this is a plain edge list, use --format edgelist"


def _row_shape(header: re.Match[str]) -> tuple[int, int]:
    """How many numbers lead each line, and how far apart its neighbours stand."""
    sizes, vertex_weights, edge_weights = map(int, (header[3] or "").zfill(3))
    return sizes + vertex_weights * max(int(header[4] or 1), 1), 1 + edge_weights


def resembles(text: Text, by_name: bool) -> bool:
    """Unlike an edge list's, METIS rows add up to the header and list each edge at both ends."""
    ahead, whole, _ = first_lines(text)
    lines = [line.decode(errors="replace") for line in ahead if not line.startswith(b"%")]
    while lines and not lines[0].strip():
        del lines[0]
    if not lines or not (header := _HEADER.fullmatch(lines[0])):
        return False
    widths = {len(line.split()) for line in lines[1:] if line.strip()}
    if by_name and not (len(lines) > 8 and widths in ({2}, {3})):  # those are likelier edges
        return True
    leading, stride = _row_shape(header)
    rows = [line.split()[leading::stride] for line in lines[1 : None if whole else 2000]]
    arcs = {(str(vertex), other) for vertex, row in enumerate(rows, 1) for other in row}
    if not all(b.isdecimal() and len(b) < 20 and 0 < int(b) <= int(header[1]) for _, b in arcs):
        return False
    mutual = all((b, a) in arcs for a, b in arcs if int(b) <= len(rows))
    ragged = len({len(row) for row in rows if row}) > 2
    inner = sum(int(b) <= len(rows) and a != b for a, b in arcs)
    return mutual and (
        ragged
        or by_name
        or (not whole and inner > 20)
        or (whole and len(arcs) == 2 * int(header[2]) > 0)
    )


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text = source.text()
    text.skip_comments(b"%")
    header_line, first = text.line, text.read_line().decode(errors="replace")
    if not (header := _HEADER.fullmatch(first)):
        complaint = f"expected a METIS header, `n m [fmt [ncon]]`, found {quoted(first)}; {_ELSE}"
        raise text.error(complaint, header_line)
    vertices, edges = int(header[1]), int(header[2])
    reading.declare(f"{text.name}, line {header_line}", vertices, edges)
    if valued := _row_shape(header)[1] > 1:
        reading.found_weights()
    weighted = reading.edge_weights.own(source.name, valued)
    yield from numbered_vertices(1, vertices)
    scanner, arcs, loops = Scanner(vertices, *_row_shape(header)), 0, 0
    for data in _whole_numbers(text):
        ends = np.empty(len(data) + 2, np.uint32)
        spans = np.empty((len(data) // 2 + 1, 3), np.int64) if weighted else None
        try:
            ends = ends[: scanner.scan(data, ends, spans)]
        except ValueError as error:
            complaint = f"{error}, for METIS; mend it, or, {_ELSE}"
            raise text.error(complaint, text.line + scanner.lines) from None
        arcs += len(ends) // 2
        loops += int(np.count_nonzero(ends[0::2] == ends[1::2]))
        weights = None
        if spans is not None:
            starts, stops, lines = spans[: len(ends) // 2].T
            texts = Texts(np.frombuffer(data, np.uint8), starts, stops)
            weights = reading.edge_weights.read(texts, line_place(text.name, lines + text.line))
            weights /= 1 if reading.options.directed else 2  # each edge is listed from both ends
        yield Links(ends, Flow(weights))
    # Editors drop the empty last line of an isolated vertex; the edge count still vouches for it.
    if scanner.vertex < vertices - 1:
        complaint = count_mismatch(vertices, scanner.vertex, "METIS vertices")
        raise text.error(f"{complaint}, or, {_ELSE}", header_line)
    if not arcs - loops <= 2 * edges <= arcs + loops:
        raise text.error(f"{count_mismatch(edges, arcs // 2, 'edges')}, or, {_ELSE}", header_line)


def _whole_numbers(text: Text) -> Iterator[bytes]:
    """Blocks that cut no number of any sensible length, the last of which ends its line."""
    rest, last = b"", b"\n"
    while data := text.read():
        last, data = data, rest + data
        cut = max(len(data.rstrip(b"0123456789+,-.eE")), len(data) - 400)
        rest = data[cut:]
        yield data[:cut]
    if not last.endswith((b"\r", b"\n")):
        yield rest + b"\n"
