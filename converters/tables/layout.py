"""How to split a table, and which of its columns are wanted."""

from dataclasses import dataclass

from extsearch_converters.limits import MAX_LINE_BYTES
from extsearch_converters.options import DELIMITER_NAMES


@dataclass(frozen=True)
class Layout:
    delimiter: str = " "  # a space stands for any run of spaces and tabs; another may be doubled
    columns: tuple[int, int] = (0, 1)
    widest: int = 0  # the most fields a row may have; 0 for any number
    comments: bytes = b"#%"
    tags: bytes = b""  # one of these must start every row
    labels: bool = False  # the second column is free text: it may be empty, or hold spaces
    longest: int = MAX_LINE_BYTES
    expected: str = "two vertex ids"
    optional: bool = False  # the second column may be empty
    backslashes: bool = False  # inside quotes, \" is likelier than ""
    brackets: bool = False  # a field that starts with ( runs at least to its )
    short_row_mend: str = "check --delimiter"
    weight: int | None = None  # two more columns, which may be empty
    kind: int | None = None
    open_ended: bool = False  # the weight's field runs to the end of its line

    def separator(self) -> str:
        names = {character: f"{name}s" for name, character in DELIMITER_NAMES.items()}
        return names.get(self.delimiter, repr(self.delimiter))
