"""The one pass over the input: number the vertices, spool the edges, attach weights and names.

The lists of what to remove are read here too, while the ids are at hand. The vertices go at once,
so that they need no weight and leave no name. The edges go in later stages.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import trim_heap
from extsearch.base.errors import InputError, marked, quoted
from extsearch.base.resources import Resources
from extsearch.base.threads import behind
from extsearch_converters.blocks import Block, Flow, Ids, Links, Texts, Vertices, simplest
from extsearch_converters.job import Job
from extsearch_converters.reading import Reading, Source
from extsearch_converters.stages.audit import Audit
from extsearch_converters.stages.numbering.arcs import Arcs
from extsearch_converters.stages.numbering.attributes import assign_names, assign_weights
from extsearch_converters.stages.numbering.ids import IntegerTable, in_id_order
from extsearch_converters.stages.numbering.removal_lists import remove_vertices, spool_listed_edges
from extsearch_converters.stages.numbering.row_files import RowFiles
from extsearch_converters.stages.numbering.survey import refuse_budget
from extsearch_converters.stages.numbering.vertices import DeclaredVertices, Full, VertexSet
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.census import Census, EdgeList, Groups, Removals
from extsearch_converters.stages.scratch.journal import Scratch

_MOST_INPUTS_NAMED = 5  # in a message


def ingest(job: Job, resources: Resources, scratch: Scratch) -> Census:
    """Read the job's inputs into scratch files.

    This saves the pairs, the ids, `by_id`, and whichever other `Arrays` describe the input as it
    was read. All but the pairs go by the final vertex numbers.
    """
    arrays = Arrays(scratch)
    reading = Reading(job.options, resources)
    vertices = VertexSet(reading)
    groups = VertexSet(reading, other_side=vertices) if job.options.project else None
    arcs = Arcs(reading)
    reader = _GraphReader(job, reading, vertices, groups)
    files = RowFiles(scratch, arcs, vertices, groups)
    try:
        reader.read_into(files)
        arcs.finish()
        needed_before_removals = vertices.needed()
        listed, removed_vertices = _read_removals(job, vertices, reading, scratch)
        if not isinstance(job.weights, str):
            default = job.options.default_weight
            arrays.weights.save(assign_weights(job.weights, default, vertices, reading))
        if job.names:
            assign_names(job.names, vertices, reading)
    except Full:
        sides = [vertices] if groups is None else [vertices, groups]
        raise refuse_budget(job, reading, sides, reader.unfinished(), reader.size) from None
    finally:
        files.finish()

    _save_vertices(job, vertices, arrays)
    ids = vertices.table.ids()
    census = Census(
        vertices=len(vertices),
        text_ids=isinstance(ids, Texts),
        merged=vertices.merged is not None,
        named=vertices.names() is not None,
        weighed=not job.options.computes_weights,
        needed=max(needed_before_removals, vertices.needed()),
        pairs=files.pairs,
        lines=files.count,
        mirror_files=files.mirror_files,
        base_files=files.base_files,
        mirrored=files.mirrored,
        weight_bytes=files.weight_bytes if job.options.follows_flow else 0,
        groups=None if groups is None else _save_groups(groups, arrays),
        listed=listed,
        removed=Removals(vertices=removed_vertices, edges=0, base_edges=0),
        earlier_loops=reading.earlier_loops,
        earlier_repeats=reading.earlier_repeats,
        notes=reading.notes,
    )
    by_id = vertices.table.known_order() if isinstance(vertices.table, IntegerTable) else None
    del reader, files, vertices, groups  # sorting the ids needs their memory
    trim_heap()
    arrays.by_id.save(in_id_order(ids, resources.threads) if by_id is None else by_id)
    return census


def _read_removals(
    job: Job, vertices: VertexSet, reading: Reading, scratch: Scratch
) -> tuple[EdgeList | None, int]:
    """Spool the listed edges and drop the listed vertices. Returns those, and how many these are.

    The listed edges must have the numbers that the graph's edges will have when the two meet. Only
    a projection's edges are made after the vertices have gone.
    """
    if job.options.project:
        removed = remove_vertices(job, vertices, reading, scratch)
        return spool_listed_edges(job, vertices, reading, scratch), removed
    listed = spool_listed_edges(job, vertices, reading, scratch)
    return listed, remove_vertices(job, vertices, reading, scratch)


def _save_vertices(job: Job, vertices: VertexSet, arrays: Arrays) -> None:
    ids = vertices.table.ids()
    if isinstance(ids, Texts):
        arrays.text_ids.save(ids)
    else:
        arrays.integer_ids.save(ids)
    # A stage that changes the pairs counts the mentions anew.
    if job.options.project:
        arrays.member_mentions.save(vertices.mentions[: len(vertices)])
    elif not job.removes:
        arrays.mentions.save(vertices.mentions[: len(vertices)])
    if vertices.merged is not None:
        arrays.merged.save(vertices.merged)
    if (names := vertices.names()) is not None:
        arrays.names.save(names)
        arrays.name_of.save(vertices.name_of[: len(vertices)])


def _save_groups(groups: VertexSet, arrays: Arrays) -> Groups:
    """Their ids are kept only so that a message can name the largest."""
    ids = groups.table.ids()
    if isinstance(ids, Texts):
        arrays.text_group_ids.save(ids)
    else:
        arrays.integer_group_ids.save(ids)
    if groups.merged is not None:
        arrays.merged_groups.save(groups.merged)
    return Groups(
        count=len(groups), text_ids=isinstance(ids, Texts), merged=groups.merged is not None
    )


def _all_blocks(job: Job, reading: Reading) -> Iterator[tuple[Source, Block | None]]:
    """The blocks of every source, each after its source. None marks the start of a source."""
    for source in job.sources:
        yield source, None
        for block in source.blocks(reading):
            reading.resources.progress.reach(reading.bytes_read)
            yield source, block
        if doubt := reading.edge_weights.end_input():
            reading.note(doubt, guess=True)
    reading.check_promises()


class _NumberedRows(NamedTuple):
    ends: NDArray[np.uint32]
    flow: Flow
    of_the_base: bool  # they are the base store's, and some of those may be removed


class _GraphReader:
    """Numbers the ids in each block on this thread, while another one records the edges.

    In a projection, each row's second end is numbered among the `groups`.
    """

    def __init__(
        self, job: Job, reading: Reading, vertices: VertexSet, groups: VertexSet | None
    ) -> None:
        self._job = job
        self._reading = reading
        self._vertices = vertices
        self._groups = groups
        sizes = [source.size for source in job.sources]
        self.size = None if None in sizes else sum(size or 0 for size in sizes)  # in bytes
        self._blocks = _all_blocks(job, reading)
        self._current: Block | None = None
        self._all_integers = True  # of the vertices' ids so far

    def read_into(self, files: RowFiles) -> None:
        """Raises `Full` if the vertices outgrow the budget."""
        reading = self._reading
        audit = Audit(self._vertices, self._groups, reading)

        def record(rows: _NumberedRows) -> None:
            audit.see(rows.ends, rows.of_the_base)
            files.add(rows.ends, rows.flow, rows.of_the_base)

        reading.resources.progress.stage("reading edges", self.size)
        with behind(record, reading.resources.threads) as record_later:
            self._number_blocks(record_later)
        if not len(self._vertices):
            inputs = ", ".join(source.name for source in self._job.sources[:_MOST_INPUTS_NAMED])
            raise InputError(f"{inputs}: no edges found; expected two vertex ids on each line")
        for side in filter(None, (self._vertices, self._groups)):
            if example := side.merge_spellings():
                respelled = f"ids spelled like {quoted(example)} were read as integers"
                reading.note(respelled, guess=True)
        audit.finish()

    def unfinished(self) -> Iterator[Block]:
        """The block at which reading stopped, and those after it."""
        blocks = itertools.chain([self._current], (block for _, block in self._blocks))
        return (block for block in blocks if block is not None)

    def _number_blocks(self, record: Callable[[_NumberedRows], None]) -> None:
        """Hand each block of edges to `record`, with numbers for its ends."""
        edge_weights = self._reading.edge_weights
        declared = DeclaredVertices(0)
        for source, block in self._blocks:
            self._current = block
            of_the_base = source is self._job.base and self._job.removes
            if block is None:
                declared = DeclaredVertices(self._vertices.capacity)
            elif isinstance(block, Vertices):
                numbers = self._number(block.ids, self._vertices)
                declared.extend(numbers)
                if block.names is not None:
                    self._vertices.name(numbers, block.names)
            elif edge_weights.wanted and block.flow.weights is None and len(block.ends):
                raise edge_weights.absent(self._reading.current)
            elif isinstance(block, Links):
                record(_NumberedRows(declared.at(block.ends), block.flow, of_the_base))
            else:
                record(_NumberedRows(self._number_ends(block.ends), block.flow, of_the_base))

    def _number_ends(self, ends: Ids) -> NDArray[np.uint32]:
        if self._groups is None:
            return self._number(ends, self._vertices)
        numbers = np.empty(len(ends), np.uint32)
        for at, side in enumerate((self._vertices, self._groups)):
            ids = ends[at::2]
            # One side's text must not make the other's integers text.
            numbers[at::2] = self._number(simplest(ids) if isinstance(ids, Texts) else ids, side)
        return numbers

    def _number(self, ids: Ids, side: VertexSet) -> NDArray[np.uint32]:
        if isinstance(ids, Texts) and self._all_integers and side is self._vertices:
            self._watch_for_text(ids)
        try:
            return side.add(ids)
        except InputError as error:
            raise InputError(f"{self._reading.current}: {marked(error)}") from None

    def _watch_for_text(self, ids: Texts) -> None:
        """Note the id that makes all ids text, if it is an exception among integers."""
        _, is_integer = ids.integers(floats_too=True)
        if is_integer.all():
            return
        self._all_integers = False
        mostly_integers = 2 * np.count_nonzero(is_integer) >= len(ids)
        if len(self._vertices) or mostly_integers:
            example = quoted(ids.at(int(is_integer.argmin())))
            self._reading.note(
                f"{self._reading.current}: {example} is not a plain 64-bit integer, so all ids "
                "are text",
                guess=True,
            )
