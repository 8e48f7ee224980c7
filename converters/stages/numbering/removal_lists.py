"""Reads the lists of edges and of vertices to remove, once the graph's own ids are all known.

A list is streamed past the table of ids, and nothing of it is added there. So it may have any size,
and any number of ids that are not in the graph.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from extsearch.base.allocation import allocate
from extsearch.base.errors import InputError, quoted
from extsearch.base.wording import argument
from extsearch_converters.blocks import Edges, Texts, Vertices, id_at
from extsearch_converters.formats.edge_removals import listed_blocks
from extsearch_converters.formats.vertex_tables import ListHeadings
from extsearch_converters.formats.weight_values import WeightSource
from extsearch_converters.job import Job
from extsearch_converters.reading import Reading, Source
from extsearch_converters.stages.numbering.ids import ABSENT
from extsearch_converters.stages.numbering.strangers import Strangers
from extsearch_converters.stages.numbering.vertices import DeclaredVertices, VertexSet
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.census import EdgeList
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.sorting.pieces import PairBlock, PairWriter


def spool_listed_edges(
    job: Job, vertices: VertexSet, reading: Reading, scratch: Scratch
) -> EdgeList | None:
    """Write the edges to remove as pairs, and count the rows that can't be edges of the graph."""
    if not job.without:
        return None
    reading.resources.progress.stage("reading edges to remove", None)
    writer = PairWriter(scratch, "listed", len(vertices))
    rows = 0
    try:
        for source in job.without:
            for ends in _numbered_ends(job, source, vertices, reading):
                sources, targets = ends[0::2], ends[1::2]
                possible = (sources != ABSENT) & (targets != ABSENT) & (sources != targets)
                writer.append(PairBlock(ends).where(possible).ends)
                rows += len(possible)
    finally:
        writer.finish()
    name = ", ".join(source.name for source in job.without)
    return EdgeList(name=name, pairs=writer.pairs, other_rows=rows - writer.count)


def _numbered_ends(
    job: Job, source: Source, vertices: VertexSet, reading: Reading
) -> Iterator[NDArray[np.uint32]]:
    """The ends of the source's edges, as the graph's vertex numbers or ABSENT."""
    declared = DeclaredVertices(vertices.capacity)
    for block in listed_blocks(source, job.sources, reading):
        if isinstance(block, Vertices):
            declared.extend(vertices.table.find(block.ids))
        elif isinstance(block, Edges):
            yield vertices.table.find(block.ends)
        elif declared.overflowed:
            needed = reading.needed(vertices.capacity)
            purpose = f"the vertices that {source.name} declares"
            raise reading.resources.budget.refuse(needed, purpose, certain=False)
        else:
            yield declared.at(block.ends)


def remove_vertices(job: Job, vertices: VertexSet, reading: Reading, scratch: Scratch) -> int:
    """Drop the listed vertices, and return how many. If there are any, save `remaining`."""
    if not job.without_vertices:
        return 0
    reading.resources.progress.stage("reading vertices to remove", None)
    unwanted = allocate(len(vertices), np.bool_)
    has_names = bool(job.names) or vertices.names() is not None
    for source in job.without_vertices:
        _mark_listed(source, unwanted, vertices, has_names, reading)
    count = int(np.count_nonzero(unwanted))
    if count == len(vertices):
        raise InputError(
            f"{argument('--without-vertices')} lists all {count:,} vertices, and a store needs at "
            "least one; check the list, or delete the store"
        )
    if count:
        Arrays(scratch).remaining.save(vertices.remove(unwanted))
    return count


def _mark_listed(
    source: WeightSource,
    unwanted: NDArray[np.bool_],
    vertices: VertexSet,
    has_names: bool,
    reading: Reading,
) -> None:
    """Mark the vertices that one list names, and say how many of its ids are not in the graph."""
    strangers = Strangers()
    rows = 0
    for entries in source.weights(reading):
        numbers = vertices.table.find(entries.ids)
        unwanted[numbers[numbers != ABSENT]] = True
        strangers.add(entries.ids, numbers == ABSENT)
        rows += len(numbers)
    _note_heading(source.name, unwanted, vertices, reading)
    if not strangers.count:
        return
    hint = strangers.hint(vertices.table.find(strangers.other_forms()) != ABSENT)
    if strangers.count == rows and not hint:
        example = quoted(id_at(vertices.table.ids(), 0))
        hint = f", so this list removes nothing; the graph's ids are like {example}"
        if has_names:
            hint += ". It takes ids and not names, and `extsearch vertices` lists both"
    reading.note(
        f"{source.name}: {strangers.count:,} of its {rows:,} ids "
        f"{'is' if strangers.count == 1 else 'are'} not in the graph, such as "
        f"{strangers.example}{hint}",
        guess=bool(hint),
    )


def _note_heading(
    name: str, unwanted: NDArray[np.bool_], vertices: VertexSet, reading: Reading
) -> None:
    """A vertex must not stay in silence because its id, on the first line, looked like a header."""
    headings = reading.memo.of(ListHeadings).words
    for word, number in zip(headings, vertices.table.find(Texts.of(headings)), strict=True):
        if number != ABSENT and not unwanted[number]:
            reading.note(
                f"{name}: took {quoted(word)} for a header, so the vertex of that id stays; to "
                "remove it too, put a line `id` above it",
                guess=True,
            )
    headings.clear()
