"""What a conversion needs of its budget: per-vertex state, and each worker's piece of the edges.

The stages run one after another, so each figure is that of the hungriest stage.
"""

from extsearch.base.budget import MIB, Budget

BUFFER_BYTES = 28 * MIB  # parser blocks in flight, the writer's chunks, allocator slack
# PageRank holds 20 for its vectors and 8 for one thread's values and sums; reading holds 8 for an
# id, up to 16 for its slots and 8 for its mentions and name. The rest is room for pieces of edges.
VERTEX_BYTES = 48
# More for each vertex where influence follows directions or edge weights, whose solver has twice
# as many vectors.
FLOW_BYTES = 32
TEXT_BYTES = 16  # for each text id or name, beside its characters: an offset, and its slots

_THREAD_BYTES = 32 * MIB  # a thread is started only for this much room, to cover its buffers
_WORKER_BYTES_PER_EDGE = 32  # one piece being read, one being written, one waiting
# Pieces fill at most a quarter of the room. They are large only in the stages that hold well under
# VERTEX_BYTES a vertex.
_ROOM_PER_EDGE = 4 * _WORKER_BYTES_PER_EDGE
_SMALLEST_PIECE = 2**16  # smaller ones would make too many files
_LARGEST_PIECE = 2**22  # leaves a graph of middling size enough pieces to keep the threads busy

_SLAB_PIECES = _WORKER_BYTES_PER_EDGE // 8  # so a slab takes no more than one worker's pieces
_MOST_SLAB_ENTRIES = 2**32 - 1  # its member lists have 32-bit offsets
_JOINED_VERTEX_BYTES = 8 + 4  # the work before it, and its degree
_GROUP_BYTES = 4 + 1 + 4  # its size, whether it is used, and where its members start


def state_bytes(vertices: int, texts: int = 0, characters: int = 0) -> int:
    """The memory for a graph with this many text ids and names, of `characters` bytes in all."""
    return BUFFER_BYTES + VERTEX_BYTES * vertices + TEXT_BYTES * texts + characters


def slab_entries(piece: int, vertices: int) -> int:
    """How many entries of sorted rows a projection or a removal holds at once.

    No row is longer than there are `vertices`, which in a projection include the groups. An entry
    takes 4 bytes, and 8 while a projection turns the rows into member lists.
    """
    return min(_SLAB_PIECES * piece + vertices, _MOST_SLAB_ENTRIES)


def projection_bytes(vertices: int, groups: int, piece: int) -> int:
    """What a projection holds while it makes edges, apart from each thread's own arrays."""
    slab = 4 * slab_entries(piece, vertices + groups)
    return BUFFER_BYTES + slab + _JOINED_VERTEX_BYTES * vertices + _GROUP_BYTES * groups


def most_threads(budget: Budget) -> int:
    return max(budget.room // _THREAD_BYTES, 1)


def piece(budget: Budget, threads: int) -> int:
    """How many edges each of the threads is to take at a time."""
    affordable = budget.room // (_ROOM_PER_EDGE * threads)
    return max(_SMALLEST_PIECE, min(affordable, _LARGEST_PIECE))


def threads_for(size: int, budget: Budget, threads: int) -> int:
    """How many of the threads can each hold a piece of `size` edges, which may be none."""
    if size <= piece(budget, threads):
        return threads
    return min(threads, budget.room // (_ROOM_PER_EDGE * size))
