"""The conversion, stage by stage: read, drop repeats, weigh, rank, sort by rank.

Between reading and the rest, a job may project the rows, and remove edges and vertices.

Memory is per-vertex arrays plus one piece of the edge list for each worker. Edges wait in scratch
files, where the page cache keeps as many as the machine has room for.

A stage takes its input from scratch files and leaves its output there, so that a run can resume
after any of them. Whatever else later stages need of it, it returns, and the journal keeps that.
"""

from dataclasses import replace
from functools import partial

from extsearch.base.budget import resident
from extsearch.base.resources import Resources
from extsearch_converters import footprint
from extsearch_converters.job import Job
from extsearch_converters.stages.influence.weigh import weigh
from extsearch_converters.stages.numbering.ingest import ingest
from extsearch_converters.stages.projection.steps import Projection
from extsearch_converters.stages.ranked import RankedGraph
from extsearch_converters.stages.removal.steps import Removal
from extsearch_converters.stages.scratch.arrays import Arrays
from extsearch_converters.stages.scratch.census import Census
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.settings import settings
from extsearch_converters.stages.sorting.steps import SortingSteps


def rank_graph(job: Job, resources: Resources, scratch: Scratch) -> RankedGraph:
    """Run every stage but the last sort, which is done as the result's rows are read.

    It resumes, if `scratch` holds an interrupted run of the same job.
    """
    resident_at_start = resident()
    threads = _begin_or_resume(job, resources, scratch)
    resources = replace(resources, tmp=str(scratch.folder), threads=threads)
    arrays = Arrays(scratch)
    stage = scratch.stage

    census = stage("read", lambda: ingest(job, resources, scratch))
    resources.budget.require(census["needed"], f"{census['vertices']:,} vertices")
    _give_notes(census["notes"], resources)
    if job.options.project:
        census = _project(job, census, resources, scratch, resident_at_start)
    if job.without or (job.without_vertices and not job.options.project):
        census = _remove(job, census, resources, scratch)
    steps = SortingSteps(job.options, resources, scratch, census)

    if not census["weighed"]:
        # PageRank and degree are those of the simple graph, so a first sort drops the repeats.
        stage("number", steps.order_by_mentions)
        first_sort = steps.pairs_by_mentions()
        proper_lines = stage("split", lambda: steps.split(first_sort, arrays.by_mentions))
        tiles = [arrays.tiles(number) for number in range(len(first_sort.partitions))]
        stage("sort", lambda: steps.sort(first_sort, tiles))
        stage("weigh", lambda: weigh(job, resources, arrays, tiles, resident_at_start))
        stage("rank", steps.rank)
        last_sort = steps.tiles_by_rank(tiles)
        stage("renumber", lambda: steps.renumber(last_sort))
    else:
        # The weights fix the ranks already, so one sort both orders and drops repeats.
        stage("rank", steps.rank)
        last_sort = steps.pairs_by_rank()
        proper_lines = stage("split", lambda: steps.split(last_sort, arrays.by_rank))
    return RankedGraph(census, proper_lines, arrays, last_sort, resources)


def _project(
    job: Job, census: Census, resources: Resources, scratch: Scratch, resident_at_start: int
) -> Census:
    """Replace the memberships that were read by the edges between those who share groups."""
    projection = Projection(job, census, resources, scratch)
    counts = scratch.stage("group", projection.sort_memberships)
    _give_notes(counts["notes"], resources)
    projection.discard_unsorted()
    projected = scratch.stage("project", lambda: projection.make_edges(counts))
    _give_notes(projected["notes"], resources)
    if projected["weighed"] and not census["weighed"]:
        scratch.stage("weigh", lambda: projection.weigh(resident_at_start))
    projection.discard_sorted()
    return projected


def _remove(job: Job, census: Census, resources: Resources, scratch: Scratch) -> Census:
    """Take the listed edges, and those of the removed vertices, out of the pairs."""
    removal = Removal(census, resources, scratch)
    if census["listed"]:
        census = scratch.stage("edge removal", partial(removal.drop_listed_edges, census))
        _give_notes(census["notes"], resources)
        removal.discard_listed()
    # A projection has left the removed vertices out already.
    if census["removed"]["vertices"] and not job.options.project:
        census = scratch.stage("vertex removal", partial(removal.drop_edges_of_vertices, census))
        removal.discard_dropped()
    scratch.stage("recount", partial(removal.count_mentions, census))
    return census


def _give_notes(notes: list[tuple[str, bool]], resources: Resources) -> None:
    for text, guess in notes:
        resources.progress.note(text, guess)


def _begin_or_resume(job: Job, resources: Resources, scratch: Scratch) -> int:
    """Make `scratch` ready, and return how many threads the budget has room for.

    An interrupted run has fixed the size of a piece. If the budget has shrunk since, fewer threads
    may fit, or none, and then the conversion starts afresh.
    """
    budget = resources.budget
    threads = min(resources.threads, footprint.most_threads(budget))
    identity = job.identity()
    if identity is not None and scratch.recover(identity):
        if damaged := scratch.find_damage():
            resources.progress.note(
                f"an interrupted conversion's scratch file {damaged} is damaged; starting afresh"
            )
        elif (fitting := footprint.threads_for(scratch.piece, budget, threads)) > 0:
            resources.progress.note(
                f"resuming an interrupted conversion after its {scratch.last_stage} stage"
            )
            return fitting
    scratch.begin(identity, settings.piece or footprint.piece(budget, threads))
    return threads
