"""What every picture shares."""

import warnings
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from extsearch.output.destination import replacing

INK, FAINT = "#222222", "#6b6b6b"
PALETTE = (
    *("#4477aa", "#ee6677", "#228833", "#ccbb44", "#66ccee"),
    *("#aa3377", "#ee7733", "#009988", "#997766", "#9988dd"),
)
STYLE: Any = {
    "font.size": 9,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "extsearch",
    "text.color": INK,
    "text.parse_math": False,
    "text.usetex": False,
}


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as draft, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(draft, format=path.suffix[1:].lower())
