"""Works out how a table of edges is laid out, from the first rows of its text.

From the top down it may have titles, a line that counts its vertices and edges, a header, and a
count line below that instead. Its *ends* are the two columns that hold the edges' vertices.
"""

import re
from dataclasses import dataclass, replace
from typing import Literal

from extsearch.base.errors import InputError, quoted
from extsearch.base.wording import flag
from extsearch_converters.missing import BLANK_END_MEND
from extsearch_converters.reading import Reading
from extsearch_converters.tables import columns as names
from extsearch_converters.tables import preamble
from extsearch_converters.tables.cells import Row
from extsearch_converters.tables.columns import Pair
from extsearch_converters.tables.counts import CountLine, count_rows
from extsearch_converters.tables.end_names import has_familiar_ends, named_pairs
from extsearch_converters.tables.endpoints import (
    NAME_THE_ENDS,
    VERTEX_TABLE,
    choose_endpoints,
    lists_vertices,
    names_the_projected_column,
    record_ends,
)
from extsearch_converters.tables.evidence import Evidence
from extsearch_converters.tables.excerpt import Excerpt, likeness, sharing
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.sample import Sample, widest, with_row_names
from extsearch_converters.tables.spelling import HALF, counts_up, is_number, mostly

NAMED_EDGE = re.compile(r"(?s)(.+?) \(([^()]+)\) (.+)")  # Cytoscape's: `a (binds) b`
KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\s+(\w+).*")  # the first line of KONECT's files
_UNALIKE = 0.1  # of `likeness`, which runs from 0 to 1: hardly a value is spelled like the others

# What the rows hold. A named edge is one cell that matches NAMED_EDGE.
Content = Literal["edges", "vertices", "vertices and edges", "named edges"]


@dataclass(frozen=True)
class EdgeLayout:
    layout: Layout  # how to split a row, and which columns are the ends
    header: list[str] | None  # as it stands in this file
    table: Excerpt  # the first rows, under their columns' names, wherever those came from
    body: list[Row]  # the same rows, one by one
    content: Content
    counts: CountLine | None  # a line that is held back, as it may count the rest

    @property
    def width(self) -> int:
        return max(map(len, self.body), default=len(self.table.header))


@dataclass
class Earlier:
    """The layout of an earlier input, or of an earlier part of this one."""

    found: EdgeLayout | None = None


def is_surely_a_header(fields: list[str], reading: Reading) -> bool:
    """Whether the row has the columns that the user named, or names that are never ids."""
    if wanted := [name for name in reading.options.endpoints if not name.isdigit()]:
        return all(names.find_column(name, fields) is not None for name in wanted)
    weights = reading.edge_weights.wanted
    if len(fields) > 2 and not weights.isdigit() and names.find_column(weights, fields) is not None:
        is_networkxs_edge = fields[2].startswith("{")  # as in `a b {'weight': 1}`
        return not (is_networkxs_edge or any(map(is_number, fields)))
    if names.named(fields[:1], ["id"]) == 0 and names.named(fields, names.LABEL_NAMES) is not None:
        return True  # of a table of vertices
    return any(map(names.NEO4J_ID.search, fields)) or has_familiar_ends(fields)


def find_edges(sample: Sample, reading: Reading, sibling: EdgeLayout | None) -> EdgeLayout:
    """Returns the layout, and leaves the text at the first edge.

    `sibling` is the layout of its folder's first part, which a part of the same width follows.
    """
    options, earlier = reading.options, reading.memo.of(Earlier)
    if earlier.found and earlier.found.header and not earlier.found.body:
        sibling = earlier.found  # a file that holds only the header of those that follow
    counts_above = _counts_above(sample, reading)
    header, body = _split_off_header(sample, sample.rows[len(counts_above) :], reading, sibling)
    # Once the user has settled the header, or it has a column of ids, a row of numbers is data.
    is_settled = header and (options.columns or options.header or node_key(header) is not None)
    may_have_counts = not (counts_above or is_settled or options.header is False)
    counts_below = body[: count_rows(body)] if may_have_counts else []
    data = body[len(counts_below) :]
    width = max(map(len, body), default=len(header or ()))
    model = sibling if sibling and not header and sibling.width == width else None
    if model:
        column_names, content, ends = model.table.header, model.content, model.layout.columns
    else:
        column_names = header or preamble.commented_header(sample, width)
        where = sample.where(body[0]) if body else sample.text.name
        content, ends = _choose(sample, Excerpt.of_rows(column_names, data), data, where, reading)
    record_ends(column_names, ends, reading)
    counts = None
    if lines := counts_above or counts_below:
        candidate = CountLine(sample, lines, data, ends, bool(header), bool(counts_above))
        if candidate.is_possible():
            sample.skip_through(lines[-1])
            counts, body = candidate, data
    layout = replace(_layout(sample, header, body, reading), columns=ends)
    found = EdgeLayout(layout, header, Excerpt.of_rows(column_names, body), body, content, counts)
    if header or (body and not model):
        earlier.found = found
    return found


def _layout(sample: Sample, header: list[str] | None, body: list[Row], reading: Reading) -> Layout:
    """The sample's dialect, with what to do about a later row that is too wide or too short."""
    layout = replace(sample.dialect, widest=widest(sample, header, body), blank_mend=BLANK_END_MEND)
    layout = replace(layout, blank_ends=reading.missing.allows_blank)
    are_bare_pairs = not header and {len(row) for row in body} - {1} == {2}
    if not are_bare_pairs:
        return layout
    mend = f"use {flag('--format', 'adjlist')} if it is a vertex without edges"
    # A third field in a later row may be a weight, a neighbour, or half of a name, so it gets a
    # note, unless the user has chosen the columns. A limit of 0 is none.
    most = 0 if reading.options.columns else 2
    return replace(layout, short_row_mend=mend, widest=most, tolerates_wide=True)


def _counts_above(sample: Sample, reading: Reading) -> list[Row]:
    """The first rows, if they are counts that can be no edge: lone numbers, or above a header."""
    rows = sample.rows
    counted = 0 if reading.options.header is False else count_rows(rows)
    could_be_edge = counted and len(rows[0]) > 1 and not is_surely_a_header(rows[1].fields, reading)
    return [] if could_be_edge else rows[:counted]


def _split_off_header(
    sample: Sample, rows: list[Row], reading: Reading, sibling: EdgeLayout | None
) -> tuple[list[str] | None, list[Row]]:
    """Passes any titles and header among the sample's last `rows`. Returns the header or None,
    and the rows below it."""
    if reading.options.header is False or not rows:
        return None, rows
    if (familiar := sample.familiar_header()) is not None:
        count_lines = len(sample.rows) - len(rows)
        titles, headed = max(familiar - count_lines, 0), True
    else:
        titles = preamble.count_titles(rows)
        if reading.options.header or names_the_projected_column(rows[titles].fields, reading):
            headed = True
        elif sibling and sibling.header and sibling.width == len(rows[titles]):
            headed = rows[titles].fields == sibling.header
        else:
            headed = preamble.is_header(sample, rows[titles], rows[titles + 1 :], reading)
    for title in rows[:titles]:
        skipped = f"{sample.where(title)}: skipped the title {quoted(title.raw.strip())}"
        if headed and title.filled() != rows[titles].filled():  # so it can be no row of the table
            reading.note(skipped)
        else:
            reading.note(f"{skipped}; use {flag('--no-header')} if it is an edge", guess=True)
    passed = titles + 1 if headed else titles
    if passed:
        sample.skip_through(rows[passed - 1])
    return with_row_names(rows[titles].fields, rows[passed:]) if headed else None, rows[passed:]


def _choose(
    sample: Sample, table: Excerpt, rows: list[Row], where: str, reading: Reading
) -> tuple[Content, Pair]:
    """What the `rows` hold, and in which columns. Where that is one column, it is given twice."""
    options, header = reading.options, list(table.header)
    konect = any(KONECT_KIND.fullmatch(comment) for _, comment in sample.comments[:1])
    if not header and (not rows or (konect and not options.columns)):
        return "edges", (0, 1)
    if not (options.columns or named_pairs(header)):
        label = names.named(header, (*names.LABEL_NAMES, "sharedname"))
        if label is not None and rows and all(map(NAMED_EDGE.fullmatch, table[label].values)):
            return "named edges", (label, label)
        if options.format != "edgelist" and options.several_inputs and not options.two_sided:
            key = names.named(header, names.ID_NAMES)
            has_the_names_asked_for = key is not None and reading.naming_attribute in header
            if has_the_names_asked_for or lists_vertices(Evidence(table)):
                return "vertices", (key or 0, key or 0)
            if _may_list_vertices(table, reading.memo.of(Earlier).found):
                raise InputError(f"{where}: {VERTEX_TABLE}")
        _check_splitting(sample, rows, table, reading)
    ends = choose_endpoints(table, where, reading)
    if not (options.columns or options.two_sided):
        _check_id_spaces(sample, [*map(table.name, ends)], reading)
    if (key := node_key(header)) is None or key in ends:
        return "edges", ends
    # Neo4j's export has rows for nodes, which leave the ends empty, wherever they stand.
    is_neo4js = {"_id", "_start"} <= set(header)
    starts_with_a_node = not (rows and any(rows[0][at] for at in ends)) and not reading.missing
    return "vertices and edges" if is_neo4js or starts_with_a_node else "edges", ends


def node_key(header: list[str]) -> int | None:
    """The column of a table's own ids."""
    return header.index("_id") if "_id" in header else names.named(header, names.ID_NAMES)


def _may_list_vertices(table: Excerpt, earlier: EdgeLayout | None) -> bool:
    """Whether one of several inputs looks like ids and their attribute, and not like edges: its
    first column never repeats, and its second holds something else."""
    key, other = table[0], table[1]
    repeats = len(key.distinct) < len(key.values)
    if repeats or sharing(key, other) > HALF or Evidence(table).best()[0] != 0:
        return False
    edges = earlier if earlier and earlier.content == "edges" else None
    if edges and table.header and edges.table.header == table.header:
        return False
    if names.named(table.header[:1], names.ID_NAMES) is not None:
        return True
    if counts_up(key.values) and other.has_few_values and not other.is_grouped:
        return True  # a class for each vertex; a tree's parents would stand together
    if not edges:
        return False
    # The earlier input's two ends were spelled alike, and these columns are not at all.
    sources, targets = (edges.table[at] for at in edges.layout.columns)
    return likeness(sources, targets) >= HALF and likeness(key, other) < _UNALIKE


def _check_splitting(sample: Sample, body: list[Row], table: Excerpt, reading: Reading) -> None:
    """Refuses rows whose fields are probably not where the delimiter puts them."""
    culprit, complaint = None, "is one value in brackets; remove the brackets"
    if sample.dialect.brackets and mostly(row.filled() == 1 for row in body):
        culprit = body[0]
    elif sample.delimiter == " " and not reading.options.delimiter:
        complaint = (
            "may hold ids with spaces in them; put quotes around those, or if no id has a space, "
            f"use {flag('--delimiter', 'space')}"
        )
        if len(set(map(len, body))) > 1:  # `Ana Ruiz Bo` among shorter rows has a third word
            wordy = (row for row in body if not (is_number(row[0]) and is_number(row[1])))
            culprit = next((row for row in wordy if row[2][:1].isalpha()), None)
        elif table.width == 4 and table[0].is_text:
            # In `Ana Ruiz Bo Li`, given names recur two columns on, and so do family names.
            halves_recur = all(table[at].distinct & table[at + 2].distinct for at in (0, 1))
            culprit = body[0] if halves_recur and not sharing(table[0], table[1]) else None
    if culprit:
        raise sample.text.error(f"{quoted(culprit.raw)} {complaint}", culprit.line)


def _check_id_spaces(sample: Sample, ends: list[str], reading: Reading) -> None:
    """Neo4j's `:START_ID(Actor)` and `:END_ID(Film)` declare that the ends are numbered apart."""
    spaces = {found[1] for name in ends if (found := re.search(r"_ID\((.*)\)", name))}
    if len(spaces) > 1:
        raise sample.text.error(
            f"the ends are in different id spaces ({' and '.join(sorted(spaces))}), so equal ids "
            f"may be different vertices; use {reading.two_sided_mend()}; or if no id is in both, "
            f"{NAME_THE_ENDS}",
            max(sample.text.line - 1, 1),  # the header, which has just been passed
        )
