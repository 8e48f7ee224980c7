"""Tells a list of edges from the other things that rows of values can be."""

import itertools
from collections.abc import Sequence

from extsearch_converters.reading import Reading
from extsearch_converters.tables.columns import familiar_endpoints
from extsearch_converters.tables.evidence import Column
from extsearch_converters.tables.lists import are_ids, list_score
from extsearch_converters.tables.lookalikes import unreadable
from extsearch_converters.tables.matrices import matrix_score
from extsearch_converters.tables.sample import Row, Sample, counts_rows
from extsearch_converters.tables.spelling import is_integer, is_number, spelling
from extsearch_converters.tables.verdict import EVEN, LIKELY, NO, SURE, Candidate, decide


def choose_shape(sample: Sample, suffix: str, reading: Reading) -> str:
    """The name of the reader."""
    rows = sample.rows
    if not rows or sample.familiar_header() is not None:
        return "edgelist"
    if complaint := unreadable(rows):
        raise sample.text.error(f"these rows look like {complaint}", rows[0].line)
    shapes = [
        ("edgelist", EVEN, "an edge list", "each row starts with one edge"),
        ("tagged", _tagged(rows), "", ""),
        ("matrix", matrix_score(sample), "a matrix", "it is a matrix"),
        ("edge_index", _edge_index(sample), "a row of sources above a row of targets", ""),
        ("sif", _sif(sample, suffix), "SIF", "each row is a vertex, a relation and its neighbours"),
        (
            "adjlist",
            list_score(sample, suffix),
            "an adjacency list",
            "each row is a vertex and all its neighbours",
        ),
    ]
    candidates = [
        Candidate(shape, score, f"the rows for {what}", f"use --format {shape} if {when}")
        for shape, score, what, when in shapes
    ]
    best = max(candidates[1:], key=lambda candidate: candidate.score)
    longest = max(rows, key=len)
    return decide([candidates[0], best], sample.where(longest), reading, clear=2, tie=0.5)


def _tagged(rows: Sequence[Row]) -> float:
    """`t` starts a graph, `v` declares a vertex, and `e` an edge."""
    tags = [row[0] for row in rows]
    if not set(tags) <= {"t", "v", "e"} or tags[0] == "e" or len(rows) < 3:
        return NO
    ids = [row[1] for row in rows if row[0] == "v"]
    edges = all(len(row) > 2 for row in rows if row[0] == "e")
    return SURE + 1 if edges and len(ids) > 1 and not set(ids) & set(tags) else NO


def is_edge_index(sources: Sequence[str], targets: Sequence[str]) -> bool:
    """Whether two rows are the two ends of many edges, and not two edges with attributes."""
    values = [*sources[:500], *targets[:500]]
    if len(sources) < 3 or len({spelling(value)[:4] for value in values}) > 1:
        return False
    if len(sources) > 6:
        return is_integer(values[0]) or not is_number(values[0])
    linked = set(sources) & set(targets)
    loops = any(map(str.__eq__, sources, targets))
    small = all(value.isdigit() and len(value) < 3 for value in values)
    recurring = all(values.count(value) > 1 for value in (sources[2], targets[2]))
    return bool(linked) and not loops and (recurring or (small and len(sources) > 3))


def index_margins(rows: Sequence[Row]) -> tuple[bool, bool]:
    """Whether two rows of ends have their columns numbered above them, and a label before each."""
    top = rows[0]
    numbers = [Row([field]) for field in top.fields[not top[0] : -1]]
    header = len(rows) == 3 and len(top) > 6 and counts_rows(numbers)
    worded = len(top) > 6 and not is_number(top[0]) and all(map(is_integer, top.fields[1:7]))
    return header, worded or familiar_endpoints([row[0] for row in rows[:2]]) is not None


def _edge_index(sample: Sample) -> float:
    header, labels = index_margins(sample.rows)
    rows = sample.rows[header:]
    if len(rows) > 2 or not (sample.whole or sample.cut):
        return NO
    sources, targets = rows[0].fields[labels:], rows[-1].fields[labels:]
    if sample.cut:
        repeats = len(set(sources)) < len(sources)  # which a vertex's neighbours don't
        return SURE - 1 if repeats and is_edge_index(sources[:-1], sources[:-1]) else NO
    if len(rows) < 2 or len(sources) != len(targets) or not is_edge_index(sources, targets):
        return NO
    return SURE if len(sources) > 6 else LIKELY if len(sources) > 3 else NO


def _sif(sample: Sample, suffix: str) -> float:
    rows = [*itertools.dropwhile(lambda row: row.filled() == 1, sample.rows)]  # or titles
    linked = [row for row in rows if row.filled() > 1]
    if not all(row.filled() > 2 for row in linked):
        return NO
    if suffix == ".sif":
        return SURE + 1
    relations = Column([row[1] for row in linked])
    if (
        len({row.filled() for row in rows}) < 2
        or not relations.is_text
        or sample.delimiter not in " \t"
    ):
        return NO
    heads, others = Column([row[0] for row in rows]), [f for r in linked for f in r.fields[2:]]
    late = [field for row in linked for field in row.fields[3:] if field]
    known = heads.distinct | {row[2] for row in linked}
    apart = relations.has_few_values and relations.distinct.isdisjoint(heads.distinct | set(others))
    ids = not late or (are_ids(late, known) and any(field in known for field in late))
    if not (apart and ids and heads.distinct & set(others)):
        return NO
    return SURE + 1 if late else LIKELY  # a vertex alone could be a row of triples cut short
