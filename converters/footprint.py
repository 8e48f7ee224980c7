"""What a conversion needs of its budget: per-vertex state, and each worker's piece of the edges."""

from extsearch.base.budget import MIB, Budget

BUFFER_BYTES = 28 * MIB  # parser blocks in flight, the writer's chunks, allocator slack
VERTEX_BYTES = 48
FLOW_BYTES = 32  # more for each vertex, where influence follows directions or edge weights
TEXT_BYTES = 16  # for each text id or name, beside its characters
_THREAD_BYTES = 32 * MIB
_WORKER_BYTES_PER_EDGE = 32  # one piece being read, one being written, one waiting
_SMALLEST_PIECE = 2**16
_LARGEST_PIECE = 2**22


def state_bytes(vertices: int, texts: int = 0, characters: int = 0) -> int:
    return BUFFER_BYTES + VERTEX_BYTES * vertices + TEXT_BYTES * texts + characters


def most_threads(budget: Budget) -> int:
    return max(budget.room // _THREAD_BYTES, 1)


def piece(budget: Budget, threads: int) -> int:
    """Edges a worker takes at a time. Pieces fill at most a quarter of the room: they are large
    only in stages that hold well under VERTEX_BYTES a vertex."""
    affordable = budget.room // (4 * _WORKER_BYTES_PER_EDGE * threads)
    return max(_SMALLEST_PIECE, min(affordable, _LARGEST_PIECE))


def threads_for(size: int, budget: Budget, threads: int) -> int:
    """How many of the threads can hold a piece of this size, which may be none."""
    if size <= piece(budget, threads):
        return threads
    return min(threads, budget.room // (4 * _WORKER_BYTES_PER_EDGE * size))
