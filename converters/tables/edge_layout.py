"""Works out an edge list's title rows, header and endpoint columns, and owns up to its guesses."""

import re
from dataclasses import dataclass

from extsearch.base.errors import quoted
from extsearch_converters.reading import Reading
from extsearch_converters.sources.text import Text
from extsearch_converters.tables import columns as names
from extsearch_converters.tables.layout import Layout
from extsearch_converters.tables.sample import (
    MOST_TITLES,
    Row,
    Sample,
    counts_rows,
    find_column,
    is_integer,
    is_number,
    mostly,
    split,
    widest,
    with_row_names,
)

_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{4}.*")


@dataclass(frozen=True)
class EdgeLayout:
    layout: Layout
    header: list[str] | None
    width: int
    textual: bool
    comments: list[tuple[int, str]]


def sniff_edges(text: Text, reading: Reading, sibling: EdgeLayout | None) -> EdgeLayout:
    """Leaves `text` at the first edge. `sibling` is the layout of the same folder's last part."""
    return _Sniffer(text, reading, sibling).run()


class _Sniffer:
    def __init__(self, text: Text, reading: Reading, sibling: EdgeLayout | None) -> None:
        self._text, self._reading, self._options = text, reading, reading.options
        self._sibling = sibling
        self._sample = Sample(text, self._options.delimiter, self._is_familiar)
        self._rows = self._sample.rows

    def run(self) -> EdgeLayout:
        sample = self._sample
        titles, has_header = self._preamble() if self._rows else (0, False)
        body = self._rows[titles + has_header :]
        for title in self._rows[:titles]:
            self._guess(title, "a title and skipped it; delete it, or use --no-header, if not")
        if titles + has_header:
            sample.skip_through(self._rows[titles + has_header - 1])
        header = with_row_names(self._rows[titles].fields, body) if has_header else None
        width = max(map(len, body), default=0)
        columns = self._columns(header, body, width)
        layout = Layout(sample.delimiter, columns, widest(sample, header, body))
        textual = not all(is_integer(row[column]) for row in body for column in columns)
        return EdgeLayout(layout, header, width, textual, sample.comments)

    def _is_familiar(self, fields: list[str]) -> bool:
        wanted = [name for name in self._options.endpoints if not name.isdigit()]
        if wanted:
            return all(find_column(name, fields) is not None for name in wanted)
        return names.familiar_endpoints(fields) is not None

    def _preamble(self) -> tuple[int, bool]:
        """How many title rows there are, and whether a header follows them."""
        if self._options.header is False:
            return 0, False
        if (familiar := self._sample.familiar_header()) is not None:
            return familiar, True
        titles = 0
        while titles < min(MOST_TITLES, len(self._rows) - 1) and self._is_title(titles):
            titles += 1
        first, body = self._rows[titles], self._rows[titles + 1 :]
        return titles, bool(self._options.header) or self._is_header(first, body)

    def _is_title(self, at: int) -> bool:
        row, later = self._rows[at], self._rows[at + 1 :]
        if is_number(row[0]) or self._recurs(row.fields[:2], later):
            return False
        if row.filled() == 1:
            return bool(row[0])
        set_apart = later[0].last_line > row.last_line + 1
        if mostly(is_integer(other[0]) and is_integer(other[1]) for other in later[1:] or later):
            unlike = len(row) not in (len(later[-1]), len(later[-1]) - 1)
            return unlike or (set_apart and not (is_integer(later[0][0]) and row[1].isalpha()))
        return set_apart and all(len(other) != len(row) for other in later)

    def _is_header(self, first: Row, body: list[Row]) -> bool:
        if self._sibling and self._sibling.header:
            return first.fields == self._sibling.header
        chosen = [find_column(name, []) for name in self._options.endpoints]
        ends = [first[column] for column in chosen if column is not None] or first.fields[:2]
        if len(first) > 2 and not first[0] and all(row[0] for row in body) and first[1]:
            return True  # an index column has no name
        if any(map(is_number, ends)) or len(first) < 2:
            if first.fields[:2] == ["0", "1"] and self._sample.delimiter == ",":
                self._guess(first, "an edge; use --header if it is pandas' column numbers")
            return False
        if self._recurs(ends, body):
            return False
        retyped = not any(map(is_number, first.fields)) and any(
            mostly((is_number(row[column]) for row in body), 0.9 if len(body) > 9 else 1)
            for column in range(len(first))
        )
        retyped |= any(  # a column of dates or amounts, under a plain word
            first[column].isalpha() and mostly((_has_digit(row[column]) for row in body), 1)
            for column in range(0 if len(body) > 9 else 2, len(first))
        )
        numbered = names.numbered_endpoints(first.fields)
        stem = first[numbered[0]][:-1] if numbered else ""
        if retyped or (numbered and body and not any(row[0].startswith(stem) for row in body)):
            self._guess(first, "a header; use --no-header if it is an edge")
            return True
        self._guess(first, "an edge; use --header if it is a header")
        return False

    def _columns(self, header: list[str] | None, body: list[Row], width: int) -> tuple[int, int]:
        if self._options.columns:
            return self._chosen_columns(header or self._commented_header(width))
        if found := names.endpoints(header or self._commented_header(width)):
            self._check_id_spaces(header or [], found)
            return found
        sibling = self._sibling
        if sibling and not header and sibling.width == width:
            return sibling.layout.columns
        columns = names.leading_endpoints(header or [])
        if header and len(header) > 2 and header[0].casefold() == "id" and counts_rows(body):
            columns = (1, 2)
        self._check_shape(header, body, columns)
        unsure = header or (len(body) > 2 and counts_rows(body)) or (body and body[0][2].isalpha())
        if width > 2 and unsure:
            self._reading.note(
                f"{self._text.name}: took columns {columns[0] + 1} and {columns[1] + 1} of {width} "
                "for the endpoints; --columns chooses others",
                guess=True,
            )
        return columns

    def _commented_header(self, width: int) -> list[str]:
        for _, comment in self._sample.comments[-1:]:
            for line in (comment.lstrip("#% "), comment):
                if len(fields := split(line, self._sample.delimiter)) == width:
                    return fields
        return []

    def _chosen_columns(self, header: list[str]) -> tuple[int, int]:
        wanted = self._options.endpoints
        first, second = (find_column(name, header) for name in wanted)
        if not self._rows:
            return 0, 1
        if first is None or second is None or first == second:
            raise self._text.error(
                f"--columns {','.join(wanted)} must name two of {quoted(self._rows[0].raw)}, "
                "or give their positions, from 1",
                self._sample.line(self._rows[0]),
            )
        return first, second

    def _check_id_spaces(self, header: list[str], columns: tuple[int, int]) -> None:
        spaces = {
            found[1]
            for column in columns
            if header and (found := re.search(r"_ID\((.*)\)", header[column]))
        }
        if len(spaces) > 1:
            raise self._text.error(
                f"the ends are in different id spaces ({' and '.join(sorted(spaces))}), so equal "
                "ids may be different vertices; if they never are, name the two with --columns",
                self._text.line - 1,
            )

    def _check_shape(
        self, header: list[str] | None, body: list[Row], columns: tuple[int, int]
    ) -> None:
        """Refuse tables whose first two columns are unlikely to be edges."""
        widths = {len(row) for row in body}
        culprit, complaint = None, ""
        if any(mostly(bool(_DATE.fullmatch(row[at])) for row in body) for at in columns):
            culprit, complaint = body[0], "holds a date where a vertex id should be"
        elif len(body) > 3 and min(widths) > 3 and _is_matrix(body):
            culprit, complaint = body[0], "looks like a row of an adjacency matrix, not an edge"
        elif min(widths, default=0) > 2 and any(
            _is_amounts([r[at] for r in body]) for at in columns
        ):
            culprit, complaint = body[0], "starts a column of fractions where vertex ids should be"
        elif len(widths - {1}) > 2 and all(is_integer(f) for row in body for f in row.fields):
            culprit, complaint = max(body, key=len), "looks like an adjacency list, not an edge"
        elif self._sample.delimiter == " " and not self._options.delimiter and len(widths) > 1:
            wordy = (row for row in body if not (is_number(row[0]) and is_number(row[1])))
            culprit = next((row for row in wordy if re.match(r"[^\W\d]", row[2])), None)
            complaint = "may hold ids with spaces in them, which need quotes or another delimiter"
        if culprit:
            raise self._text.error(
                f"{quoted(culprit.raw)} {complaint}; if two of the columns are the endpoints, "
                f"name them with --columns{f' (from {quoted(header)})' if header else ' 1,2'}",
                self._sample.line(culprit),
            )

    @staticmethod
    def _recurs(fields: list[str], rows: list[Row]) -> bool:
        return any(field and field in row.fields[:2] for field in fields for row in rows)

    def _guess(self, row: Row, role: str) -> None:
        where = f"{self._text.name}, line {self._sample.line(row)}"
        self._reading.note(f"{where}: took {quoted(row.raw.strip())} for {role}", guess=True)


def _has_digit(field: str) -> bool:
    return any(map(str.isdigit, field))


def _is_amounts(values: list[str]) -> bool:
    return all(map(is_number, values)) and not all(map(is_integer, values))


def _is_matrix(rows: list[Row]) -> bool:
    """Square, or the top of a square, with zeros down the diagonal."""
    return any(
        len(rows) <= len(rows[0]) - shift
        and all(is_number(row[shift]) for row in rows)
        and all(
            row[at + shift] in ("0", "0.0") or row[at + shift].startswith("0.00000000")
            for at, row in enumerate(rows)
        )
        for shift in (0, 1)
    )
