"""What stands above a table's first edge: titles, and a header."""

from collections import Counter
from collections.abc import Sequence

from extsearch.base.errors import quoted
from extsearch_converters.reading import Reading
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.evidence import Column, Evidence
from extsearch_converters.tables.sample import MOST_TITLES, Row, Sample
from extsearch_converters.tables.spelling import has_digit, is_integer, is_number, mostly, spelling
from extsearch_converters.tables.verdict import CERTAIN, Candidate, decide


def count_titles(rows: Sequence[Row]) -> int:
    titles = 0
    while titles < min(MOST_TITLES, len(rows) - 1) and _is_title(rows[titles], rows[titles + 1 :]):
        titles += 1
    return titles if rows[titles].filled() > 1 else 0


def _is_title(row: Row, later: Sequence[Row]) -> bool:
    ordinary = (
        row.filled() > 1 and len(row) == len(later[-1]) and later[0].line == row.last_line + 1
    )
    if ordinary or is_number(row[0]) or _recurs(row.fields[:2], later, (0, 1)):
        return False
    if row.filled() == 1:
        return bool(row[0])
    set_apart = later[0].line > row.last_line + 1
    if mostly(is_integer(other[0]) and is_integer(other[1]) for other in later[1:] or later):
        unlike = len(row) not in (len(later[-1]), len(later[-1]) - 1)
        return unlike or (set_apart and not (is_integer(later[0][0]) and row[1].isalpha()))
    return set_apart and all(len(other) != len(row) for other in later)


def is_header(sample: Sample, first: Row, body: Sequence[Row], reading: Reading) -> bool:
    """For a row without familiar names."""
    if len(first) > 2 and not first[0] and first[1] and all(row[0] for row in body):
        return True  # an index column has no name
    numbered = first.fields == [str(at) for at in range(len(first))] and sample.delimiter == ","
    if not numbered and all(map(is_number, first.fields[:3])):
        return False
    evidence = Evidence([], body)
    chosen = [names.find_column(name, []) for name in reading.options.endpoints]
    ends = [at for at in chosen if at is not None and at < len(evidence.columns)]
    ends = ends or list(evidence.best())
    if numbered:  # as pandas heads columns that have no names
        score = 2.0 if body and all(evidence.columns[at].is_text for at in ends) else 0.0
    else:
        score = _header_score(first, body, evidence, ends)
    row = quoted(first.raw.strip())
    candidates = [
        Candidate(False, 0.9, f"{row} for an edge", "use --no-header if it is an edge"),
        Candidate(True, score, f"{row} for a header", "use --header if it is a header", True),
    ]
    return decide(candidates, sample.where(first), reading, clear=2)


def _header_score(first: Row, body: Sequence[Row], evidence: Evidence, ends: list[int]) -> float:
    words = [first[at] for at in ends]
    others = [row for row in body if row.fields != first.fields]  # joined files repeat a header
    if len(first) < 2 or any(map(is_number, words)) or _recurs(words, others, ends):
        return -CERTAIN
    columns = Evidence([], others).columns if len(others) < len(body) else evidence.columns
    headed = list(zip(first.fields, columns, strict=False))
    ids = [columns[at] for at in ends if at < len(columns)]
    plain = not any(map(has_digit, words))
    return (
        3 * any(_retyped(word, column, at in ends) for at, (word, column) in enumerate(headed))
        + 3 * (bool(others) and _named_as_a_pair(first, words, others))
        + 0.5 * sum(map(names.is_column_word, words)) * bool(others)
        + 1 * (len(others) >= 8 and all(map(_spelled_apart, words, ids)))
        + 1 * any(one.has_few_values and word not in one.distinct for word, one in headed[2:])
        + 1 * (plain and len(others) == len(body) and _none_stands_alone(ids))
        - 4 * any(map(is_number, first.fields))
        - 2 * any(word in one.distinct for word, one in headed if one not in ids)
    )


def _retyped(word: str, column: Column, is_end: bool) -> bool:
    """A word above numbers, or above dates, amounts or codes that all hold digits."""
    values = column.values
    if not word or is_number(word) or word.lower() in ("na", "nan", "null", "none", "n/a", "-"):
        return False
    if mostly(map(is_number, values), 0.9 if len(values) > 9 else 1):
        return True
    enough = len(values) > 9 or not is_end
    return enough and not has_digit(word) and mostly(map(has_digit, values), 0.98)


def _named_as_a_pair(first: Row, words: list[str], body: Sequence[Row]) -> bool:
    """`gene1` and `gene2` are names, unless ids such as `gene3` follow; likewise `a` and `b`."""
    if not (names.numbered_endpoints(first.fields) or names.are_paired(words[0], words[-1])):
        return False
    stem = words[0][:-1]
    if not stem:
        return all(len(row[0]) > 1 for row in body)
    return words[0] != words[-1] and not any(row[0].startswith(stem) for row in body)


def _spelled_apart(word: str, column: Column) -> bool:
    return spelling(word) not in set(map(spelling, column.distinct))


def _none_stands_alone(ends: list[Column]) -> bool:
    """Whether every later edge touches another, which the first row would not."""
    if len(ends) != 2 or len(ends[0].values) < 30:
        return False
    seen = Counter(ends[0].values + ends[1].values)
    return all(seen[u] + seen[v] > 2 for u, v in zip(ends[0].values, ends[1].values, strict=True))


def _recurs(fields: Sequence[str], rows: Sequence[Row], columns: Sequence[int]) -> bool:
    wanted = set(fields) - {""}
    return any(row[at] in wanted for row in rows for at in columns)


def commented_header(sample: Sample, width: int) -> list[str]:
    """The last comment, if it names the columns. A sentence may have as many words by chance."""
    for _, comment in sample.comments[-1:]:
        for line in (comment.lstrip("#% \t"), comment):
            if len(fields := sample.split(line)) == width and not any(map(is_number, fields)):
                return fields
    return []
