"""Writes figures and tables into Markdown pages.

A page marks each section that the benchmark owns with `<!-- name -->` and `<!-- /name -->`. A row's
first cell is its name, by which a later run finds and replaces it.
"""

import contextlib
import os
import platform
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PERFORMANCE = DOCS / "performance.md"
EVALUATION = DOCS / "how-it-works/evaluation.md"

Cells = Sequence[str | None]  # None stands for a cell that was not measured this time


@dataclass(frozen=True)
class Table:
    section: str
    header: Sequence[str]
    page: Path = PERFORMANCE

    def rows(self) -> list[list[str]]:
        lines = _section(self.page, self.section)["content"].splitlines()
        return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]

    def merge(self, row: Cells, position: Callable[[str], tuple[int, ...]]) -> None:
        """Put a row in the place of the one with its name, and keep the others.

        Rows are sorted by the `position` of their names; a new one comes last among its equals.
        """
        rows = {kept[0]: kept for kept in self.rows() if len(kept) == len(self.header)}
        earlier = rows.get(str(row[0]), [""] * len(self.header))
        merged = [old if new is None else new for old, new in zip(earlier, row, strict=True)]
        rows[merged[0]] = merged
        ordered = [rows[name] for name in sorted(rows, key=position)]
        replace_section(self.page, self.section, table(self.header, ordered))


def _section(page: Path, name: str) -> re.Match[str]:
    pattern = f"<!-- {name} -->\n(?P<content>.*?)<!-- /{name} -->"
    found = re.search(pattern, page.read_text(), re.DOTALL)
    if found is None:
        raise LookupError(f"{page} lacks the markers <!-- {name} --> and <!-- /{name} -->")
    return found


def replace_section(page: Path, name: str, content: str) -> None:
    found = _section(page, name)
    start, end = found.span("content")
    page.write_text(f"{found.string[:start]}{content}\n{found.string[end:]}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{table(header, rows)}\n", flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def machine() -> str:
    gibibytes = psutil.virtual_memory().total / 2**30
    model = platform.machine()
    with contextlib.suppress(OSError, IndexError):
        model = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return (
        f"Measured on {os.cpu_count()} cores ({model}) with {gibibytes:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}."
    )


def _rounded(value: float) -> str:
    """Three significant digits, or all the whole ones, and never an exponent above."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{_rounded(seconds)} s" if seconds >= 1 else f"{_rounded(seconds * 1000)} ms"


def ratio(value: float) -> str:
    return f"{_rounded(value)}×"


def percent(share: float) -> str:
    return "under 0.01%" if share < 1e-4 else f"{_rounded(100 * share)}%"
