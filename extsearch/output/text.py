"""Text that fits a terminal."""

import re
import shutil
import unicodedata
from collections.abc import Container, Iterable, Iterator, Sequence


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


def columns(rows: Sequence[Sequence[str]], width: int, left: Container[int] = ()) -> str:
    """Right-aligned, but for the columns in `left`, which are cut short if the rows don't fit."""
    sizes = [max(map(cells, column)) for column in zip(*rows, strict=True)]
    flexible = [at for at in range(len(sizes)) if at in left]
    while (
        sum(sizes) + 2 * len(sizes) - 2 > width
        and max((sizes[at] for at in flexible), default=0) > 8
    ):
        sizes[max(flexible, key=sizes.__getitem__)] -= 1
    lines = []
    for row in rows:
        texts = [_within(text, size) for text, size in zip(row, sizes, strict=True)]
        gaps = [" " * (size - cells(text)) for text, size in zip(texts, sizes, strict=True)]
        padded = (
            text + gap if at in left else gap + text
            for at, (text, gap) in enumerate(zip(texts, gaps, strict=True))
        )
        lines.append("  ".join(padded).rstrip() + "\n")
    return "".join(lines)


def _within(text: str, size: int) -> str:
    if cells(text) <= size:
        return text
    return (
        next(text[:end] for end in range(size - 3, -1, -1) if cells(text[:end]) <= size - 3) + "..."
    )
