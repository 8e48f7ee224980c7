"""The first rows of a table, split by the dialect that suits them best."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from extsearch_converters.sources.text import FORMULA_ERROR, Text
from extsearch_converters.tables.cells import split_cells
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.spelling import is_integer, is_number, mostly

MOST_TITLES = 20
SAMPLE_ROWS = 1000
_SAMPLE_BYTES = 2**17
_DIALECT_LINES = 200
_DIALECT_BYTES = 2**15
_BY_PREFERENCE = ["\t", ";", "|", ",", " ", "::"]  # a name is likelier to hold a later one
_WITH_ATTRIBUTES = re.compile(rb"\S+ \S+ \{.*\}\s*")
_TUPLE = re.compile(rb"(^|[\s,;])\([^()]{1,200},")
_BACKSLASHED = re.compile(rb'\\"[^"\s,;|]|\\""(?![^\s,;|])')
_HASHTAG_SECOND = re.compile(rb"[^\s,;|]+[\s,;|]#\w")
_NUMBERED_BY_COLONS = re.compile(rb"\d+::(?!.*[\s,]\d+::)")


@dataclass(frozen=True)
class Row:
    fields: list[str]
    line: int = 0
    last_line: int = 0
    raw: str = ""

    def __getitem__(self, column: int) -> str:
        return self.fields[column] if column < len(self.fields) else ""

    def __len__(self) -> int:
        return len(self.fields)

    def filled(self) -> int:
        return len(self.fields) - self.fields.count("")


def _split(lines: Sequence[bytes], dialect: Layout, first: int = 1) -> list[Row]:
    block = bytearray(b"\n".join(lines) + b"\n")
    cells = split_cells(block, dialect, first, lenient=True)[0]
    places = zip(cells.rows(), cells.first_lines.tolist(), cells.last_lines.tolist(), strict=True)
    return [
        Row(fields, line, last, lines[line - first].decode(errors="replace"))
        for fields, line, last in places
    ]


def first_lines(text: Text) -> tuple[list[bytes], bool, bool]:
    """The lines ahead, whether they are all there are, and whether the last is cut short."""
    data = text.peek(_SAMPLE_BYTES)
    lines, whole = data.splitlines(), len(data) < _SAMPLE_BYTES
    if not whole and len(lines) > 2:
        return lines[:-1], False, False
    return lines, whole, not whole


class Sample:
    """`is_header` recognises a row of familiar column names, the best sign of a delimiter."""

    def __init__(
        self,
        text: Text,
        delimiter: str | None,
        is_header: Callable[[list[str]], bool],
        most: int = SAMPLE_ROWS,
    ) -> None:
        self.text, self._is_header = text, is_header
        if hint := re.match(rb'"?sep=([\t -!#-~])"?[ \t]*[\r\n]', text.peek(32)):  # Excel's
            delimiter = delimiter or hint[1].decode()
            text.read_line()
        top = text.peek(_DIALECT_BYTES)
        markers = (
            b"%" if b"#" in top and _has_hashtags(top.splitlines()[:_DIALECT_LINES]) else b"#%"
        )
        self.comments = text.skip_comments(markers)
        lines, whole, self.cut = first_lines(text)
        self.whole = whole and len(lines) <= most
        lines = [_quote_formula_error(line) if line[:1] == b"#" else line for line in lines[:most]]
        self.dialect = _best_dialect(lines, delimiter, markers, is_header)
        self.delimiter = self.dialect.delimiter
        self.rows = _split(lines, self.dialect, text.line)

    def split(self, line: str) -> list[str]:
        rows = _split([line.encode()], replace(self.dialect, comments=b""))
        return rows[0].fields if rows else []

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

    def where(self, row: Row) -> str:
        return f"{self.text.name}, line {row.line}"

    def skip_through(self, row: Row) -> None:
        while self.text.line <= row.last_line and self.text.read_line():
            pass


def _quote_formula_error(line: bytes) -> bytes:
    found = FORMULA_ERROR.match(line)
    return b'"%s"%s' % (found[0], line[found.end() :]) if found else line


def _has_hashtags(lines: list[bytes]) -> bool:
    """Where second ids start with #, so do first ones."""
    if any(re.match(rb"#(\W|$)", line) for line in lines):
        return False
    tagged = (line for line in lines if b"#" in line and not FORMULA_ERROR.search(line))
    return sum(bool(_HASHTAG_SECOND.match(line)) for line in tagged) > 1


def _best_dialect(
    lines: list[bytes],
    delimiter: str | None,
    markers: bytes,
    is_header: Callable[[list[str]], bool],
) -> Layout:
    backslashes = any(b"\\" in line and _BACKSLASHED.search(line) for line in lines)
    joined = b"\n".join(line[: _DIALECT_BYTES // 8] for line in lines[:_DIALECT_LINES])
    lines = joined[:_DIALECT_BYTES].split(b"\n")
    filled = [line for line in lines if line and line[0] not in markers]
    brackets = mostly(bool(_TUPLE.search(line)) for line in filled)
    dialect = Layout(comments=markers, backslashes=backslashes, brackets=brackets)
    if delimiter:
        return replace(dialect, delimiter=delimiter)
    if mostly(bool(_WITH_ATTRIBUTES.fullmatch(line)) for line in filled):
        return dialect
    if mostly((bool(_NUMBERED_BY_COLONS.match(line)) for line in filled), 0.9):
        return replace(dialect, delimiter="::")
    outside = re.sub(rb"\([^()\n]*\)", b"", joined) if brackets else joined
    present = [one for one in _BY_PREFERENCE if one.encode() in outside + b" "]
    if present == [" "]:
        return dialect
    tables = {one: _split(lines, replace(dialect, delimiter=one)) for one in present}
    return replace(dialect, delimiter=_best_delimiter(tables, is_header))


def _best_delimiter(tables: dict[str, list[Row]], is_header: Callable[[list[str]], bool]) -> str:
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

    best = max(tables, key=merit)
    if not merit(best)[0]:
        return max([" ", *tables], key=lambda one: sum(len(row) > 1 for row in tables[one]))
    if best == "\t" and all(is_number(row[0]) and is_number(row[1]) for row in tables[" "][1:]):
        gaps = {row[1] == "" and len(row) > 1 for row in tables["\t"][1:]}
        if gaps <= {False} and any(not is_number(row[0]) for row in tables["\t"][1:]):
            return " "  # some rows have spaces where others have tabs
    return best


def counts_rows(rows: Sequence[Row], column: int = 0) -> bool:
    """Whether a column reads 0, 1, 2, ... or 1, 2, 3, ..., as an exported index does."""
    values = [row[column] for row in rows]
    return any(values == [str(at) for at in range(first, first + len(rows))] for first in (0, 1))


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
