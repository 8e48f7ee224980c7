"""What every still picture shares."""

import contextlib
import logging
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from extsearch.base.progress import current_progress
from extsearch.output.destination import replacing
from extsearch.output.pictures.colours import INK

_STYLE: Any = {
    "font.size": 9,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "extsearch",
    "text.color": INK,
    "text.parse_math": False,
    "text.usetex": False,
}


@contextlib.contextmanager
def styled(texts: Iterable[str]) -> Iterator[None]:
    """For drawing these texts, with installed fonts for the characters that the usual one lacks."""
    families = [*matplotlib.rcParams["font.family"], *_fonts_for("".join(texts))]
    with matplotlib.rc_context(_STYLE | {"font.family": families}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _fonts_for(text: str) -> list[str]:
    usual, manager, families = (
        font_manager.findfont(font_manager.FontProperties()),
        font_manager.fontManager,
        [],
    )
    if not (missing := set(map(ord, text)) - _characters(usual)):
        return []
    known = {entry.fname for entry in manager.ttflist}
    for path in set(font_manager.findSystemFonts()) - known:  # installed since Matplotlib looked
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    plain = (
        e
        for e in manager.ttflist
        if e.style == "normal" and "lastresort" not in e.name.lower().replace(" ", "")
    )
    for entry in sorted(
        plain, key=lambda e: (e.weight not in (400, "normal"), "Mono" in e.name, e.name)
    ):
        if missing and (covered := missing & _characters(entry.fname)):
            families.append(entry.name)
            missing -= covered
    # Such a font often has no bold, which Matplotlib would report for every text.
    logging.getLogger("matplotlib.font_manager").addFilter(_not_about_weight)
    if missing:
        examples = "".join(map(chr, sorted(missing)[:5]))
        note = (
            f"no installed font has {examples!r}, so the picture shows boxes; install one, such as "
        )
        current_progress().note(f"{note}Noto Sans for that script, or write an .html page", True)
    return families


def _not_about_weight(record: logging.LogRecord) -> bool:
    return "font weight" not in str(record.msg)


def _characters(path: str) -> set[int]:
    try:
        return set(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # a bitmap font, or a damaged one
        return set()


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(draft, format=path.suffix[1:].lower())
