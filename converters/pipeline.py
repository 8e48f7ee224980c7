"""The conversion, stage by stage: read, drop repeats, weigh, rank, sort by rank.

Memory is per-vertex arrays plus one piece of the edge list for each worker. Edges wait in scratch
files, where the page cache keeps as many as the machine has room for.
"""

from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from converters.blocks import Texts, spans
from converters.errors import OverBudget
from converters.ingest import Census, Job, ingest
from converters.memory import allocate
from converters.pagerank import Adjacency, pagerank
from converters.parallel import interruptibly, ordered_map
from converters.readers import Context
from converters.scratch import Scratch
from converters.sorting import Keys, Sorter, Workshop, sort_into_rows


class RankedGraph:
    """The result, in rank order: by weight, descending, then by id."""

    def __init__(self, shop: Workshop, census: Census, sorter: Sorter, proper_lines: int) -> None:
        self._shop, self._sorter = shop, sorter
        self.vertices = census["vertices"]
        self.text_ids, self.named = census["text_ids"], census["named"]
        self.threads = shop.threads
        self.self_loops = census["earlier_loops"] + census["lines"] - proper_lines
        self.edges_with_repeats = census["earlier_repeats"] + proper_lines

    def edges(self) -> Iterator[Keys]:
        """Each edge once, as (lower-ranked end << 32 | higher-ranked end), ascending."""
        partitions, progress = range(self._sorter.partitions), self._shop.progress
        progress.stage("writing the store", len(partitions))
        for done, blocks in enumerate(ordered_map(self._sorter.sorted, partitions, self.threads)):
            yield from blocks
            progress.reach(done + 1)

    def weights(self) -> Iterator[NDArray[np.float64]]:
        weights = self._shop.scratch.load("weights", np.float64)
        return (weights[vertices] for vertices in self._by_rank())

    def integer_ids(self) -> Iterator[NDArray[np.int64]]:
        ids = self._shop.scratch.load("ids", np.int64)
        return (ids[vertices] for vertices in self._by_rank())

    def texts(self, kind: Literal["ids", "names"]) -> Iterator[Texts]:
        texts = self._shop.scratch.load_texts(kind)
        name_of = self._shop.scratch.load("name-of", np.uint32) if kind == "names" else None
        for vertices in self._by_rank():
            yield from texts[vertices if name_of is None else name_of[vertices]].batches()

    def _by_rank(self) -> Iterator[NDArray[np.uint32]]:
        order = self._shop.scratch.load("by-rank", np.uint32)
        return (order[span] for span in spans(len(order)))


def rank_graph(job: Job, context: Context, identity: object | None) -> RankedGraph:
    """`identity` tells this job from any other, or is None if its input can't be read again."""
    shop = _open_workshop(context, identity)
    scratch, stage = shop.scratch, shop.scratch.stage
    census = stage("read", lambda: ingest(job, context, shop))
    if census["needed"] > context.allowance.room:
        raise OverBudget(census["needed"], f"{census['vertices']:,} vertices")
    for text, guess in census["notes"]:
        shop.progress.note(text, guess)
    pairs = [f"pairs-{piece}" for piece in range(census["pieces"])]

    if not isinstance(job.weights, str):
        # Given weights fix the ranks already, so one sort both orders and drops repeats.
        stage("rank", lambda: _rank(shop))
        sorter = _sorter(shop, "ranked", pairs, "mentions", "by-rank")
        proper_lines = stage("split", lambda: _scatter_pairs(shop, census, sorter, "by-rank"))
        return RankedGraph(shop, census, sorter, proper_lines)

    stage("number", lambda: _order_by_mentions(scratch))
    first = _sorter(shop, "numbered", pairs, "mentions", "by-mentions")
    proper_lines = stage("split", lambda: _scatter_pairs(shop, census, first, "by-mentions"))
    rows = [f"rows-{partition}" for partition in range(first.partitions)]
    stage("sort", lambda: sort_into_rows(shop, first, rows))
    stage("weigh", lambda: _weigh(shop, rows, job.weights == "degree", context.allowance.left()))
    stage("rank", lambda: _rank(shop))
    second = _sorter(shop, "ranked", rows, "degrees", "by-rank")
    stage("renumber", lambda: _scatter_rows(shop, second))
    return RankedGraph(shop, census, second, proper_lines)


def _open_workshop(context: Context, identity: object | None) -> Workshop:
    scratch, allowance = Scratch(context.scratch_folder), context.allowance
    journal = scratch.recover(identity) if identity is not None else None
    if journal and allowance.adopt_piece(journal["piece"]):
        piece = journal["piece"]
        context.progress.note(
            f"resuming an interrupted conversion after its {[*journal][-1]} stage"
        )
    else:
        piece = allowance.piece()
        scratch.begin(job=identity, piece=piece)
    return Workshop(scratch, piece, allowance.threads, context.progress)


def _sorter(shop: Workshop, name: str, pieces: list[str], loads: str, order: str) -> Sorter:
    load = partial(shop.scratch.load, dtype=np.uint32)
    return Sorter(shop, name, pieces, load(loads)[load(order)])


def _positions(scratch: Scratch, order: str) -> NDArray[np.uint32]:
    """Where each vertex stands in the order."""
    vertices = scratch.load(order, np.uint32)
    positions = allocate(len(vertices), np.uint32)
    for span in spans(len(vertices)):
        positions[vertices[span]] = np.arange(span.start, span.stop, dtype=np.uint32)
    return positions


def _order_by_mentions(scratch: Scratch) -> None:
    """Busy vertices go first, which keeps PageRank's random accesses in the cache."""
    keys = (~scratch.load("mentions", np.uint32)).astype(np.uint64)
    keys <<= 32
    keys |= np.arange(len(keys), dtype=np.uint32)
    interruptibly(keys.sort)
    scratch.save("by-mentions", keys.astype(np.uint32))


def _scatter_pairs(shop: Workshop, census: Census, sorter: Sorter, order: str) -> int:
    labels = _positions(shop.scratch, order)
    if census["merged"]:
        labels = labels[shop.scratch.load("merged", np.uint32)]
    return sorter.scatter("splitting edges", labels, as_rows=False)


def _scatter_rows(shop: Workshop, sorter: Sorter) -> int:
    labels = _positions(shop.scratch, "by-rank")[shop.scratch.load("by-mentions", np.uint32)]
    return sorter.scatter("renumbering by rank", labels, as_rows=True)


def _weigh(shop: Workshop, rows: list[str], by_degree: bool, room: int) -> None:
    shop.progress.stage("counting degrees", None)
    matrix = Adjacency(shop, rows, shop.scratch.size("mentions") // 4, room)
    degrees = matrix.degrees()
    weights = degrees.astype(np.float64) if by_degree else pagerank(shop, matrix, degrees)
    del matrix
    positions = _positions(shop.scratch, "by-mentions")
    shop.scratch.save("degrees", degrees[positions])
    shop.scratch.save("weights", weights[positions])


def _rank(shop: Workshop) -> None:
    shop.progress.stage("ranking vertices", None)
    by_id = shop.scratch.load("by-id", np.uint32)
    keys = shop.scratch.load("weights", np.float64)[by_id]
    np.negative(keys, out=keys)
    order = interruptibly(partial(np.argsort, keys)).view(np.uint64)
    # Sorting again by (tie class, place in id order) is several times faster than a stable sort.
    classes, last = 0, keys[order[0]]
    for span in spans(len(order)):
        run = keys[order[span]]
        numbers = classes + np.cumsum(run != np.append(last, run[:-1]), dtype=np.uint64)
        order[span] |= numbers << 32
        classes, last = int(numbers[-1]), run[-1]
    interruptibly(order.sort)
    shop.scratch.save("by-rank", by_id[order.view(np.uint32)[::2]])
