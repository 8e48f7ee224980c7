"""The first rows of a table, split by the delimiter that suits them best."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from extsearch.base.errors import quoted
from extsearch_converters.sources.text import Text

MOST_TITLES = 20
_SAMPLE_BYTES = 2**16
_SAMPLE_LINES = 400
_BY_PREFERENCE = "\t;|, "  # a name is likelier to hold a later one than an earlier one
_SPACED_FIELD = re.compile(r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)')
_WITH_ATTRIBUTES = re.compile(r"\S+ \S+ \{.*\}\s*")
_COMMENT = re.compile(r"[#%]|\s+[#%](\s|$)")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_INTEGER = re.compile(r"-?\d+(\.0+)?|-?\d(\.\d+)?[eE]\+\d+")


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def is_integer(field: str) -> bool:
    return bool(_INTEGER.fullmatch(field))


def mostly(truths: Iterable[bool], share: float = 0.6) -> bool:
    votes = list(truths)
    return bool(votes) and sum(votes) >= share * len(votes)


def bare(name: str) -> str:
    """A column name without case or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


@dataclass(frozen=True)
class Row:
    fields: list[str]
    last_line: int  # counted from the sample's start, at 1
    raw: str

    def __getitem__(self, column: int) -> str:
        return self.fields[column] if column < len(self.fields) else ""

    def __len__(self) -> int:
        return len(self.fields)

    def filled(self) -> int:
        return sum(map(bool, self.fields))


def split(line: str, delimiter: str) -> list[str]:
    rows = _split_lines([line], delimiter)
    return rows[0].fields if rows else []


def _split_lines(lines: Sequence[str], delimiter: str) -> list[Row]:
    if delimiter == " ":
        rows = [
            Row([quoted or plain for quoted, plain in _SPACED_FIELD.findall(line)], number, line)
            for number, line in enumerate(lines, 1)
        ]
    else:
        clipped = (line[: csv.field_size_limit() // 2] + "\n" for line in lines)
        reader = csv.reader(clipped, delimiter=delimiter, skipinitialspace=True)
        rows = [
            Row([field.strip() for field in fields], reader.line_num, lines[reader.line_num - 1])
            for fields in reader
        ]
    return [row for row in rows if row.filled()]


def first_lines(text: Text) -> tuple[list[str], bool]:
    """The lines ahead, and whether they are all there are."""
    data = text.peek(_SAMPLE_BYTES)
    lines, whole = data.splitlines(), len(data) < _SAMPLE_BYTES
    if not whole and len(lines) > 1:
        lines.pop()
    return [line.decode(errors="replace") for line in lines], whole


class Sample:
    """`is_header` recognises a row of familiar column names, the best sign of a delimiter."""

    def __init__(
        self, text: Text, delimiter: str | None, is_header: Callable[[list[str]], bool]
    ) -> None:
        self._text, self._is_header = text, is_header
        if hint := re.fullmatch(rb'"?sep=([\t -!#-~])"?\s*', text.peek_line()):  # Excel's
            delimiter = delimiter or hint[1].decode()
            text.read_line()
        self.comments = text.skip_comments(b"#%")
        self._start = text.line
        lines = first_lines(text)[0][:_SAMPLE_LINES]
        lines = ["" if _COMMENT.match(line) else line for line in lines]
        self.delimiter = delimiter or _best_delimiter(lines, is_header)
        self.rows = _split_lines(lines, self.delimiter)

    def familiar_header(self) -> int | None:
        """Which row has familiar column names, with nothing but titles above it."""
        for at, row in enumerate(self.rows[:MOST_TITLES]):
            if self._is_header(row.fields):
                above = self.rows[:at]
                tabular = at > 1 and all(len(row) == len(one) == one.filled() for one in above)
                return None if tabular else at
            if is_integer(row[0]) and is_number(row[1]):
                break
        return None

    def line(self, row: Row) -> int:
        return self._start + row.last_line - 1

    def skip_through(self, row: Row) -> None:
        while self._text.line <= self.line(row) and self._text.read_line():
            pass


def _best_delimiter(lines: list[str], is_header: Callable[[list[str]], bool]) -> str:
    if mostly(bool(_WITH_ATTRIBUTES.fullmatch(line)) for line in lines if line):
        return " "
    joined = "".join(lines)
    candidates = [delimiter for delimiter in _BY_PREFERENCE if delimiter in joined + " "]
    tables = {delimiter: _split_lines(lines, delimiter) for delimiter in candidates}

    def merit(delimiter: str) -> tuple[bool, ...]:
        rows = tables[delimiter]
        headed = [
            at
            for at, row in enumerate(rows[:MOST_TITLES])
            if len(row) > 1 and is_header(row.fields)
        ]
        body = rows[headed[0] :] if headed else rows
        splits = mostly((len(row) > 1 for row in body), 0.5)
        numeric = mostly(is_number(row[0]) and is_number(row[1]) for row in body)
        # Names hold spaces, so under another delimiter's header, spaces split rows by chance.
        return splits, bool(headed) and delimiter != " ", numeric, bool(headed)

    best = max(candidates, key=merit)
    if not merit(best)[0]:
        return " "
    if best == "\t" and all(is_number(row[0]) and is_number(row[1]) for row in tables[" "][1:]):
        gaps = {row[1] == "" and len(row) > 1 for row in tables["\t"][1:]}
        if gaps <= {False} and any(not is_number(row[0]) for row in tables["\t"][1:]):
            return " "  # some rows have spaces where others have tabs
    return best


def find_column(wanted: str, names: Sequence[str]) -> int | None:
    """By name, exactly and then loosely, or else by position, from 1."""
    for normal in (str, str.casefold, bare):
        normalised = [normal(name) for name in names]
        if normal(wanted) and normal(wanted) in normalised:
            return normalised.index(normal(wanted))
    return int(wanted) - 1 if re.fullmatch(r"[1-9]\d{0,5}", wanted) else None


def describe_column(header: Sequence[str], column: int) -> str:
    return quoted(header[column]) if column < len(header) else str(column + 1)


def counts_rows(rows: Sequence[Row], column: int = 0) -> bool:
    """Whether a column reads 0, 1, 2, ... or 1, 2, 3, ..., as an exported index does."""
    values = [row[column] for row in rows]
    return any(values == [str(at) for at in range(first, first + len(rows))] for first in (0, 1))


def is_index_name(name: str) -> bool:
    return bare(name) in {"", "index", "unnamed0", "level0", "indexlevel0", "row", "rowid"}


def with_row_names(header: list[str], body: Sequence[Row]) -> list[str]:
    """R's write.table names every column but the first, which holds row names."""
    if body and all(len(row) == len(header) + 1 and row.fields[-1] for row in body):
        named = all(row.raw.startswith('"') for row in body)
        if (named or counts_rows(body)) and len({row[0] for row in body}) == len(body):
            return ["", *header]
    return header


def widest(sample: Sample, header: Sequence[str] | None, body: Sequence[Row]) -> int:
    """Under a header, a row with extra fields has probably had its columns shifted."""
    if header is None or sample.delimiter == " ":
        return 0
    return max(len(header), min(map(len, body), default=0))
