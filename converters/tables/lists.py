"""The evidence that rows are adjacency lists, and how those are written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from extsearch_converters.tables.columns import is_column_word
from extsearch_converters.tables.evidence import Column, Evidence
from extsearch_converters.tables.sample import Row, Sample, counts_rows
from extsearch_converters.tables.spelling import is_number, mostly, spelling
from extsearch_converters.tables.verdict import AS_LIKELY, LIKELY, NO, SURE, UNLIKELY

PUNCTUATION = ",;:|[](){}\"'"
_LIST_GAP = re.compile(rf"[ \t{re.escape(PUNCTUATION)}]+")


@dataclass(frozen=True)
class ListForm:
    rows: list[list[str]]  # a vertex and its neighbours, or their count first
    skipped: int  # rows above those: a header or a count line
    punctuated: bool  # as in `1: [2, 3]`
    counted: bool  # each row's second value is its degree


def list_form(sample: Sample) -> ListForm:
    punctuated = _is_punctuated(sample)
    rows = [
        [*filter(None, _LIST_GAP.split(row.raw) if punctuated else row.fields)] or [""]
        for row in sample.rows
    ]
    heads = [Row(row[:1]) for row in rows]
    skipped = 0
    if len(rows) > 3 and len(rows[0]) <= 3 and mostly((row[0].isdigit() for row in rows[1:]), 1):
        wordy = not any(map(is_number, rows[0]))
        count = str(len(rows) - 1) if sample.whole else rows[0][0]
        counts = rows[0][0] == count and counts_rows(heads[1:]) and not counts_rows(heads)
        skipped = int(wordy or counts)
    elif len(rows) > 3 and 1 < len(rows[0]) <= 3 and any(map(is_column_word, rows[0])):
        skipped = int(not any(field in rows[0] for row in rows[1:] for field in row))
    body = rows[skipped : -1 if sample.cut and len(rows) > 1 else None]
    counted = len(body) > 3 and all(row[1:2] == [str(len(row) - 2)] for row in body)
    return ListForm(rows[skipped:], skipped, punctuated, counted)


def _is_punctuated(sample: Sample) -> bool:
    """Whether a list is set off from its vertex by other marks than those that divide it."""
    gaps = [_LIST_GAP.findall(row.raw.strip(" \t" + PUNCTUATION)) for row in sample.rows[1:]]
    after_head = {row[0] for row in gaps if row}
    within = {gap.strip() or " " for row in gaps for gap in row[1:]}
    if len(within) != 1 or len(after_head) > 2:
        return False
    if any((gap.strip() or gap[0].replace("\t", "tab")) in within for gap in after_head):
        return False
    tokens = [_LIST_GAP.split(row.raw.strip(" \t" + PUNCTUATION)) for row in sample.rows[1:]]
    if within == {" "} and all("\t" in gap or "," in gap for gap in after_head):
        return all(token.isdigit() for row in tokens for token in row) and max(map(len, tokens)) > 3
    heads = {row[0] for row in tokens}
    listed = [token for row in tokens for token in row[1:]]
    return all(map(str.isdigit, [*heads, *listed])) or mostly((t in heads for t in listed), 0.5)


def are_ids(values: Sequence[str], known: set[str]) -> bool:
    spellings = {spelling(value) for value in list(known)[:300]}
    return mostly((value in known or spelling(value) in spellings for value in values[:500]), 0.95)


def list_score(sample: Sample, suffix: str) -> float:
    named = suffix in (".adjlist", ".adj")
    body = sample.rows[1:]
    if not named and len({len(row.fields) for row in body}) == 1:
        pairs = len(body[0]) == 2 and all("".join(row.fields).isalnum() for row in body)
        if pairs or len({row[0] for row in body}) < len(body):
            return NO
    form = list_form(sample)
    rows = form.rows
    if any(row.filled() < len(row) and row.fields[-1] for row in sample.rows):
        return NO  # a gap in a row
    widths = {len(row) for row in rows[len(rows[0]) < 3 :]}  # the first may be a count line
    heads = Column([row[0] for row in rows])
    known = heads.distinct | {field for row in rows for field in row[1:2]}
    late = [field for row in rows for field in row[2:]]
    unique = len(set(heads.values)) == len(rows)
    if named and unique and (not late or are_ids(late, known)):
        return SURE
    if not late or not are_ids(late, known):
        return NO
    numeric = bool(heads.numbers)
    if not unique:  # groups or baskets, perhaps; but as edges they would lose most of their ids
        return AS_LIKELY if numeric and len(widths - {1}) > 2 else NO
    if sample.cut and len(rows[0]) > 1000:
        return LIKELY
    recurring = mostly((field in known for field in late), 0.5)
    if len(widths) == 1:
        return AS_LIKELY if _is_regular(rows, heads, sample.whole) else NO
    if not (recurring or numeric):
        return NO
    if not numeric and not heads.distinct & {field for row in rows for field in row[1:]}:
        return NO  # names with spaces in them
    if len(widths) > 2 or form.punctuated or form.counted:
        return SURE if recurring or len(rows) > 8 else LIKELY
    # Two widths could also be edges of which some have a weight.
    spread = len(set(late)) > len(late) / 2 or len(set(late)) > len(heads.distinct) / 2
    return AS_LIKELY if len(rows) >= 8 and spread else UNLIKELY


def _is_regular(rows: list[list[str]], heads: Column, whole: bool) -> bool:
    """Whether every vertex has a row with equally many neighbours, as in a nearest-neighbour
    graph."""
    if len(rows) < 8 or len(rows[0]) != len(rows[-1]):
        return False
    if len(rows[0]) == 3 and Evidence([], [*map(Row, rows)]).starts_with_links:
        return False
    others = [Column([row[at] for row in rows]) for at in range(1, min(len(rows[0]), 6))]
    if whole:
        listed = {field for row in rows for field in row[1:]}
        varied = all(len(other.distinct) > len(rows) / 2.2 for other in others)
        return varied and len(listed & heads.distinct) > 0.8 * max(len(listed), len(rows))
    tops = [max(other.numbers, default=0) for other in others]
    varied = all(len(other.distinct) > len(rows) / 3 for other in others)
    return len(others) > 2 and varied and 0 < max(tops) < 1.2 * min(tops)
