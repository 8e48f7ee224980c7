"""Delimited text with an edge on each row."""

import re
from collections.abc import Iterator

import numpy as np

from extsearch.base.errors import quoted
from extsearch_converters.blocks import Block, Edges, Ids, Texts, Vertices, simplest
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.sources.text import Text
from extsearch_converters.tables.edge_layout import EdgeLayout, sniff_edges
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.sample import describe_column
from extsearch_converters.tables.table import Table

_DECLARED_EDGES = re.compile(r"#\s*Nodes:\s*\d+,?\s+Edges:\s*(\d{1,30})\s*")
_COULD_BE_AN_ID = re.compile(r"[#%][^\s#%]")
_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\s+\w+.*")
_KONECT_SIZES = re.compile(r"%\s*(\d{1,30})\s+\d+\s+\d+\s*")


def read(source: Input, reading: Reading) -> Iterator[Block]:
    text = source.text()
    found = sniff_edges(text, reading, source.shared.get("layout"))
    source.shared.setdefault("layout", found)
    _read_declarations(text, found, reading)
    table = Table(text, found.layout, reading)
    repeated_headers = 0
    for rows in table.read():
        ends = _without_header(rows.values, found)
        repeated_headers += (len(rows.values) - len(ends)) // 2
        yield Edges(ends)
    reading.rows += table.rows
    source.details += _describe(found)
    if repeated_headers:
        reading.note(f"{text.name}: skipped {repeated_headers:,} repeats of the header", guess=True)
    if source.leaf.endswith(".e") and (vertices := source.sibling(".e", ".v")):
        source.details.append(f"vertices from {vertices.name}")
        for rows in Table(vertices.text(), Layout(columns=(0, 0)), reading).read():
            yield Vertices(rows.values[::2])


def _read_declarations(text: Text, found: EdgeLayout, reading: Reading) -> None:
    konect = False
    for line, comment in found.comments:
        if found.textual and _COULD_BE_AN_ID.match(comment):
            where, advice = f"{text.name}, line {line}", "if it is an edge, quote its first id"
            reading.note(f"{where}: took {quoted(comment)} for a comment; {advice}", guess=True)
        if kind := _KONECT_KIND.fullmatch(comment):
            konect = True
            if kind[1] == "bip":
                raise text.error(
                    "a bipartite KONECT graph numbers each side from 1, so equal ids are different "
                    "vertices; give one side's ids a prefix, and delete this line",
                    line,
                )
        sizes = _DECLARED_EDGES.fullmatch(comment) or (konect and _KONECT_SIZES.fullmatch(comment))
        if sizes:
            reading.promises.append((f"{text.name}, line {line}", int(sizes[1])))
            return


def _without_header(ends: Ids, found: EdgeLayout) -> Ids:
    """Files joined end to end repeat their header."""
    if not isinstance(ends, Texts) or max(found.layout.columns) >= len(found.header or ()):
        return ends
    names = [(found.header or [])[column].encode() for column in found.layout.columns]
    suspects = np.arange(len(ends) // 2)
    for side, name in enumerate(names):
        suspects = suspects[ends[2 * suspects + side].lengths() == len(name)]
        for at, byte in enumerate(name):
            suspects = suspects[ends.data[ends.starts[2 * suspects + side] + at] == byte]
    if not len(suspects) or names[0].isdigit():
        return ends
    keep = np.ones(len(ends) // 2, np.bool_)
    keep[suspects] = False
    return simplest(ends[keep.repeat(2)])


def _describe(found: EdgeLayout) -> list[str]:
    header = found.header or []
    first, second = (describe_column(header, column) for column in found.layout.columns)
    return [
        f"separated by {found.layout.separator()}",
        "a header" if header else "no header",
        f"columns {first} and {second}" + (f" of {found.width}" if found.width > 2 else ""),
    ]
