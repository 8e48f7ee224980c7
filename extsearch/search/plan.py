"""How a search divides its budget between vertices, decoded chunks and edges."""

from extsearch.base.budget import MIB
from extsearch.base.errors import BudgetError
from extsearch.base.resources import Resources
from extsearch.store.reader import OpenStore

VERTEX_BYTES = 48  # promised
_HELD_VERTEX_BYTES = 42  # the peeler's 17, the forest's 21, and 4 to list or label members
_BUFFER_BYTES = 8 * MIB  # output batches, and pages that are only partly used
_LEAST_CACHE = 4 * MIB
_LEAST_EDGE_ROOM = 2 * MIB


class Plan:
    """Only the vertices of the loaded prefix cost memory, so the room for edges starts large."""

    def __init__(self, resources: Resources, store: OpenStore, least_degree: int) -> None:
        self.resources, self._vertices = resources, store.metadata.vertices
        self._held = _HELD_VERTEX_BYTES + 8 / (least_degree + 1)
        chunks_in_use = 32 * store.arrays["neighbors"].chunk
        self._fixed = _BUFFER_BYTES + _LEAST_CACHE + _LEAST_EDGE_ROOM + chunks_in_use
        self._room = resources.budget.room - self._fixed
        self._more_cache = max(self._room - VERTEX_BYTES * self._vertices, 0) // 4
        self.cache_bytes = _LEAST_CACHE + self._more_cache
        self.capacity = min(self._room // VERTEX_BYTES, self._vertices)

    def edge_room(self, vertices: int) -> int:
        return (
            _LEAST_EDGE_ROOM + self._room - self._more_cache - self._state(vertices, self.capacity)
        )

    def _state(self, vertices: int, capacity: int) -> int:
        """Each array may have touched only part of its last huge page."""
        used = self._held * vertices
        return int(min(used + min(used, 16 * MIB), self._held * capacity))

    def refuse_vertices(self) -> BudgetError:
        needed = self._fixed + VERTEX_BYTES * self._vertices
        return self.resources.budget.refuse(needed, f"this search over {self._vertices:,} vertices")

    def refuse_edges(self, vertices: int, size: int, purpose: str) -> BudgetError:
        room = max(self._state(vertices, self._vertices) + size, VERTEX_BYTES * vertices)
        room += max(room - VERTEX_BYTES * self._vertices, 0) // 3  # the cache takes a quarter
        return self.resources.budget.refuse(self._fixed + room, purpose)
