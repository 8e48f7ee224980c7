"""All of an order's edges, as a source for adjacency lists. Every pass reads them afresh."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

from extsearch.base.resources import Resources
from extsearch.search.adjacency.passes import Part
from extsearch.search.orders import Order, Stretch
from extsearch.store._rows import Rows


@dataclass
class FullScan:
    order: Order
    vertices: int  # all that the order has
    edge_room: int  # the bytes that the lists may take
    resources: Resources
    bytes_spilled: int = 0
    passes: int = 0

    def most_edges(self) -> int:
        return self.order.edges_within(self.vertices)

    def parts(self, most: int) -> list[Part]:
        stretches = self.order.stretches(0, self.vertices, most)
        return [functools.partial(self._rows, stretch) for stretch in stretches]

    def _rows(self, stretch: Stretch, start: int) -> Iterator[Rows]:
        self.passes += stretch.is_first
        title = f"reading the edges, pass {self.passes}"
        return stretch.rows(start, self.resources.progress, title)

    def room(self) -> int:
        return self.edge_room

    def free_room(self) -> bool:
        return False
