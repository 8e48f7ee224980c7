"""The stages that turn memberships, which each put a vertex in a group, into edges.

The first sorts them into a row of distinct groups for each vertex, which tells the groups' sizes.
The second joins the vertices that share enough groups, and writes those edges as pairs. From there
on, the conversion goes as if it had read them from a file.

If the groups give a quicker way to the vertices' weights than the edges do, a third stage takes it.
"""

from collections.abc import Iterator
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate, trim_heap
from extsearch.base.resources import Resources
from extsearch.base.threads import Crew
from extsearch.base.wording import argument
from extsearch_converters.job import Job
from extsearch_converters.stages.audit import repeats_note
from extsearch_converters.stages.influence.adjacency import PlainMatrix, TiledGraph
from extsearch_converters.stages.influence.pagerank import pagerank
from extsearch_converters.stages.influence.weigh import matrix_room
from extsearch_converters.stages.numbering.ids import count_mentions
from extsearch_converters.stages.projection import cliques
from extsearch_converters.stages.projection._cliques import add_cliques
from extsearch_converters.stages.projection.group_sizes import GroupSizes
from extsearch_converters.stages.projection.product import Product
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.census import Census
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.settings import settings
from extsearch_converters.stages.sorting import partitions
from extsearch_converters.stages.sorting.orders import Orders
from extsearch_converters.stages.sorting.pieces import PairWriter, pair_bytes_for, pair_files
from extsearch_converters.stages.sorting.rows import SavedRows, sorted_rows
from extsearch_converters.stages.sorting.sorter import Sorter

# How the names of its scratch files start.
_UNSORTED, _SORTED, _EDGES = "memberships", "grouped", "projected"
_MOST_MENTIONS = np.iinfo(np.uint32).max
# Each later stage deletes its input as it goes, so an edge takes the most disk either as a pair, or
# at the end, as a record of the last sort beside its share of the store.
_LAST_SORT_BYTES = 5 + 2
_WEIGHT_BYTES = 8  # beside a pair


class MembershipCounts(TypedDict):
    """What the first stage found. The journal keeps it."""

    repeats: int  # the rows that repeated a membership
    notes: list[tuple[str, bool]]  # each one's text, and whether it is a guess


class Projection:
    """`census` is that of reading the input, whose pairs are as `RowFiles` wrote them."""

    def __init__(self, job: Job, census: Census, resources: Resources, scratch: Scratch) -> None:
        assert census["groups"] is not None
        self._job = job
        self._census = census
        self._groups = census["groups"]
        self._vertices = census["vertices"]
        self._resources = resources
        self._scratch = scratch
        self._arrays = Arrays(scratch)
        self._memberships = SavedRows(scratch, _SORTED)
        self._sizes = scratch.array(f"{_SORTED}-sizes", np.uint32)

    def sort_memberships(self) -> MembershipCounts:
        """Save each vertex's groups, and each group's size.

        An edge is sorted into the row of its larger end. So the groups are labelled first, and then
        the vertices. After those comes one label for all the vertices that were removed.
        """
        groups = self._groups["count"]
        kept = range(groups, groups + self._vertices)
        loads = allocate(kept.stop + 1, np.uint32)
        rows = int(self._arrays.member_mentions.read_into(loads[kept.start : kept.stop]).sum())
        loads[-1] = min(self._census["lines"] - rows, _MOST_MENTIONS)
        cut = partitions.cut(loads, self._scratch.piece, by_column=False)
        del loads
        pieces = pair_files(self._census["pairs"], self._scratch)
        sorter = Sorter(self._scratch, _UNSORTED, pieces, cut)
        sorter.scatter(self._labels(), self._resources, "splitting memberships")
        distinct = self._memberships.save(
            sorted_rows(sorter, self._resources, "sorting memberships"), kept
        )
        del sorter
        self._sizes.save(self._count_members())
        notes = self._group_sizes().notes()
        if doubt := repeats_note(rows, distinct):
            notes.append((doubt, True))
        return MembershipCounts(repeats=rows - distinct, notes=notes)

    def discard_unsorted(self) -> None:
        """Call this once the journal has the first stage."""
        self._scratch.discard(_UNSORTED)

    def make_edges(self, counts: MembershipCounts) -> Census:
        """Write the edges, unless they would not fit the disk. Returns the census of those.

        If that says that the vertices are weighed, though no weights were given, call `weigh`.
        """
        options, scratch = self._job.options, self._scratch
        scratch.discard(_EDGES)  # an interrupted run's, which would count against the disk
        self._resources.progress.stage("counting pairs", None)
        sizes = self._group_sizes()
        product = self._product(sizes, options.least_shared)
        self._require_disk(product, sizes)
        degrees = allocate(self._vertices, np.uint32)
        writer = PairWriter(scratch, _EDGES, self._vertices, weighted=options.follows_flow)
        try:
            for edges in product.edges(options.follows_flow, self._resources, "joining members"):
                count_mentions(edges.ends, degrees)
                writer.append(edges.ends, edges.weights)
        finally:
            writer.finish()
        if not self._job.without:  # or else they are counted once those edges have gone
            self._arrays.mentions.save(degrees)
        return self._census | {
            "pairs": writer.pairs,
            "lines": writer.count,
            "merged": False,
            "weighed": self._census["weighed"] or self._can_weigh(product, writer.count),
            "weight_bytes": writer.weight_bytes if options.follows_flow else 0,
            "groups": None,
            "earlier_repeats": counts["repeats"],
            "notes": [] if writer.count else [(self._why_no_edges(sizes), True)],
        }

    def weigh(self, resident_at_start: int) -> None:
        """Save `degrees` and `weights`. The process held `resident_at_start` bytes at first."""
        degrees = self._arrays.mentions.load()  # the same thing, as no edge is repeated
        self._arrays.degrees.save(degrees)
        if self._job.weights == "degree":
            self._arrays.weights.save(degrees.astype(np.float64))
            return
        files = cliques.write_blocks(self._clique_blocks(), self._scratch, f"{_SORTED}-cliques")
        trim_heap()
        room = matrix_room(self._job, self._resources, self._vertices, resident_at_start)
        room += degrees.nbytes  # which it has counted both as resident and as the solver's
        with Crew(self._resources.threads) as crew:
            graph = TiledGraph(files, self._vertices)
            matrix = PlainMatrix(graph, degrees, room, crew, add_cliques)
            self._arrays.weights.save(pagerank(matrix, crew, self._resources.progress))

    def discard_sorted(self) -> None:
        """Call this once the journal has the last of these stages."""
        self._scratch.discard(_SORTED)

    def _product(self, sizes: GroupSizes, least: int) -> Product:
        return Product(self._memberships, self._vertices, sizes.is_used, least, self._scratch.piece)

    def _can_weigh(self, product: Product, edges: int) -> bool:
        """Whether `weigh` applies to the `edges` that the product gave, and saves time."""
        options = self._job.options
        if options.follows_flow or self._job.without:
            return False
        if self._job.weights == "degree":
            return True
        if options.least_shared > 1 or not product.fits_one_slab:
            return False
        # Each edge to correct has a pair to spare, so those pairs bound the corrections.
        corrections = product.pairs - edges
        fits_the_disk = corrections * cliques.CORRECTION_BYTES <= self._scratch.free_bytes()
        return corrections <= settings.most_corrections_per_edge * edges and fits_the_disk

    def _clique_blocks(self) -> Iterator[cliques.Block]:
        sizes = self._group_sizes()
        members = self._product(sizes, least=1).member_lists()
        yield from cliques.group_blocks(members, self._scratch.piece)
        del members
        overlaps = self._product(sizes, least=2)
        for edges in overlaps.edges(True, self._resources, "finding overlaps"):
            yield cliques.correction_block(edges)

    def _labels(self) -> NDArray[np.uint32]:
        """The label for each number in the pairs, where vertex v is 2v and group g is 2g + 1."""
        arrays, orders = self._arrays, Orders(self._resources.threads)
        if self._census["removed"]["vertices"]:
            vertices = arrays.remaining.load()
            np.minimum(vertices, self._vertices, out=vertices)  # ABSENT becomes the last label
        else:
            vertices = np.arange(self._vertices, dtype=np.uint32)
        if self._census["merged"]:
            vertices = orders.gather(vertices, arrays.merged.load())
        vertices += self._groups["count"]
        if self._groups["merged"]:
            groups = arrays.merged_groups.load()
        else:
            groups = np.arange(self._groups["count"], dtype=np.uint32)
        labels = allocate(2 * max(len(vertices), len(groups)), np.uint32)
        labels[0::2][: len(vertices)] = vertices
        labels[1::2][: len(groups)] = groups
        return labels

    def _count_members(self) -> NDArray[np.uint32]:
        sizes = allocate(self._groups["count"], np.uint32)
        for rows in self._memberships.cut(self._scratch.piece):
            count_mentions(self._memberships.load(rows).entries, sizes)
        return sizes

    def _group_sizes(self) -> GroupSizes:
        return GroupSizes(self._sizes.load(), self._group_id, self._job.options)

    def _group_id(self, group: int) -> bytes | int:
        if self._groups["text_ids"]:
            return self._arrays.text_group_ids.at(group)
        return int(self._arrays.integer_group_ids.read(group, group + 1)[0])

    def _require_disk(self, product: Product, sizes: GroupSizes) -> None:
        """Refuse edges that would not fit the scratch disk.

        Each takes as many pairs as its ends share groups, which bounds their number. Where groups
        overlap, or many must be shared, they are far fewer. So a sample has the last word.
        """
        options, free = self._job.options, self._scratch.free_bytes()
        pair_bytes = pair_bytes_for(self._vertices) + (_WEIGHT_BYTES if options.follows_flow else 0)
        edge_bytes = max(pair_bytes, _LAST_SORT_BYTES)
        most_edges = product.pairs // options.least_shared
        if most_edges * edge_bytes <= free:
            return
        edges = min(product.estimate_edges(), most_edges)
        if edges * edge_bytes > free:
            place = f"the disk of {options.tmp or options.store}"
            raise sizes.refusal(edges, edge_bytes, free, place)

    def _why_no_edges(self, sizes: GroupSizes) -> str:
        if sizes.pairs:
            cause = f"no two vertices share {self._job.options.least_shared:,} groups"
            mend = f"lower {argument('--min-shared')}"
        elif not sizes.is_used.all():
            cause = "every group with two members or more was ignored"
            mend = f"raise {argument('--max-group')}"
        else:
            cause = "no group has two members"
            mend = f"check the first row, and see {argument('--project')}"
        return f"{cause}, so the graph has no edges; {mend}"
