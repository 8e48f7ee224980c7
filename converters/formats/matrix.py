"""A dense matrix as text, with or without labels. A cell is an edge unless 0, NA or empty.

The entries wait in scratch by position, since a column's label may be that of a row further down.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters._texts import Spelling
from extsearch_converters.blocks import Block, Edges, Flow, Ids, Texts, simplest, spans
from extsearch_converters.decimals import line_place
from extsearch_converters.formats.sides import not_square, vertices_on_side
from extsearch_converters.formats.spool import Spool, spooling
from extsearch_converters.formats.tabular import pin_header, sample_of
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.cells import Cells, read_cells
from extsearch_converters.tables.endpoints import names_the_projected_column, record_ends
from extsearch_converters.tables.matrices import NO_EDGE, MatrixForm, matrix_form
from extsearch_converters.tables.values import interleave

_LABEL_BYTES = 200  # as a Python string in a list and a dict
_PREVIEWED = 100  # entries, after which a dry run has seen enough

# The rows and columns of some cells that are edges, and any weights.
_Entries = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64] | None]


def read(source: Input, reading: Reading) -> Iterator[Block]:
    sample = sample_of(source)
    if not sample.rows:
        return
    form = matrix_form(sample.rows)
    if not form.skipped and names_the_projected_column(sample.rows[0].fields[:1], reading):
        form = replace(form, header=True, row_labels=True)  # even if all the labels are numbers
    if reading.options.header is not None:
        form = replace(form, header=reading.options.header)
    pin_header(source, form.header)
    if form.skipped:
        sample.skip_through(sample.rows[form.skipped - 1])
    source.details.append("labelled" if form.header or form.row_labels else "numbered from 0")
    with spooling(reading) as entries:
        scan = _Scan(form, entries, reading, sample.delimiter)
        for cells in read_cells(sample.text, sample.dialect, long_rows=True):
            scan.take(cells)
            if reading.options.dry_run and scan.entries > _PREVIEWED and not sample.whole:
                rows, columns = scan.labels_so_far()
                break
        else:
            rows, columns = scan.labels(source.name)
        if form.header and form.row_labels and len(scan.header) > len(columns):
            record_ends([scan.header[0], ""], (0, 1), reading)  # the corner says what the rows are
        for side, ids in enumerate((rows, columns)):
            for span in spans(len(ids)):
                yield vertices_on_side(ids[span], side, reading)
        for row, column, weights in entries:
            yield Edges(interleave(rows[row], columns[column]), Flow(weights))


class _Scan:
    """Takes the cells block by block, spools the entries, and keeps the labels."""

    def __init__(
        self, form: MatrixForm, entries: Spool[_Entries], reading: Reading, delimiter: str
    ) -> None:
        self._form, self._spool, self._reading = form, entries, reading
        self._delimiter = delimiter
        self._weighted = reading.edge_weights.own(reading.current, present=True)
        self.entries = 0
        self.header: list[str] = []
        self._row_labels: list[str] = []
        self._rows = -1 if form.header else 0  # how many have begun; a header's row is -1
        self._width: int | None = None
        self._rightmost = -1  # the last column with a filled cell
        self._label_bytes = 0

    def take(self, cells: Cells) -> None:
        first_row = self._rows - 1 if cells.earlier else self._rows
        rows = cells.row_of + first_row
        columns = cells.column_of - 1 if self._form.row_labels else cells.column_of  # labels are -1
        self._rows = first_row + len(cells)
        self._keep(self.header, cells.values[rows < 0])
        self._keep(self._row_labels, cells.values[(rows >= 0) & (columns < 0)])
        self._check_widths(cells, rows, columns)
        filled = np.flatnonzero((rows >= 0) & (columns >= 0) & (cells.values.lengths() > 0))
        self._rightmost = int(columns[filled].max(initial=self._rightmost))
        values, spellings = cells.values[filled].decimals()
        for at in filled[spellings == Spelling.NOT_A_NUMBER].tolist():
            if (cell := cells.values.at(at).decode(errors="replace")) not in NO_EDGE:
                complaint = f"{quoted(cell)} is not a number; write 0 for no edge"
                raise cells.error(int(cells.row_of[at]), complaint)
        values[spellings == Spelling.NOT_A_NUMBER] = 0
        if ((values != 0) & (values != 1)).any():
            self._reading.found_weights()
        if len(entries := filled[values != 0]):
            weights = None
            if self._weighted:
                place = line_place(cells.name, cells.first_lines[cells.row_of[entries]])
                texts = cells.values[entries]
                weights = self._reading.edge_weights.read(texts, place, self._delimiter)
            self.entries += len(entries)
            self._spool.put((rows[entries], columns[entries], weights))

    def _keep(self, labels: list[str], texts: Texts) -> None:
        self._label_bytes += int(texts.lengths().sum()) + _LABEL_BYTES * len(texts)
        self._reading.reserve(self._label_bytes, "the labels of a matrix")
        labels += (texts.at(at).decode(errors="replace") for at in range(len(texts)))

    def _check_widths(
        self, cells: Cells, rows: NDArray[np.int64], columns: NDArray[np.int64]
    ) -> None:
        lasts = cells.bounds[1 : -1 if cells.unfinished else None] - 1  # each whole row's last cell
        lasts = lasts[rows[lasts] >= 0]
        if self._width is None and len(lasts):
            self._width = int(columns[lasts[0]]) + 1
        if (odd := columns[lasts] + 1 != self._width).any():
            last = lasts[odd.argmax()]
            complaint = f"has {columns[last] + 1} cells, but the matrix is {self._width} wide"
            raise cells.error(int(cells.row_of[last]), f"{complaint}; mend that line")

    def labels_so_far(self) -> tuple[Ids, Ids]:
        """As `labels`, but unchecked, for a matrix of which only the top has been read."""
        width = max(self._width or 0, self._rightmost + 1)
        columns = self.header[-width:] if len(self.header) >= width else []
        rows = self._row_labels or (columns if len(columns) >= self._rows else [])
        return _ids(rows, self._rows), _ids(columns, width)

    def labels(self, name: str) -> tuple[Ids, Ids]:
        """The ids of the rows and of the columns, once all have been read."""
        height, width = max(self._rows, 0), self._width or 0
        rows, columns = self._row_labels, self.header
        if self._form.trailing and self._rightmost < width - 1:
            width, columns = width - 1, columns[:-1]
        if len(columns) == width + 1 and self._form.row_labels:
            columns = columns[1:]  # the corner
        if columns and len(columns) != width:
            raise InputError(f"{name}: {len(columns)} labels head {width} columns; mend the header")
        for labels in (rows, columns):
            if "" in labels or len(set(labels)) < len(labels):
                raise InputError(f"{name}: a label is empty or repeated; give each its own")
        if not self._reading.options.two_sided:
            if height != width:
                raise not_square(name, height, width, self._reading)
            if rows and columns and (strays := set(rows) - set(columns)):
                raise InputError(
                    f"{name}: the row {quoted(min(strays))} has no column of that name; label them "
                    f"alike, or if they are two kinds of vertex, use "
                    f"{self._reading.two_sided_mend()}"
                )
            rows, columns = rows or columns, columns or rows
        return _ids(rows, height), _ids(columns, width)


def _ids(labels: list[str], count: int) -> Ids:
    return simplest(Texts.of(labels)) if labels else np.arange(count, dtype=np.int64)
