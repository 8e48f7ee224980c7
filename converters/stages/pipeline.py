"""The conversion, stage by stage: read, drop repeats, weigh, rank, sort by rank.

Memory is per-vertex arrays plus one piece of the edge list for each worker. Edges wait in scratch
files, where the page cache keeps as many as the machine has room for.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from extsearch.base.budget import MIB, resident
from extsearch.base.resources import Resources
from extsearch_converters import footprint
from extsearch_converters.job import Job
from extsearch_converters.reading import Reading
from extsearch_converters.stages import ranks
from extsearch_converters.stages.arrays import Arrays, Words
from extsearch_converters.stages.ingest import Census, ingest
from extsearch_converters.stages.pagerank import Adjacency, pagerank
from extsearch_converters.stages.ranked import RankedGraph
from extsearch_converters.stages.scratch import Scratch
from extsearch_converters.stages.sorting import Sorter, sort_into_rows

_SCRATCH_LAYOUT = 2  # raise it when a change makes older scratch files unfit to resume from


def rank_graph(job: Job, resources: Resources, folder: Path) -> RankedGraph:
    """Resumes from `folder`, if that holds an interrupted run of the same job."""
    scratch, resident_at_start = Scratch(folder), resident()
    resources = replace(resources, tmp=str(folder), threads=_start(job, scratch, resources))
    arrays, stage, reading = Arrays(scratch), scratch.stage, Reading(job.options, resources)
    census = stage("read", lambda: ingest(job, reading, arrays, scratch.piece))
    resources.budget.require(census["needed"], f"{census['vertices']:,} vertices")
    for text, guess in census["notes"]:
        resources.progress.note(text, guess)
    pairs = [arrays.pairs(piece) for piece in range(census["pieces"])]

    if not isinstance(job.weights, str):
        # Given weights fix the ranks already, so one sort both orders and drops repeats.
        stage("rank", lambda: _rank(arrays, resources))
        sorter = Sorter(scratch, "ranked", pairs, arrays.mentions.load()[arrays.by_rank.load()])
        lines = stage("split", lambda: _split(sorter, census, arrays, arrays.by_rank, resources))
        return RankedGraph(census, lines, arrays, sorter, resources)

    stage("number", lambda: arrays.by_mentions.save(ranks.by_mentions(arrays.mentions.load())))
    first = Sorter(scratch, "numbered", pairs, arrays.mentions.load()[arrays.by_mentions.load()])
    lines = stage("split", lambda: _split(first, census, arrays, arrays.by_mentions, resources))
    rows = [arrays.rows(partition) for partition in range(first.partitions)]
    stage("sort", lambda: sort_into_rows(first, rows, resources))
    stage("weigh", lambda: _weigh(job, rows, arrays, resources, resident() - resident_at_start))
    stage("rank", lambda: _rank(arrays, resources))
    second = Sorter(scratch, "ranked", rows, arrays.degrees.load()[arrays.by_rank.load()])
    stage("renumber", lambda: _renumber(second, len(rows), arrays, resources))
    return RankedGraph(census, lines, arrays, second, resources)


def _start(job: Job, scratch: Scratch, resources: Resources) -> int:
    """Returns how many threads the budget has room for, with the pieces that the run will use."""
    budget, identity = resources.budget, job.identity()
    threads = min(resources.threads, footprint.most_threads(budget))
    recovered = identity is not None and scratch.recover([_SCRATCH_LAYOUT, identity])
    if recovered and (fewer := footprint.threads_for(scratch.piece, budget, threads)) > 0:
        stage = scratch.last_stage
        resources.progress.note(f"resuming an interrupted conversion after its {stage} stage")
        return fewer
    scratch.begin([_SCRATCH_LAYOUT, identity], footprint.piece(budget, threads))
    return threads


def _split(
    sorter: Sorter, census: Census, arrays: Arrays, order: Words, resources: Resources
) -> int:
    """Returns how many lines were not self-loops."""
    resources.progress.stage("splitting edges", census["pieces"])
    labels = ranks.positions(order.load())
    if census["merged"]:
        labels = labels[arrays.merged.load()]
    return sorter.scatter(labels, False, resources)


def _weigh(
    job: Job, rows: Sequence[Words], arrays: Arrays, resources: Resources, kept: int
) -> None:
    """Imports and the heap have `kept` some of the budget for good."""
    resources.progress.stage("counting degrees", None)
    room = resources.budget.room - max(kept, 0) - 4 * MIB * max(resources.threads, 2)
    matrix = Adjacency(rows, arrays.mentions.count(), room, resources.threads)
    degrees = matrix.degrees()
    by_degree = job.weights == "degree"
    weights = degrees.astype(np.float64) if by_degree else pagerank(matrix, degrees, resources)
    del matrix
    positions = ranks.positions(arrays.by_mentions.load())
    arrays.degrees.save(degrees[positions])
    arrays.weights.save(weights[positions])


def _rank(arrays: Arrays, resources: Resources) -> None:
    resources.progress.stage("ranking vertices", None)
    arrays.by_rank.save(ranks.by_weight(arrays.weights.load(), arrays.by_id.load()))


def _renumber(sorter: Sorter, pieces: int, arrays: Arrays, resources: Resources) -> int:
    resources.progress.stage("renumbering by rank", pieces)
    labels = ranks.positions(arrays.by_rank.load())[arrays.by_mentions.load()]
    return sorter.scatter(labels, True, resources)
