"""Works out an edge list's count line, titles, header and endpoint columns."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from extsearch.base.errors import InputError, quoted
from extsearch_converters.reading import Reading
from extsearch_converters.tables import columns as names
from extsearch_converters.tables import preamble
from extsearch_converters.tables.counts import CountLine, count_rows
from extsearch_converters.tables.endpoints import VERTEX_TABLE, choose_endpoints, lists_vertices
from extsearch_converters.tables.evidence import Evidence, Pair, likeness, sharing
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.sample import Row, Sample, counts_rows, widest, with_row_names
from extsearch_converters.tables.spelling import is_integer, is_number, mostly

NAMED_EDGE = re.compile(r"(?s)(.+?) \(([^()]+)\) (.+)")  # Cytoscape's: `a (binds) b`

KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\s+(\w+).*")

Rows = Literal["edges", "vertices", "vertices and edges", "named edges"]


@dataclass(frozen=True)
class EdgeLayout:
    layout: Layout
    header: list[str] | None  # as it stands in this file
    names: list[str]  # of the columns, wherever they came from
    body: list[Row]
    rows: Rows
    counts: CountLine | None

    @property
    def width(self) -> int:
        return max(map(len, self.body), default=len(self.names))

    @property
    def textual(self) -> bool:
        return not all(is_integer(row[at]) for row in self.body for at in self.layout.columns)


def is_surely_a_header(fields: list[str], reading: Reading) -> bool:
    wanted = [name for name in reading.options.endpoints if not name.isdigit()]
    if wanted:
        return all(names.find_column(name, fields) is not None for name in wanted)
    weights = reading.edge_weights.wanted
    if len(fields) > 2 and not weights.isdigit() and names.find_column(weights, fields) is not None:
        return not any(map(is_number, fields)) and not fields[2].startswith("{")
    of_vertices = any(re.search(r":ID(\(|$)", field) for field in fields) or (
        names.named(fields[:1], ["id"]) == 0 and names.named(fields, names.LABEL_NAMES) is not None
    )
    return of_vertices or names.familiar_endpoints(fields) is not None


def find_edges(sample: Sample, reading: Reading, sibling: EdgeLayout | None) -> EdgeLayout:
    """Leaves the text at the first edge. `sibling` is the layout of its folder's first part."""
    options, earlier = reading.options, reading.learnt.get("layout")
    if earlier and earlier.header and not earlier.body:
        sibling = earlier  # a file that holds only the header of those that follow
    above = _counts_above(sample, reading)
    header, body = _split_off_header(sample, sample.rows[len(above) :], reading, sibling)
    settled = header and (options.columns or options.header or node_key(header) is not None)
    unwanted = above or options.header is False or settled
    below = [] if unwanted else body[: count_rows(body)]
    width = max(map(len, body), default=len(header or ()))
    inherits = sibling is not None and not header and sibling.width == width
    known = header or (sibling.names if sibling and inherits else [])
    known = known or preamble.commented_header(sample, width)
    rest, lines = body[len(below) :], above or below
    if sibling and inherits:
        rows, columns = sibling.rows, sibling.layout.columns
    else:
        rows, columns = _choose(sample, known, rest, body[:1], reading, earlier)
    counts = CountLine(sample, lines, rest, columns, bool(header), bool(above)) if lines else None
    if counts and counts.is_possible():
        sample.skip_through(lines[-1])
        body = rest
    else:
        counts = None
    layout = replace(sample.dialect, columns=columns, widest=widest(sample, header, body))
    if width == 2 and not (header or counts):
        mend = "use --format adjlist if it is a vertex without edges"
        layout = replace(layout, short_row_mend=mend)
    found = EdgeLayout(layout, header, known, body, rows, counts)
    if header or (body and not inherits):
        reading.learnt["layout"] = found
    return found


def _counts_above(sample: Sample, reading: Reading) -> list[Row]:
    """Rows of counts that can be no edge, and that a header may follow."""
    rows = sample.rows
    counted = 0 if reading.options.header is False else count_rows(rows)
    could_be_edge = counted and len(rows[0]) > 1 and not is_surely_a_header(rows[1].fields, reading)
    return [] if could_be_edge else rows[:counted]


def _split_off_header(
    sample: Sample, rows: list[Row], reading: Reading, sibling: EdgeLayout | None
) -> tuple[list[str] | None, list[Row]]:
    if reading.options.header is False or not rows:
        return None, rows
    familiar = sample.familiar_header()
    if familiar is not None:
        titles, headed = max(familiar - (len(sample.rows) - len(rows)), 0), True
    else:
        titles = preamble.count_titles(rows)
        if reading.options.header:
            headed = True
        elif sibling and sibling.header and sibling.width == len(rows[titles]):
            headed = rows[titles].fields == sibling.header
        else:
            headed = preamble.is_header(sample, rows[titles], rows[titles + 1 :], reading)
    for title in rows[:titles]:
        reading.note(
            f"{sample.where(title)}: took {quoted(title.raw.strip())} for a title and skipped it; "
            "delete it, or use --no-header, if not",
            guess=True,
        )
    if titles + headed:
        sample.skip_through(rows[titles + headed - 1])
    body = rows[titles + headed :]
    return with_row_names(rows[titles].fields, body) if headed else None, body


def _choose(
    sample: Sample,
    header: list[str],
    body: list[Row],
    first: list[Row],
    reading: Reading,
    earlier: EdgeLayout | None,
) -> tuple[Rows, Pair]:
    options = reading.options
    konect = any(KONECT_KIND.fullmatch(comment) for _, comment in sample.comments[:1])
    if not (body or header) or (konect and not (options.columns or header)):
        return "edges", (0, 1)
    where = sample.where(first[0]) if first else sample.text.name
    if not (options.columns or names.endpoints(header)):
        evidence = Evidence(header, body)
        label = names.named(header, (*names.LABEL_NAMES, "sharedname"))
        if label is not None and mostly((bool(NAMED_EDGE.fullmatch(r[label])) for r in body), 1):
            return "named edges", (label, label)
        if options.format != "edgelist" and options.several_inputs and not options.bipartite:
            if lists_vertices(header, evidence):
                key = names.named(header, names.ID_NAMES) or 0
                return "vertices", (key, key if label is None else label)
            if _may_list_vertices(header, body, evidence, earlier):
                raise InputError(f"{where}: this {VERTEX_TABLE}")
        _check_splitting(sample, body, evidence, reading)
    columns = choose_endpoints(header, lambda: body, where, reading)
    if not options.columns:
        _check_id_spaces(sample, header, columns, reading)
    node = node_key(header)
    ends_of_first = [body[0][at] for at in columns] if body else [""]
    mixed = node is not None and node not in columns and not any(ends_of_first)
    return "vertices and edges" if mixed else "edges", columns


def node_key(header: list[str]) -> int | None:
    return header.index("_id") if "_id" in header else names.named(header, names.ID_NAMES)


def _may_list_vertices(
    header: list[str], body: list[Row], evidence: Evidence, earlier: EdgeLayout | None
) -> bool:
    """Beside other inputs, a key followed by something else is more likely an attribute."""
    key, other = evidence.columns[:2]
    if evidence.best()[0] != 0 or len(key.distinct) < len(body) or sharing(key, other) > 0.5:
        return False
    if earlier and earlier.rows == "edges" and header and earlier.names == header:
        return False
    if names.named(header[:1], names.ID_NAMES) is not None:
        return True
    if counts_rows(body) and other.has_few_values and not other.is_grouped:
        return True
    if not earlier or earlier.rows != "edges" or not earlier.body:
        return False
    before = Evidence([], [Row([row[at] for at in earlier.layout.columns]) for row in earlier.body])
    return likeness(*before.columns) >= 0.5 and likeness(key, other) < 0.1


def _check_splitting(sample: Sample, body: list[Row], evidence: Evidence, reading: Reading) -> None:
    """Refuses rows whose fields are probably not where the delimiter puts them."""
    culprit, complaint = None, ""
    if sample.dialect.brackets and mostly(row.filled() == 1 for row in body):
        culprit, complaint = body[0], "is one value in brackets; remove the brackets"
    elif sample.delimiter == " " and not reading.options.delimiter:
        complaint = (
            "may hold ids with spaces in them; put quotes around those, or if no id has a space, "
            "use --delimiter space"
        )
        if len(set(map(len, body))) > 1:
            wordy = (row for row in body if not (is_number(row[0]) and is_number(row[1])))
            culprit = next((row for row in wordy if re.match(r"[^\W\d]", row[2])), None)
        elif evidence.width == 4 and evidence.columns[0].is_text:
            given, family, other_given, other_family = evidence.columns
            halves = given.distinct & other_given.distinct, family.distinct & other_family.distinct
            culprit = body[0] if all(halves) and not sharing(given, family) else None
    if culprit:
        raise sample.text.error(f"{quoted(culprit.raw)} {complaint}", culprit.line)


def _check_id_spaces(sample: Sample, header: list[str], columns: Pair, reading: Reading) -> None:
    ends = [name for at, name in enumerate(header) if at in columns]
    spaces = {found[1] for name in ends if (found := re.search(r"_ID\((.*)\)", name))}
    if len(spaces) > 1 and not reading.options.bipartite:
        raise sample.text.error(
            f"the ends are in different id spaces ({' and '.join(sorted(spaces))}), so equal ids "
            "may be different vertices; use --bipartite, or if no id is in both, name the two "
            "with --columns",
            max(sample.text.line - 1, 1),
        )
