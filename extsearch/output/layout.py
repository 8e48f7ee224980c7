"""Places for a dense graph's vertices and labels that keep them apart."""

from collections.abc import Iterator

import networkx
import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
Box = tuple[float, float, float, float]  # left, bottom, right, top


def spread(count: int, edges: NDArray[np.intp], aspect: float) -> Points:
    """Points in the unit square. Communities are so dense that force layouts bunch them up, so
    Lloyd's relaxation then gives each vertex an equal share of an ellipse."""
    graph = networkx.empty_graph(count)
    graph.add_edges_from(edges.tolist())
    lengths = dict(networkx.all_pairs_shortest_path_length(graph))
    apart = 1.5 + max(max(row.values()) for row in lengths.values())
    distances = {a: {b: lengths[a].get(b, apart) for b in graph} for a in graph}
    start = networkx.spring_layout(graph, seed=1)
    placed = networkx.kamada_kawai_layout(graph, dist=distances, pos=start)
    points: Points = np.array([placed[vertex] for vertex in range(count)])
    points -= points.mean(axis=0)
    points[:] = points @ np.linalg.svd(points, full_matrices=False)[2].T  # the long way across
    points /= np.maximum(np.abs(points).max(axis=0), 1e-9)
    axis = np.linspace(-1, 1, 90)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    grid = grid[(np.abs(grid) ** 2.6).sum(axis=1) <= 1]
    stretch = np.array([aspect / 1.6, 1])  # labels are wide, so rows count for more than columns
    for _ in range(6 if networkx.number_connected_components(graph) > 1 else 25):
        nearest = (((grid[:, None] - points) * stretch) ** 2).sum(axis=2).argmin(axis=1)
        shares = np.bincount(nearest, minlength=count)
        for side in range(2):
            centres = np.bincount(nearest, grid[:, side], count) / np.maximum(shares, 1)
            points[:, side] = np.where(shares, centres, points[:, side])
    points += 1
    points /= 2
    return points


def label_places(x: float, y: float, gap: float, width: float, height: float) -> Iterator[Box]:
    """Boxes around a point, the best first: below, above, right, left."""
    yield x - width / 2, y - gap - height, x + width / 2, y - gap
    yield x - width / 2, y + gap, x + width / 2, y + gap + height
    yield x + gap, y - height / 2, x + gap + width, y + height / 2
    yield x - gap - width, y - height / 2, x - gap, y + height / 2


def overlaps(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
