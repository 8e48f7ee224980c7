"""Text that fits a terminal."""

import re
import shutil
import unicodedata
from collections.abc import Iterable, Iterator


def terminal_width() -> int:
    """80 where there is no terminal, unless COLUMNS says otherwise."""
    return max(shutil.get_terminal_size().columns, 20)


def cells(text: str) -> int:
    """The columns that it takes. Chinese takes two a character, and an accent none."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def shorten(label: str, length: int) -> str:
    return label if len(label) <= length else label[: length - 3] + "..."


def wrapped(phrases: Iterable[str], width: int) -> Iterator[str]:
    """Lines of the phrases, with a space between. One is broken only if no line could hold it."""
    line, used = "", -1
    for phrase in phrases:
        size = cells(phrase)
        if line and used + 1 + size > width:
            yield line
            line, used = "", -1
        while size > width:
            cut = next(
                end for end in range(width, 0, -1) if cells(phrase[:end]) <= width or end == 1
            )
            cut = phrase.rfind(" ", 0, cut + 1) if " " in phrase[1:cut] else cut
            yield phrase[:cut]
            phrase = phrase[cut:].removeprefix(" ")
            size = cells(phrase)
        line, used = f"{line} {phrase}" if line else phrase, used + 1 + size
    if line:
        yield line


def paragraph(text: str, width: int) -> str:
    words = re.split(r" (?!(?:ms|B|[KMGT]iB)\b)", text)  # a unit stays with its number
    return "".join(f"{line}\n" for line in wrapped(words, width))
