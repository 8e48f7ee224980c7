"""The blocks that every reader yields: Vertices, Edges and Links, and the ids in them.

A block's ids are an array of integers where all of them are plainly spelled ones, and otherwise
Texts. No id is ever a Python object.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from extsearch_converters import _texts

LEFT, RIGHT = 0, 1  # the two sides of a row: its source and its target
BLOCK_IDS = 2**17  # readers that choose their block size stay near this
_LONGEST_INTEGER = len(str(-(2**63)))
_BATCH_BYTES = 2**20
_CASE_BIT = 0x20  # set in an ASCII letter, it makes that lower case


@dataclass(frozen=True)
class Texts:
    """UTF-8 strings without a Python object each: string i is data[starts[i]:ends[i]]."""

    data: NDArray[np.uint8]
    starts: NDArray[np.int64]
    ends: NDArray[np.int64]

    @classmethod
    def packed(cls, data: NDArray[np.uint8], offsets: NDArray[np.int64]) -> Self:
        """Strings that follow one another: string i is data[offsets[i]:offsets[i + 1]]."""
        return cls(data, offsets[:-1], offsets[1:])

    @classmethod
    def of(cls, strings: Sequence[str]) -> Self:
        encoded = [string.encode() for string in strings]
        offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
        return cls.packed(np.frombuffer(b"".join(encoded), np.uint8), offsets)

    @classmethod
    def spelling(cls, integers: NDArray[np.int64]) -> Self:
        """The integers in decimal."""
        data = np.empty(_LONGEST_INTEGER * len(integers), np.uint8)
        offsets = np.zeros(len(integers) + 1, np.int64)
        _texts.spell_integers(integers, data, offsets)
        return cls.packed(data[: offsets[-1]], offsets)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: slice | NDArray[np.integer] | NDArray[np.bool_]) -> "Texts":
        return Texts(self.data, self.starts[which], self.ends[which])

    def at(self, index: int) -> bytes:
        return self.data[self.starts[index] : self.ends[index]].tobytes()

    def lengths(self) -> NDArray[np.int64]:
        return self.ends - self.starts

    def spelled(self, word: bytes, any_case: bool = False) -> NDArray[np.bool_]:
        """Which of them are this word. With `any_case`, it must be in lower case."""
        candidates = np.flatnonzero(self.lengths() == len(word))
        for at, wanted in enumerate(word):
            actual = self.data[self.starts[candidates] + at]
            if any_case and word[at : at + 1].islower():
                actual |= _CASE_BIT
            candidates = candidates[actual == wanted]
        found = np.zeros(len(self), np.bool_)
        found[candidates] = True
        return found

    def batches(self, size: int = _BATCH_BYTES) -> Iterator["Texts"]:
        """Runs of strings that add up to about `size` bytes."""
        cuts = np.flatnonzero(np.diff(np.cumsum(self.lengths()) // size)) + 1
        return (self[start:stop] for start, stop in itertools.pairwise([0, *cuts, len(self)]))

    def joined(self) -> NDArray[np.uint8]:
        """The bytes of all the strings, end to end."""
        out = np.empty(int(self.lengths().sum()), np.uint8)
        _texts.join(self.data, self.starts, self.ends, out)
        return out

    def compact(self) -> "Texts":
        """The same strings, in a buffer that holds nothing else."""
        return Texts.packed(self.joined(), np.concatenate([[0], np.cumsum(self.lengths())]))

    def integers(self, floats_too: bool = False) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Each string's value, and whether it is an integer: `3`, or with `floats_too`, `3.0`."""
        values = np.zeros(len(self), np.int64)
        valid = np.zeros(len(self), np.uint8)
        _texts.parse_integers(self.data, self.starts, self.ends, floats_too, values, valid)
        return values, valid.view(np.bool_)

    def decimals(self) -> tuple[NDArray[np.float64], NDArray[np.uint8]]:
        """Each string's value, and its `_texts.Spelling`."""
        values, spellings = np.zeros(len(self)), np.zeros(len(self), np.uint8)
        _texts.parse_decimals(self.data, self.starts, self.ends, values, spellings)
        return values, spellings


Ids: TypeAlias = NDArray[np.int64] | Texts


def as_texts(ids: Ids) -> Texts:
    return ids if isinstance(ids, Texts) else Texts.spelling(ids)


def simplest(ids: Texts) -> Ids:
    """Integers if all are plainly spelled ones, since those are faster and smaller."""
    if not ids[:1].integers()[1].all():
        return ids
    values, valid = ids.integers()
    return values if valid.all() else ids


def id_at(ids: Ids, index: int) -> bytes | int:
    return ids.at(index) if isinstance(ids, Texts) else int(ids[index])


@dataclass(frozen=True)
class Flow:
    """What influence follows along some edges. Readers need fill in only what the options use."""

    weights: NDArray[np.float64] | None = None  # NaN for a row that is to be dropped
    mutual: bool | NDArray[np.bool_] = False  # declared undirected

    def __getitem__(self, rows: slice | NDArray[np.bool_]) -> "Flow":
        return Flow(
            None if self.weights is None else self.weights[rows],
            self.mutual if isinstance(self.mutual, bool) else self.mutual[rows],
        )


@dataclass(frozen=True)
class Edges:
    """Edge i goes from ends[2i] to ends[2i + 1]."""

    ends: Ids
    flow: Flow = Flow()


@dataclass(frozen=True)
class Vertices:
    """Vertices that exist with or without edges. An empty name is no name."""

    ids: Ids
    names: Texts | None = None
    side: int = LEFT  # where there are two kinds of vertex, the kind that these are


@dataclass(frozen=True)
class Links:
    """Like Edges, but each end is a position among the Vertices that this source has yielded."""

    ends: NDArray[np.uint32]
    flow: Flow = Flow()


Block: TypeAlias = Edges | Vertices | Links


def spans(count: int, step: int = BLOCK_IDS) -> Iterator[slice]:
    """Cuts the positions below `count` into runs of `step`."""
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def numbered_vertices(first: int, count: int) -> Iterator[Vertices]:
    """Declares the `count` integers from `first` on."""
    for span in spans(count):
        yield Vertices(np.arange(first + span.start, first + span.stop, dtype=np.int64))
