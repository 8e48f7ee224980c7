"""The one pass over the input: number the vertices, spool the edges, attach weights and names."""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from converters.attributes import WeightSource, assign_names, assign_weights
from converters.blocks import Block, Edges, Ids, Links, Texts, Vertices, as_texts, spans
from converters.errors import BadInput, OverBudget, quoted
from converters.ids import DistinctCounter, in_id_order
from converters.memory import MIB, allocate, trim_heap
from converters.parallel import behind
from converters.readers import Context, Source
from converters.readers.vertex_tables import NameFile
from converters.sorting import Workshop
from converters.vertices import Full, VertexSet

_SURVEY_SECONDS = 10


@dataclass(frozen=True)
class Job:
    sources: Sequence[Source]
    weights: Literal["pagerank", "degree"] | WeightSource
    default_weight: float | None = None
    names: NameFile | None = None


class Census(TypedDict):
    vertices: int
    lines: int
    pieces: int
    text_ids: bool
    merged: bool
    named: bool
    needed: int  # bytes of memory
    earlier_loops: int  # dropped when a store among the inputs was made
    earlier_repeats: int
    notes: list[tuple[str, bool]]


class _Spool:
    """Numbered edges, in scratch files of one piece each."""

    def __init__(self, shop: Workshop) -> None:
        self._shop = shop
        self.lines = 0
        self.pieces = 1
        self._writer = shop.scratch.writer("pairs-0")

    def append(self, ends: NDArray[np.uint32]) -> None:
        while len(ends):
            if self.lines == self.pieces * self._shop.piece:
                self._writer.finish()
                self._writer = self._shop.scratch.writer(f"pairs-{self.pieces}")
                self.pieces += 1
            taken = ends[: 2 * (self.pieces * self._shop.piece - self.lines)]
            self._writer.append(taken)
            self.lines += len(taken) // 2
            ends = ends[len(taken) :]

    def finish(self) -> None:
        self._writer.finish()


def ingest(job: Job, context: Context, shop: Workshop) -> Census:
    """Leaves `pairs-*`, `ids`, `by-id` and `mentions` in the scratch folder, and when they apply,
    `merged`, `weights`, `names` and `name-of`. All but `pairs-*` go by the final vertex numbers."""
    scratch, spool = shop.scratch, _Spool(shop)
    intake = _Intake(job, context)
    vertices = intake.vertices
    try:
        intake.read(spool)
        if not isinstance(job.weights, str):
            default = job.default_weight
            scratch.save("weights", assign_weights(job.weights, default, vertices, context))
        if job.names:
            assign_names(job.names, vertices, context)
    except Full:
        raise intake.survey() from None
    finally:
        spool.finish()

    ids, names, count = vertices.table.ids(), vertices.names(), len(vertices)
    scratch.save_ids("ids", ids)
    scratch.save("mentions", vertices.mentions[:count])
    if vertices.merged is not None:
        scratch.save("merged", vertices.merged)
    if names is not None:
        scratch.save_ids("names", names)
        scratch.save("name-of", vertices.name_of[:count])
    census = Census(
        vertices=count,
        lines=spool.lines,
        pieces=spool.pieces,
        text_ids=isinstance(ids, Texts),
        merged=vertices.merged is not None,
        named=names is not None,
        needed=vertices.needed(),
        earlier_loops=context.earlier_loops,
        earlier_repeats=context.earlier_repeats,
        notes=context.notes,
    )
    del intake, vertices, names
    trim_heap()
    scratch.save("by-id", in_id_order(ids))
    return census


def _all_blocks(sources: Sequence[Source], context: Context) -> Iterator[Block | None]:
    """None marks the start of a source."""
    for source in sources:
        yield None
        for block in source.blocks(context):
            context.progress.reach(context.bytes_read)
            yield block
    context.check_promises()


class _Intake:
    def __init__(self, job: Job, context: Context) -> None:
        self._job, self._context = job, context
        self.vertices = VertexSet(context.allowance)
        sizes = [source.size for source in job.sources]
        self._size = None if None in sizes else sum(size or 0 for size in sizes)
        self._blocks = _all_blocks(job.sources, context)
        self._latest: list[Block] = []
        self._all_integers = True

    def read(self, spool: _Spool) -> None:
        def record(numbers: NDArray[np.uint32]) -> None:
            self.vertices.mention(numbers)
            spool.append(numbers)

        context = self._context
        context.progress.stage("reading edges", self._size)
        with behind(record, context.allowance.threads) as record_edges:
            self._number_blocks(record_edges)
        if not len(self.vertices):
            inputs = ", ".join(source.name for source in self._job.sources[:5])
            raise BadInput(f"{inputs}: no edges found; expected two vertex ids on each line")
        if example := self.vertices.merge_spellings():
            context.note(f"ids spelled like {quoted(example)} were read as integers", guess=True)

    def _number_blocks(self, record_edges: Callable[[NDArray[np.uint32]], None]) -> None:
        vertices, declared, count = self.vertices, allocate(0, np.uint32), 0
        for block in self._blocks:
            self._latest = [block] if block else []
            if block is None:
                declared, count = allocate(vertices.capacity, np.uint32), 0
            elif isinstance(block, Vertices):
                numbers = self._add(block.ids)
                if count + len(numbers) <= len(declared):  # beyond it lie repeats, never linked
                    declared[count : count + len(numbers)] = numbers
                    count += len(numbers)
                if block.names is not None:
                    vertices.name(numbers, block.names)
            elif isinstance(block, Links):
                record_edges(declared[:count].take(block.ends))
            else:
                record_edges(self._add(block.ends))

    def _add(self, ids: Ids) -> NDArray[np.uint32]:
        if isinstance(ids, Texts) and self._all_integers:
            valid = ids.integers(floats_too=True)[1]
            self._all_integers = bool(valid.all())
            if not self._all_integers and (len(self.vertices) or valid.mean() >= 0.5):
                odd = f"{quoted(ids.at(int(valid.argmin())))} is not a plain 64-bit integer"
                self._context.note(f"{self._context.current}: {odd}, so all ids are text", True)
        try:
            return self.vertices.add(ids)
        except BadInput as error:
            raise BadInput(f"{self._context.current}: {error}") from None

    def survey(self) -> OverBudget:
        """Read on for a while, only counting, so as to name a budget that will do."""
        counter, known = DistinctCounter(), self.vertices.table.ids()
        earlier = (Edges(known[span]) for span in spans(len(known)))
        names = self.vertices.names()
        name_bytes = len(names.data) if names else 0
        name_bytes += 4 * (self._job.names.size or 0) if self._job.names else 0
        textual, seen, characters = False, 0, 0
        share: float | None = 1.0
        deadline = time.monotonic() + _SURVEY_SECONDS
        for block in itertools.chain(earlier, self._latest, self._blocks):
            if isinstance(block, Edges | Vertices):
                ids = block.ends if isinstance(block, Edges) else block.ids
                textual |= isinstance(ids, Texts)
                counter.add(texts := as_texts(ids))
                seen, characters = seen + len(texts), characters + int(texts.lengths().sum())
            if isinstance(block, Vertices) and block.names is not None:
                name_bytes += int(block.names.lengths().sum())
            if time.monotonic() > deadline:
                share = self._size and self._context.bytes_read / self._size
                break
        count = max(len(self.vertices), round(counter.estimate() / (share or 1)))
        id_bytes = int(1.25 * count * characters / seen) if textual else 0
        texts_held = count * (textual + bool(name_bytes))
        needed = self._context.allowance.needed(count, texts_held, id_bytes + name_bytes + MIB)
        amount = "about" if share == 1 else "up to" if share else "over"
        return OverBudget(int(1.05 * needed), f"{amount} {count:,} vertices", certain=bool(share))
