"""Builds the adjacency lists of the vertices that may be in a core, within any budget.

Passes over the rows first prune vertices of too low a degree. The survivors' lists are then filled
in memory, and whatever does not fit there goes to a scratch file. An entry of a list, which is one
end of an edge, takes a word.
"""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

from extsearch.base.budget import MIB
from extsearch.search.adjacency._adjacency import Adjacency
from extsearch.search.adjacency._list_file import ListFile
from extsearch.search.adjacency.passes import EdgeSource, Passes
from extsearch.search.memory.plan import Item
from extsearch.store._rows import WORD_BYTES

# A vertex's state, its degree, where its list starts, and a bit for whether it is present.
ADJACENCY_STATE = Item("degrees and lists", per_vertex=1 + 4 + 8 + 1 / 8)

# Another pruning pass is made if it would shrink the lists to this share of their size, or less.
# A pass costs a fraction of what building and peeling the lists does, and a still smaller one if
# they need a file. But pruning must stop somewhere: a path sheds only its two ends in each pass.
_WORTH_PRUNING_IN_MEMORY = 0.7
_WORTH_PRUNING_ON_DISK = 0.95
_FEW_WORDS = 2**12  # building so few takes less time than the Python around a pass
_LARGEST_WRITE = 16 * MIB  # Ctrl-C has to wait for a write


class Built(NamedTuple):
    has_lists: bool  # false if none of the vertices in question can be in the core
    unpruned_words: int  # the size that the lists would have had before any pruning, or more


@contextlib.contextmanager
def adjacency_lists(graph: Adjacency, source: EdgeSource, first: int = 0) -> Iterator[Built]:
    """Give `graph` its lists for as long as the block runs, unless pruning shows that no vertex
    from position `first` on is in the core."""
    graph.begin(source.vertices)
    passes = Passes(graph, source)
    try:
        words, unpruned_words = _prune(graph, passes, first)
        if words is not None and WORD_BYTES * words > passes.room and source.free_room():
            del passes  # so that two sets of lanes are never held
            passes = Passes(graph, source)
            words, _ = _prune(graph, passes, first)
            unpruned_words = 2 * source.most_edges()  # as the first count was of other rows
        with contextlib.ExitStack() as files:
            if words is not None:
                _fill(graph, source, passes, words, files)
            del passes  # to free the lanes' memory
            yield Built(words is not None, unpruned_words)
    finally:
        graph.end()


def _prune(graph: Adjacency, passes: Passes, first: int) -> tuple[int | None, int]:
    """Count degrees and prune, for as long as that pays. Returns the words that the lists will
    take, or None if no vertex from `first` on is left, and the words of the first count."""
    room_words = passes.room // WORD_BYTES
    unpruned_words = 0
    while True:
        passes.count_degrees()
        words, words_if_pruned, last_survivor = graph.degree_sums()
        unpruned_words = unpruned_words or words
        if last_survivor < first:
            return None, unpruned_words
        worth_it = _WORTH_PRUNING_IN_MEMORY if words <= room_words else _WORTH_PRUNING_ON_DISK
        if words_if_pruned > worth_it * words or words <= min(room_words, _FEW_WORDS):
            return words, unpruned_words
        graph.prune()


def _fill(
    graph: Adjacency, source: EdgeSource, passes: Passes, words: int, files: contextlib.ExitStack
) -> None:
    """Fill the lists a slab at a time. The last slab is as large as the room allows, and stays in
    memory. Those before it go to a scratch file, which `files` will close."""
    slab_words = max(min(words, passes.room // WORD_BYTES), 1)
    spilled_words = max(words - slab_words, 0)
    graph.allocate(slab_words)
    spilled = None
    if spilled_words:
        file = files.enter_context(source.resources.scratch_file())
        for start in range(0, spilled_words, slab_words):
            passes.fill_slab(start, min(start + slab_words, spilled_words))
            with graph.filled_slab() as slab:
                for at in range(0, len(slab), _LARGEST_WRITE):
                    source.bytes_spilled += file.write(slab[at : at + _LARGEST_WRITE])
        file.flush()
        spilled = ListFile(file.fileno(), spilled_words, graph.vertices)
    passes.fill_slab(spilled_words, words)
    graph.finish(spilled)
