"""Delimited text with an edge on each row, and the tables of vertices that come with such files."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import quoted
from extsearch.base.wording import argument
from extsearch_converters.blocks import Block, Edges, Flow, Ids, Texts, Vertices, simplest
from extsearch_converters.decimals import line_place
from extsearch_converters.formats.declarations import Declarations, read_declarations
from extsearch_converters.formats.sides import one_sided
from extsearch_converters.formats.tabular import pin_header, sample_of
from extsearch_converters.formats.vertex_columns import declared_names
from extsearch_converters.missing import BLANK_END_MEND
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.cells import Cells, read_cells
from extsearch_converters.tables.columns import describe_column, is_column_word
from extsearch_converters.tables.edge_layout import (
    NAMED_EDGE,
    Earlier,
    EdgeLayout,
    find_edges,
    node_key,
)
from extsearch_converters.tables.endpoints import NAME_THE_ENDS
from extsearch_converters.tables.excerpt import Excerpt
from extsearch_converters.tables.flows import FlowColumns, flow_columns
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.sample import Sample
from extsearch_converters.tables.table import Table
from extsearch_converters.tables.values import interleave

_TITLES = {
    "vertices": "a table of vertices",
    "vertices and edges": "a table of vertices and edges",
    "named edges": "a table of edges named `source (relation) target`",
}
_RELATION = re.compile(r" \([^()]+\) ")


def read(source: Input, reading: Reading) -> Iterator[Block]:
    sample, first_part = sample_of(source), source.parts.memo.of(Earlier)
    found = find_edges(sample, reading, first_part.found)
    if first_part.found is None and (found.header or found.body):
        first_part.found = found
    declared = read_declarations(source, sample, found)
    _describe(source, sample, found)
    if found.content == "vertices":
        yield from _vertices(sample, found, reading)
        return
    if found.content == "edges" and reading.naming_attribute and not reading.options.several_inputs:
        raise reading.no_such_names()
    reading.read_a_table(found.width)
    flow = _flow_columns(sample, found, declared, reading)
    if flow.weight is not None:
        source.details.append(f"edge weights in {describe_column(found.table.header, flow.weight)}")
    yield from _READERS[found.content](sample, found, flow, reading)
    if source.leaf.endswith(".e") and (vertices := source.sibling(".e", ".v")):  # Graphalytics'
        if reading.options.two_sided:
            raise one_sided(vertices.name, reading.options)
        source.details.append(f"vertices from {vertices.name}")
        for block in Table(vertices.text(), Layout(columns=(0, 0)), reading).read():
            yield Vertices(block.values[::2])


def _describe(source: Input, sample: Sample, found: EdgeLayout) -> None:
    """Say how the table is read, for the summary and for a dry run."""
    first, second = (describe_column(found.table.header, at) for at in found.layout.columns)
    columns = (
        f"column {first}"
        if len(set(found.layout.columns)) == 1
        else f"columns {first} and {second}"
    )
    source.title = _TITLES.get(found.content)
    if not source.delimiter:
        source.details.append(f"separated by {found.layout.separator()}")
    if found.header or not found.table.header:  # otherwise a comment or another file has the names
        source.details.append("a header" if found.header else "no header")
    source.details.append(f"{columns} of {found.width}" if found.width > 2 else columns)
    # Either option would settle what a count line is, and the lack of a header what a title is.
    if found.counts is None and (found.header or len(found.body) == len(sample.rows)):
        pin_header(source, bool(found.header))
    if found.counts and found.header:
        source.reading.pins.columns = None
    if found.counts and source.reading.options.dry_run and not sample.whole:
        source.details.append("below a line of numbers that counts them or else is an edge")


def _flow_columns(
    sample: Sample, found: EdgeLayout, declared: Declarations, reading: Reading
) -> FlowColumns:
    if not found.body:
        return FlowColumns()
    header, wanted = found.table.header, reading.edge_weights.wanted
    may_be_a_remark = sample.comments and not found.header and sum(map(is_column_word, header)) < 2
    if may_be_a_remark and not {wanted, "weight"} & set(header):
        header = []  # the comment has as many words as there are columns by chance
    if declared.konect and not header and wanted.casefold() == "weight":
        header = ["source", "target", "weight"][: found.width]
    table = Excerpt(header, max(found.width, len(header)), lambda at: found.table[at].values)
    flow = flow_columns(table, found.layout.columns, sample.text.name, reading)
    return replace(flow, mutual=declared.undirected)


def _edges(
    sample: Sample, found: EdgeLayout, flow: FlowColumns, reading: Reading
) -> Iterator[Block]:
    table, repeats = Table(sample.text, found.layout, reading, flow), 0
    for block in table.read():
        ends, kept = block.values, _rows_that_are_no_header(block.values, found)
        carried = table.flow(block, kept)
        if kept is not None and isinstance(ends, Texts):
            ends, carried = simplest(ends[kept.repeat(2)]), carried[kept]
            repeats += int(np.count_nonzero(~kept))
        if found.counts:
            found.counts.see(ends)
        yield Edges(ends, carried)
    reading.rows += table.rows
    if found.counts:
        yield from found.counts.judge(table.rows, flow, reading)
    if repeats:
        reading.note(f"{sample.text.name}: skipped {repeats:,} repeats of the header")


def _rows_that_are_no_header(ends: Ids, found: EdgeLayout) -> NDArray[np.bool_] | None:
    """Files joined end to end repeat their header. None if all the rows are edges."""
    if not (isinstance(ends, Texts) and found.header) or max(found.layout.columns) >= len(
        found.header
    ):
        return None
    source, target = (found.header[at].encode() for at in found.layout.columns)
    repeats = ends[0::2].spelled(source)
    if source.isdigit() or not repeats.any():
        return None
    return ~(repeats & ends[1::2].spelled(target))


def _vertices(sample: Sample, found: EdgeLayout, reading: Reading) -> Iterator[Block]:
    key, label = found.layout.columns[0], declared_names(found.table, reading.naming_attribute)
    if not reading.naming_attribute:
        reading.note(
            f"{sample.text.name}: took its rows for vertices, as {argument('--names')} does; if "
            f"they are edges, {NAME_THE_ENDS}",
            guess=True,
        )
    layout = replace(
        found.layout,
        columns=(key, key if label is None else label),
        labels=label is not None,
        blank_ends=False,
        expected="an id and a name",
        blank_mend=Layout.blank_mend,
    )
    for block in Table(sample.text, layout, reading).read(as_text=True):
        assert isinstance(block.values, Texts)
        yield Vertices(simplest(block.values[::2]), None if label is None else block.values[1::2])


def _vertices_and_edges(
    sample: Sample, found: EdgeLayout, flow: FlowColumns, reading: Reading
) -> Iterator[Block]:
    """As Neo4j exports a database: a node's row leaves the ends empty."""
    if reading.options.two_sided:
        raise one_sided(sample.text.name, reading.options)
    label = declared_names(found.table, reading.naming_attribute)
    for cells in read_cells(sample.text, found.layout):
        ids = cells.column(node_key(list(found.table.header)) or 0)
        sources, targets = map(cells.column, found.layout.columns)
        has_source, has_target = sources.lengths() > 0, targets.lengths() > 0
        nodes = ~has_source & ~has_target & (ids.lengths() > 0)
        edges = ~nodes if reading.missing.allows_blank else has_source & has_target
        shifted = np.diff(cells.bounds) > (found.layout.widest or len(cells.values))
        if (odd := ~(edges | nodes) | shifted).any():
            row = int(odd.argmax())
            mend = "mend or delete that line" if shifted[row] else BLANK_END_MEND
            raise cells.error(row, f"expected a node's id or an edge's two ends; {mend}")
        if nodes.any():
            names = None if label is None else cells.column(label)[nodes]
            yield Vertices(simplest(ids[nodes]), names)
        if edges.any():
            ends = interleave(simplest(sources[edges]), simplest(targets[edges]))
            yield Edges(ends, _flow(cells, edges, ends, flow, sample.delimiter, reading))


def _named_edges(
    sample: Sample, found: EdgeLayout, flow: FlowColumns, reading: Reading
) -> Iterator[Block]:
    """As Cytoscape exports its table of edges, with both ends in one name."""
    for cells in read_cells(sample.text, found.layout):
        names = cells.column(found.layout.columns[0])
        ids: list[str] = []
        for row in range(len(cells)):
            name = names.at(row).decode(errors="replace")
            parts = NAMED_EDGE.fullmatch(name)
            if not parts or len(_RELATION.findall(name + " ")) > 1:
                complaint = "is not plainly `source (relation) target`; export a SIF file instead"
                raise cells.error(row, f"{quoted(name)} {complaint}")
            ids += parts[1], parts[3]
        ends, every = simplest(Texts.of(ids)), np.ones(len(cells), np.bool_)
        yield Edges(ends, _flow(cells, every, ends, flow, sample.delimiter, reading))


def _flow(
    cells: Cells,
    rows: NDArray[np.bool_],
    ends: Ids,
    flow: FlowColumns,
    delimiter: str,
    reading: Reading,
) -> Flow:
    """The weights and directions in those `rows` of the cells, which have these `ends`."""
    place = line_place(cells.name, cells.first_lines[rows])
    return flow.read(lambda at: cells.column(at)[rows], place, reading, delimiter, ends)


_READERS = {
    "edges": _edges,
    "vertices and edges": _vertices_and_edges,
    "named edges": _named_edges,
}
