"""The evidence that rows of numbers are a matrix, and where its labels are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from extsearch_converters.tables.sample import Row, Sample, counts_rows
from extsearch_converters.tables.spelling import is_number, mostly
from extsearch_converters.tables.verdict import (
    AS_LIKELY,
    LIKELY,
    NO,
    SURE,
)

NO_EDGE = ("", "NA", "NaN", "nan", "-")
_ZERO = re.compile(r"[-+]?0*[.,]?0*([eE][-+]?\d+)?")


@dataclass(frozen=True)
class MatrixForm:
    header: bool
    row_labels: bool
    skipped: int = 0  # rows above it: titles, or its size
    trailing: bool = False  # each row ends with a delimiter


def is_zero(field: str) -> bool:
    return field in NO_EDGE or (len(field) < 400 and bool(_ZERO.fullmatch(field)))


def matrix_form(rows: Sequence[Row]) -> MatrixForm:
    skipped = 0
    while skipped < min(len(rows) - 2, 5) and _stands_above(rows[skipped], rows[-1]):
        skipped += 1
    rows = rows[skipped:]
    trailing = all(not row.fields[-1] for row in rows) and len(rows) != len(rows[0]) > 1
    rows = [replace(row, fields=row.fields[:-1]) for row in rows] if trailing else rows
    return replace(_labelling(rows), skipped=skipped, trailing=trailing)


def _stands_above(row: Row, last: Row) -> bool:
    sizes = set(row.raw.replace(",", " ").split())
    title = row.filled() == 1 and bool(row[0]) and not is_number(row[0])
    return len(last) > 2 and (
        title or (row.filled() <= 2 and str(len(last)) in sizes and len(row) < len(last))
    )


def _labelling(rows: Sequence[Row]) -> MatrixForm:
    first, body = rows[0], rows[1:]
    heads = [row[0] for row in body]
    for labels in (first.fields[1:], first.fields):  # with a corner, and without as R has it
        fits = body and len(body[0]) == len(labels) + 1 and len(set(labels)) == len(labels) > 1
        # A symmetric matrix without labels also has its first row for its first column.
        numbers = is_number(first[0]) and not counts_rows([Row([label]) for label in labels])
        if fits and heads == labels[: len(heads)] and not (numbers and len(labels) < len(first)):
            return MatrixForm(True, True)
    wordy = any(field not in NO_EDGE and not is_number(field) for field in first.fields[1:])
    counting = len(first) > 2 and counts_rows([Row([field]) for field in first.fields])
    if body and (wordy or counting or (not first[0] and all(heads))):
        labelled = not first[0] or len(body[0]) > len(first) or not all(map(is_number, heads))
        return MatrixForm(True, labelled or (len(heads) > 2 and counts_rows(body)))
    heads.append(first[0])
    return MatrixForm(False, not any(map(is_number, heads)) and len(set(heads)) == len(heads))


def matrix_score(sample: Sample) -> float:
    if len(sample.rows[-1]) < 3 and not sample.cut:
        return NO
    form = matrix_form(sample.rows)
    top = sample.rows[form.skipped]
    body = sample.rows[form.skipped + form.header :]
    cells = [row.fields[form.row_labels : len(row) - form.trailing] for row in body]
    whole_rows = cells[:-1] if sample.cut and len(cells) > 1 else cells
    width, values = len(cells[0]), [cell for row in cells[:30] for cell in row[:100]]
    if len(set(map(len, whole_rows))) > 1 or not mostly(
        (is_number(v) or v in NO_EDGE for v in values), 0.95
    ):
        return NO
    square = len(cells) == width if sample.whole else len(cells) < width
    if form.header and form.row_labels and square and body[0][0] in top.fields:
        return SURE if width > 2 or not (top[0] or is_number(top[1])) else NO
    if width < 3:
        return NO
    # Ids would stand in the first two columns, and would not be mostly zeros, or all 0 and 1.
    sparse = all(
        mostly((is_zero(row[at]) for row in whole_rows), 0.5)
        or all(is_zero(row[at]) or row[at] in ("1", "1.0") for row in whole_rows)
        for at in (0, 1)
    )
    if square and sample.whole:
        hollow = all(is_zero(row[at]) for at, row in enumerate(cells))
        mirrored = cells == [list(column) for column in zip(*cells, strict=True)]
        binary = all(is_zero(value) or value in ("1", "1.0") for row in cells for value in row)
        if width == 3:
            return LIKELY if binary or (hollow and mirrored) else NO
        return SURE if hollow or mirrored or binary else AS_LIKELY if sparse or width > 8 else NO
    zeros = mostly((is_zero(cell) for cell in cells[0][:2000]), 0.5)
    if square and width > 24:
        hollow = len(cells) > 2 and all(is_zero(row[at]) for at, row in enumerate(whole_rows))
        return SURE if hollow or (zeros and (sparse or len(cells) > 2)) else NO
    return SURE if sparse and width > 3 and len(cells) > 3 else NO
