"""Places for a dense graph's vertices and labels that keep them apart."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, spatial  # type: ignore[import-untyped]
from scipy.sparse import csgraph  # type: ignore[import-untyped]

Points = NDArray[np.float64]
Box = tuple[float, float, float, float]  # left, bottom, right, top

_LEAST_SHARE = 5  # of the frame, in vertices, for a group however small


def arrange(
    groups: NDArray[np.intp], edges: NDArray[np.int32], aspect: float
) -> tuple[Points, dict[int, Box]]:
    """Gives each group of vertices a cell of a frame `aspect` wide and 1 high, in reading order."""
    points, (names, sizes) = np.zeros((len(groups), 2)), np.unique(groups, return_counts=True)
    graph = sparse.csr_array((np.ones(len(edges)), edges.T), (len(groups),) * 2)
    cells = dict(zip(names.tolist(), _cells(sizes + _LEAST_SHARE, aspect), strict=True))
    for group, (left, bottom, right, top) in cells.items():
        inside, size = np.flatnonzero(groups == group), np.array([right - left, top - bottom])
        unit = _spread(graph[inside][:, inside], size[0] / size[1])
        shrunk = 0.5 + (unit - 0.5) * (0.86 if len(cells) > 1 else 1)
        points[inside] = (left, bottom) + size * shrunk
    return points, cells


def _cells(shares: NDArray[np.intp], aspect: float) -> Iterator[Box]:
    """Rows of cells, each about as wide as labels like it."""
    rows = min(max(round(np.sqrt(1.3 * len(shares) / aspect)), 1), len(shares))
    row_of = (rows * (np.cumsum(shares) - shares / 2) / shares.sum()).astype(int)
    top = 1.0
    for row in np.unique(row_of):
        own = shares[row_of == row]
        bottom, sides = (
            top - own.sum() / shares.sum(),
            aspect * np.append(0, np.cumsum(own)) / own.sum(),
        )
        yield from (
            (left, bottom, right, top) for left, right in itertools.pairwise(sides.tolist())
        )
        top = bottom


def _spread(graph: Any, aspect: float) -> Points:
    """Points in the unit square, as far apart as they are in the graph. Communities are so dense
    that this bunches them up, so Lloyd's relaxation then gives each an equal share of the room."""
    count = graph.shape[0]
    points = _by_stress(graph) if count > 1 else np.zeros((1, 2))
    points -= points.mean(axis=0)
    if count > 1:
        points = points @ np.linalg.svd(points, full_matrices=False)[2].T  # the long way across
    # Equal shares by distance from the centre first, which Lloyd's steps would be slow to reach.
    points /= np.maximum(points.std(axis=0), 1e-9)
    radii = np.hypot(*points.T)
    points *= (np.sqrt((radii.argsort().argsort() + 0.5) / count) / np.maximum(radii, 1e-9))[
        :, None
    ]
    axis = np.linspace(-1, 1, max(90, int(4 * np.sqrt(count))))
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    grid = grid[(np.abs(grid) ** 2.6).sum(axis=1) <= 1]
    stretch = np.array([aspect / 1.6, 1])  # labels are wide, so rows count for more than columns
    for _ in range(25 if count < 200 else 6):
        nearest = spatial.cKDTree(points * stretch).query(grid * stretch)[1]
        shares = np.bincount(nearest, minlength=count)
        for side in range(2):
            centres = np.bincount(nearest, grid[:, side], count) / np.maximum(shares, 1)
            points[:, side] = np.where(shares, centres, points[:, side])
    return (points + 1) / 2


def _by_stress(graph: Any) -> Points:
    """Stress majorisation, in whole-matrix steps, which is quick for a page's 2,000 vertices."""
    hops = csgraph.shortest_path(graph, directed=False, unweighted=True).astype(np.float32)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    np.fill_diagonal(hops, np.inf)
    pull = 1 / hops**2
    points = np.random.default_rng(1).normal(size=(len(hops), 2)).astype(np.float32)
    for _ in range(200 if len(hops) < 200 else 40):
        push = np.subtract.outer(points[:, 0], points[:, 0]) ** 2
        push += np.subtract.outer(points[:, 1], points[:, 1]) ** 2
        push = 1 / (hops * np.sqrt(push + 1e-9))
        moved = pull @ points + push.sum(axis=1)[:, None] * points - push @ points
        points = moved / pull.sum(axis=1)[:, None]
    return points.astype(np.float64)


def label_places(x: float, y: float, gap: float, width: float, height: float) -> Iterator[Box]:
    """Boxes around a point, the best first: below, above, right, left."""
    yield x - width / 2, y - gap - height, x + width / 2, y - gap
    yield x - width / 2, y + gap, x + width / 2, y + gap + height
    yield x + gap, y - height / 2, x + gap + width, y + height / 2
    yield x - gap - width, y - height / 2, x - gap, y + height / 2


def overlaps(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
