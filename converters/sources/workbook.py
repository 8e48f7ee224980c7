"""One sheet of an Excel workbook as tab-separated text, so that it is read like any table."""

import codecs
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from extsearch.base.budget import MIB
from extsearch.base.errors import InputError, quoted, require
from extsearch_converters.reading import Reading

_OPENPYXL_BYTES = 14 * MIB
_MOST_ROWS = 2**20  # Excel's limit
_ROW_BYTES = 520  # openpyxl keeps a husk, and the formatting, of each row that it has read
_LEAST_ROW_XML = 120  # with formatting
_EDGE_SHEET = re.compile(r"(?i)edge|link|relation|\bties\b|interaction")
_VERTEX_SHEET = re.compile(r"(?i)node|vert|weight|name")
_NEEDS_QUOTES = re.compile(r'[\t\r\n"]|^[#%\s]|\s$')


def sheet_as_text(
    name: str, file: IO[bytes], archive: zipfile.ZipFile, reading: Reading, of_vertices: bool
) -> tuple[IO[bytes], str]:
    """A scratch file with a line for each row, and the sheet's title."""
    reading.reserve(_memory_for(archive), f"reading {name}")
    openpyxl = require("openpyxl", "xlsx", f"reading {name}")
    text = tempfile.TemporaryFile(dir=reading.resources.tmp)  # noqa: SIM115
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that it drops
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheet = _choose_sheet(name, book, reading, of_vertices)
            text.write(codecs.BOM_UTF8)
            for line in _lines(sheet):
                text.write(line.encode(errors="replace"))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        if isinstance(error, OSError) and error.errno:
            raise
        complaint = f"is a damaged workbook ({quoted(error)}); save it again, or as CSV"
        raise InputError(f"{name} {complaint}") from None
    text.seek(0)
    return text, sheet.title


def _memory_for(archive: zipfile.ZipFile) -> int:
    """The shared strings and the styles are held whole."""
    sizes = {member.filename: member.file_size for member in archive.infolist()}
    sheet = max((size for part, size in sizes.items() if "worksheets/" in part), default=0)
    held = sum(size for part, size in sizes.items() if re.search("(?i)strings|styles|book", part))
    return _OPENPYXL_BYTES + 8 * held + _ROW_BYTES * min(sheet // _LEAST_ROW_XML, _MOST_ROWS)


def _choose_sheet(name: str, book: Any, reading: Reading, of_vertices: bool) -> Any:
    tops = {sheet: [*_lines(sheet, 30)] for sheet in book.worksheets}
    filled = [sheet for sheet, lines in tops.items() if any(map(str.strip, lines))]
    if not filled:
        raise InputError(f"{name} has no filled sheet, so no edges; check the file")

    def merit(sheet: Any) -> tuple[bool, ...]:
        top = "".join(tops[sheet][:5])
        has_ends = bool(re.search(r"(?i)source.*\ttarget|\bfrom\t.*\bto\b|vertex 1", top))
        named = bool((_VERTEX_SHEET if of_vertices else _EDGE_SHEET).search(sheet.title))
        return named, has_ends != of_vertices, "\t" in top

    best = max(filled, key=merit)
    if others := [quoted(sheet.title) for sheet in filled if sheet is not best]:
        reading.note(
            f"{name}: read the sheet {quoted(best.title)} and not {', '.join(others[:6])}; to read "
            "another, save it as a file of its own",
            guess=True,
        )
    return best


def _lines(sheet: Any, most: int = _MOST_ROWS + 1) -> Iterator[str]:
    sheet.reset_dimensions()  # some writers declare them wrongly
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _MOST_ROWS:
            raise ValueError("more rows than a sheet can have")
        yield "\t".join(map(_field, row)) + "\n"
        if number == most:
            return


def _field(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    text = "" if value is None else str(value).strip()
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
