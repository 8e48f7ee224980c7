"""Seeded graphs, as edge lists: python -m bench.generate rmat --scale 21 [-o FILE]

A family takes a scale, a number of lines and a seed, and yields blocks of edges between the ids
below 2^scale. Those that have no randomness ignore the lines and the seed.
"""

import argparse
import contextlib
import functools
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from bench import communities, kernels

_generate = kernels.load("bench._generate")

Edges = NDArray[np.int64]
QUADRANTS = np.array([[0.57, 0.19], [0.19, 0.05]])  # R-MAT's chances, as in Graph500
LINES_PER_ID = 16  # also as in Graph500
_LEVELS_PER_DRAW = 6  # of R-MAT's recursion; the kernel is written for this many
_BLOCK = 2**16  # edges
_LONGEST_ID = 20  # bytes: 19 digits and a separator
_OVERRUN = 24  # bytes that the kernel may write past the last id


def _blocks(count: int) -> Iterator[NDArray[np.int64]]:
    return (np.arange(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK))


def _alias_table(chances: NDArray[np.float64]) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Walker's method: cell i stays with chance keep[i] / 2^32, or else becomes alias[i]."""
    mass = chances * len(chances)
    alias = np.arange(len(chances), dtype=np.uint32)
    light, heavy = list(np.flatnonzero(mass < 1)), list(np.flatnonzero(mass >= 1))
    while light and heavy:
        cell, donor = light.pop(), heavy.pop()
        alias[cell] = donor
        mass[donor] -= 1 - mass[cell]
        (light if mass[donor] < 1 else heavy).append(donor)
    return (np.minimum(mass, 1) * (2**32 - 1)).astype(np.uint32), alias


def rmat(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    """Skewed degrees around one dense core. Ids are shuffled."""
    table = _alias_table(functools.reduce(np.kron, [QUADRANTS] * _LEVELS_PER_DRAW).ravel())
    for first in range(0, lines, _BLOCK):
        edges = np.empty((min(_BLOCK, lines - first), 2), np.int64)
        _generate.rmat(scale, seed, first, *table, edges)
        yield edges


def uniform(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    random = np.random.default_rng(seed)
    return (random.integers(2**scale, size=(len(block), 2)) for block in _blocks(lines))


def grid(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    """Each cell is joined to the one on its right and the one below. The lines are sorted."""
    width = 2 ** (scale // 2)
    for cells in _blocks(2**scale):
        edges = np.column_stack([cells, cells + 1, cells, cells + width]).reshape(-1, 2)
        inside = np.column_stack([(cells + 1) % width > 0, cells + width < 2**scale])
        yield edges[inside.ravel()]


def path(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    return (np.column_stack([block, block + 1]) for block in _blocks(2**scale - 1))


def star(scale: int, lines: int, seed: int) -> Iterator[Edges]:
    return (np.column_stack([0 * block, block + 1]) for block in _blocks(2**scale - 1))


def ring_lattice(vertices: int, degree: int) -> Edges:
    """Vertices on a circle, each joined to the `degree` nearest."""
    first = np.repeat(np.arange(vertices), degree // 2)
    steps = np.tile(np.arange(1, degree // 2 + 1), vertices)
    return np.column_stack([first, (first + steps) % vertices])


def triangulated_grid(width: int) -> Edges:
    """A square grid with one diagonal in each square, so that an inner vertex has degree 6."""
    cells = np.arange(width * width).reshape(width, width)
    across = cells[:, :-1], cells[:, 1:]
    down = cells[:-1], cells[1:]
    diagonal = cells[:-1, :-1], cells[1:, 1:]
    sides = [np.stack(ends, axis=-1).reshape(-1, 2) for ends in (across, down, diagonal)]
    return np.concatenate(sides)


FAMILIES: dict[str, Callable[[int, int, int], Iterator[Edges]]] = {
    family.__name__: family
    for family in (communities.social, communities.teams, uniform, grid, rmat, path, star)
}
# The seeds of the graphs that the docs measure.
SEEDS = dict.fromkeys(FAMILIES, 1) | {"social": 11, "teams": 11}


def standard(family: str, scale: int) -> Iterator[Edges]:
    """The graph that a family's name and a scale stand for, as in "social 21"."""
    return FAMILIES[family](scale, LINES_PER_ID * 2**scale, SEEDS[family])


def write(blocks: Iterable[Edges], out: BinaryIO, prefix: str = "") -> None:
    """Write a line for each edge, with `prefix` before each id."""
    buffer = np.empty(2 * _BLOCK * (_LONGEST_ID + len(prefix)) + _OVERRUN, np.uint8)
    for edges in blocks:
        for start in range(0, len(edges), _BLOCK):
            size = _generate.format_lines(edges[start : start + _BLOCK], prefix.encode(), buffer)
            out.write(buffer[:size].data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("--scale", type=int, required=True, help="there are 2^scale ids")
    parser.add_argument("--lines", type=int, help="default: 16 for each id")
    parser.add_argument("--seed", type=int, help="default: that of the benchmarks")
    parser.add_argument("--prefix", default="", help="put before each id, which makes it text")
    parser.add_argument("-o", "--output", type=Path, help="default: standard output")
    given = parser.parse_args()
    lines = given.lines or LINES_PER_ID * 2**given.scale
    seed = SEEDS[given.family] if given.seed is None else given.seed
    blocks = FAMILIES[given.family](given.scale, lines, seed)
    out = given.output.open("wb") if given.output else sys.stdout.buffer
    with contextlib.suppress(BrokenPipeError), out:
        write(blocks, out, given.prefix)


if __name__ == "__main__":
    main()
