"""The numbers of one file, which must agree on their decimal mark."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch_converters._texts import Spelling
from extsearch_converters.blocks import Texts

Place = Callable[[int], str]  # where an entry stands, for messages

MISSING_WORDS = {"", "na", "n/a", "nan", "null", "none", "-inf", "-infinity"}


def row_place(name: str, rows_before: int) -> Place:
    return lambda at: f"{name}, row {rows_before + at + 1}"


def line_place(name: str, lines: Sequence[int] | NDArray[np.int64]) -> Place:
    return lambda at: f"{name}, line {lines[at]}"


class Decimals:
    def __init__(self) -> None:
        self._first: dict[int, str] = {}  # an example of each spelling

    def read(self, texts: Texts, place: Place, delimiter: str | None) -> NDArray[np.float64]:
        """NaN for what is no finite number. Without a delimiter, a format fixes the spelling."""
        values, spellings = texts.decimals()
        if delimiter == ";":  # the export of a locale with decimal commas
            spellings[spellings == Spelling.COMMA_OR_THOUSANDS] = Spelling.COMMA
        elif delimiter is None:
            spellings[spellings == Spelling.POINT_OR_THOUSANDS] = Spelling.POINT
        for spelling in range(spellings.min(initial=255), int(spellings.max(initial=0)) + 1):
            if spelling == Spelling.NOT_A_NUMBER:
                values[spellings == spelling] = np.nan
            elif spelling not in self._first and (alike := spellings == spelling).any():
                at = int(alike.argmax())
                self._first[spelling] = f"{place(at)}: {quoted(texts.at(at))}"
        return values

    def doubt(self) -> str | None:
        """At the end of the file. Refuses it if its numbers can be read in two ways."""
        first = self._first
        point = first.get(Spelling.POINT) or first.get(Spelling.POINT_OR_THOUSANDS)
        comma = first.get(Spelling.COMMA) or first.get(Spelling.COMMA_OR_THOUSANDS)
        if comma and (point or Spelling.COMMA not in first):
            raise InputError(
                f"{comma} may have a decimal comma or a thousands separator; write every weight "
                "with a decimal point and no separators"
            )
        if first.keys() == {Spelling.WHOLE, Spelling.POINT_OR_THOUSANDS}:
            return f"{point} was read with a decimal point; if that separates thousands, remove it"
        return None
