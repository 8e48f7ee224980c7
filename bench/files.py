"""Writes the files that conversions read."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bench import generate


def edge_list(path: Path, blocks: Iterable[generate.Edges], prefix: str = "") -> Path:
    """The file takes its name only when it is whole, so a cache never holds part of a graph."""
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        generate.write(blocks, file, prefix)
    return partial.replace(path)


def columns(path: Path, *values: object, delimiter: str = " ") -> Path:
    """Write arrays side by side, with no header and no quotes."""
    import pyarrow.csv

    table = pyarrow.table(list(values), names=[str(place) for place in range(len(values))])
    plain = pyarrow.csv.WriteOptions(
        include_header=False, delimiter=delimiter, quoting_style="none"
    )
    pyarrow.csv.write_csv(table, path, plain)
    return path


def random_weights(path: Path, ids: int) -> Path:
    """A weight of 17 digits for each id from 0 up to `ids`."""
    return columns(path, np.arange(ids), np.random.default_rng(1).random(ids))


def weighted_rmat(path: Path, scale: int, whole: bool) -> Path:
    """R-MAT with a random weight on each line: a whole one up to 100, or else a fraction."""
    pairs = np.concatenate(list(generate.standard("rmat", scale)))
    random = np.random.default_rng(1)
    weights = random.integers(1, 101, len(pairs)) if whole else random.random(len(pairs))
    return columns(path, *pairs.T, weights)


def warm(path: Path) -> None:
    """Read a file or a folder, off the clock, so that no run pays for the disk by coming first."""
    for one in filter(Path.is_file, [path, *path.rglob("*")]):
        with one.open("rb") as file:
            while file.read(2**24):
                pass
