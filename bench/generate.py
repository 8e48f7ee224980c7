"""Seeded graphs, as edge lists: python -m bench.generate rmat --scale 21 [-o FILE]"""

import argparse
import contextlib
import functools
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from bench import _generate

Edges = NDArray[np.int64]
QUADRANTS = np.array([[0.57, 0.19], [0.19, 0.05]])
_BLOCK = 2**16


def _blocks(count: int) -> Iterator[NDArray[np.int64]]:
    return (np.arange(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK))


def _alias_table(chances: NDArray[np.float64]) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Walker's method: cell i stays with chance keep[i] / 2^32, or else becomes alias[i]."""
    mass, alias = chances * len(chances), np.arange(len(chances), dtype=np.uint32)
    light, heavy = list(np.flatnonzero(mass < 1)), list(np.flatnonzero(mass >= 1))
    while light and heavy:
        cell, donor = light.pop(), heavy.pop()
        alias[cell] = donor
        mass[donor] -= 1 - mass[cell]
        (light if mass[donor] < 1 else heavy).append(donor)
    return (np.minimum(mass, 1) * (2**32 - 1)).astype(np.uint32), alias


def rmat(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    """2^scale ids, shuffled."""
    table = _alias_table(functools.reduce(np.kron, [QUADRANTS] * 6).ravel())
    for first in range(0, lines, _BLOCK):
        edges = np.empty((min(_BLOCK, lines - first), 2), np.int64)
        _generate.rmat(scale, seed, first, *table, edges)
        yield edges


def uniform(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    random = np.random.default_rng(seed)
    return (random.integers(2**scale, size=(len(block), 2)) for block in _blocks(lines))


def grid(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    """Already sorted. `lines` and `seed` play no part here, or below."""
    width = 2 ** (scale // 2)
    for cells in _blocks(2**scale):
        edges = np.column_stack([cells, cells + 1, cells, cells + width]).reshape(-1, 2)
        inside = np.column_stack([(cells + 1) % width > 0, cells + width < 2**scale])
        yield edges[inside.ravel()]


def path(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    return (np.column_stack([block, block + 1]) for block in _blocks(2**scale - 1))


def star(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    return (np.column_stack([0 * block, block + 1]) for block in _blocks(2**scale - 1))


FAMILIES: dict[str, Callable[[int, int, int], Iterator[Edges]]] = {
    family.__name__: family for family in (rmat, uniform, grid, path, star)
}


def write(blocks: Iterable[Edges], out: BinaryIO, prefix: str = "") -> None:
    buffer = np.empty(4 * _BLOCK * (20 + len(prefix)) + 24, np.uint8)
    for edges in blocks:
        out.write(buffer[: _generate.format_lines(edges, prefix.encode(), buffer)].data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("--scale", type=int, required=True, help="there are 2^scale ids")
    parser.add_argument("--lines", type=int, help="default: 16 for each id")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--prefix", default="", help="put before each id, which makes it text")
    parser.add_argument("-o", "--output", type=Path, help="default: standard output")
    given = parser.parse_args()
    blocks = FAMILIES[given.family](given.scale, given.lines or 16 << given.scale, given.seed)
    out = given.output.open("wb") if given.output else sys.stdout.buffer
    with contextlib.suppress(BrokenPipeError), out:
        write(blocks, out, given.prefix)


if __name__ == "__main__":
    main()
