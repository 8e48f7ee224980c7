"""From what a user calls a vertex to its rank.

Without an index, this scans the ids and names in rank order, so the influential vertices, which
people ask about most, are found first. An index only narrows that scan to a few candidates. They
pass the same test, on the store's own texts, so both ways find the same vertices.
"""

import contextlib
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, UsageError, described, quoted
from extsearch.base.progress import current_progress
from extsearch.store.index import keys
from extsearch.store.index.reader import IndexFault, open_index
from extsearch.store.reader import Reader
from extsearch.store.suggestions import nearest_texts
from extsearch.store.texts import is_first_name, texts_holding, words_of
from extsearch.store.texts import text_windows as text_windows

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")  # 64 bits hold at most 19 digits
_INTEGER_IDS = range(-(2**63), 2**63)
_MOST_LISTED = 8  # of the vertices that match equally well, so that the message stays readable
_ENOUGH_TO_LIST = _MOST_LISTED + 1  # one more shows whether there are others


class _TextSearch(NamedTuple):
    """A search among the ids, or among the names."""

    kind: str  # "id" or "name"
    matches: Callable[[str], bool]
    folded: str  # every match holds this, once it is case-folded
    key_start: bytes  # in an index, every match has a key that starts with this


def rank_of(reader: Reader, wanted: object) -> int:
    """The rank of the vertex with this id; failing that, this name; failing that, either in any
    letter case; failing that, with a note, this first name.

    Several matches, or none, are an InputError that helps to choose.
    """
    rank = rank_of_id(reader, wanted)
    if rank is not None:
        return rank
    text = str(wanted)
    ranks = _find(reader, _exactly("name", text), _ENOUGH_TO_LIST)
    if not ranks:
        _check_type(wanted)
        by_id = _find(reader, _in_any_case("id", text), _ENOUGH_TO_LIST)
        by_name = _find(reader, _in_any_case("name", text), _ENOUGH_TO_LIST)
        ranks = sorted({*by_id, *by_name})
    if not ranks:
        ranks = _ranks_by_first_name(reader, text)
    if not ranks:
        raise _no_such_vertex(reader, wanted)
    if len(ranks) > 1:
        raise _ambiguous(reader, text, ranks)
    return ranks[0]


def rank_of_id(reader: Reader, id: object) -> int | None:
    """The rank of the vertex with exactly this id, or None. 7 and "7" stand for each other."""
    if "ids" not in reader.arrays:
        return next(iter(_find(reader, _exactly("id", str(id)), most=1)), None)
    if isinstance(id, str) and _PLAIN_INTEGER.fullmatch(id):
        id = int(id)
    if isinstance(id, bool) or not isinstance(id, Integral) or int(id) not in _INTEGER_IDS:
        return None
    return next(iter(_find_integers(reader, [range(int(id), int(id) + 1)], most=1)), None)


def ranks_starting_with(reader: Reader, text: str, most: int) -> list[int]:
    """The first `most` ranks whose id, name, or a word of whose name, starts so in any case."""
    if not text:
        return list(range(min(most, reader.metadata.vertices)))
    if "ids" in reader.arrays:
        by_id = _find_integers(reader, _integers_starting_with(text), most)
    else:
        by_id = _find(reader, _starting_with("id", text), most)
    by_name = _find(reader, _starting_with("name", text), most)
    return sorted({*by_id, *by_name})[:most]


def describe(reader: Reader, rank: int, with_id: bool = False) -> str:
    """A vertex as a message names it: by its name if it has one, or else by its id."""
    ranks = np.array([rank], np.uint32)
    [[id]] = reader.ids(ranks)
    shown = quoted(id) if isinstance(id, str) else str(id)
    name = next(reader.texts("name", ranks))[0] if "name_bytes" in reader.arrays else ""
    if not name:
        return shown
    return f"{quoted(name)} (id {shown})" if with_id else quoted(name)


def _exactly(kind: str, wanted: str) -> _TextSearch:
    return _in_any_case(kind, wanted)._replace(matches=lambda text: text == wanted)


def _in_any_case(kind: str, wanted: str) -> _TextSearch:
    folded = wanted.casefold()
    return _TextSearch(
        kind, lambda text: text.casefold() == folded, folded, keys.whole(kind, folded)
    )


def _starting_with(kind: str, wanted: str) -> _TextSearch:
    folded = wanted.casefold()

    def matches(text: str) -> bool:
        whole = text.casefold()
        words = words_of(whole) if kind == "name" else []
        return any(part.startswith(folded) for part in (whole, *words))

    return _TextSearch(kind, matches, folded, keys.starting(kind, folded))


def _ranks_by_first_name(reader: Reader, wanted: str) -> list[int]:
    """Those whose name has this first word, in any case. If there is just one, it gives a note."""
    folded = wanted.casefold()
    words = words_of(folded)
    if not words or not is_first_name(folded, folded):  # such as two words, which need no scan
        return []
    search = _TextSearch(
        "name",
        lambda name: is_first_name(folded, name.casefold()),
        folded,
        keys.first_word(words[0]),
    )
    ranks = _find(reader, search, _ENOUGH_TO_LIST)
    if len(ranks) == 1:
        vertex = describe(reader, ranks[0])
        note = f"took {quoted(wanted)} to mean {vertex}, as no vertex has that as its whole name"
        current_progress().note(note, guess=True)
    return ranks


def _find(reader: Reader, search: _TextSearch, most: int) -> list[int]:
    """The first `most` ranks whose text matches. An empty text never does."""

    def first_matches(texts: Iterator[tuple[int, str]]) -> list[int]:
        matching = (rank for rank, text in texts if search.matches(text))
        return list(itertools.islice(matching, most))

    if f"{search.kind}_bytes" not in reader.arrays:
        return []
    index = open_index(reader)
    if index and index.can_find(search.folded):
        with contextlib.suppress(IndexFault):
            candidates = index.ranks_by_key(search.key_start, batch=most)
            return first_matches(_texts_at(reader, search.kind, candidates))
    return first_matches(texts_holding(reader, search.kind, search.folded))


def _texts_at(
    reader: Reader, kind: str, batches: Iterable[NDArray[np.uint32]]
) -> Iterator[tuple[int, str]]:
    for ranks in batches:
        texts = itertools.chain.from_iterable(reader.texts(kind, ranks))
        yield from zip(ranks.tolist(), texts, strict=True)


def _find_integers(reader: Reader, spans: list[range], most: int) -> list[int]:
    """The first `most` ranks whose integer id lies in one of the spans."""
    if not spans:
        return []
    if index := open_index(reader):
        with contextlib.suppress(IndexFault):
            first_batch = next(index.ranks_by_id(spans, batch=most), np.empty(0, np.uint32))
            return list(first_batch.tolist())
    ranks: list[int] = []
    for first, ids in reader.chunks("ids"):
        within = np.logical_or.reduce([(span[0] <= ids) & (ids <= span[-1]) for span in spans])
        ranks += (first + np.flatnonzero(within)[: most - len(ranks)]).tolist()
        if len(ranks) == most:
            break
    return ranks


def _integers_starting_with(text: str) -> list[range]:
    """The 64-bit integers whose spelling starts so. For "12": 12, 120 to 129, and so on."""
    if text == "-":
        return [range(_INTEGER_IDS.start, 0)]
    if text == "0":
        return [range(1)]
    if not _PLAIN_INTEGER.fullmatch(text):
        return []
    spans = []
    nearest, count = int(text), 1  # of the span with this many digits; it is the nearest to zero
    while nearest in _INTEGER_IDS:
        if nearest > 0:
            spans.append(range(nearest, min(nearest + count, _INTEGER_IDS.stop)))
        else:
            spans.append(range(max(nearest - count + 1, _INTEGER_IDS.start), nearest + 1))
        nearest *= 10
        count *= 10
    return spans


def _check_type(wanted: object) -> None:
    """Refuses what is no vertex and is unlike one.

    A NetworkX node of any type is stored as its text, and is found by that. So this is asked only
    once that has failed. Tuples and frozensets are common nodes, and merely absent.
    """
    if isinstance(wanted, bool) or not isinstance(wanted, str | Integral | tuple | frozenset):
        raise UsageError(
            f"a vertex is given by its id or its name, as an int or a str, not {described(wanted)}"
        )


def _ambiguous(reader: Reader, text: str, ranks: list[int]) -> InputError:
    listed = ", ".join(describe(reader, rank, with_id=True) for rank in ranks[:_MOST_LISTED])
    if len(ranks) > _MOST_LISTED:
        listed += " and more"
    return InputError(f"{quoted(text)} could be {listed}; give the id of one")


def _no_such_vertex(reader: Reader, wanted: object) -> InputError:
    what = "id or name" if "name_bytes" in reader.arrays else "id"
    suggestions = " or ".join(map(quoted, nearest_texts(reader, str(wanted).casefold())))
    advice = f"; did you mean {suggestions}?" if suggestions else ""
    shown = int(wanted) if isinstance(wanted, Integral) else wanted  # without NumPy's type name
    return InputError(f"{reader.store.location} has no vertex with the {what} {shown!r}{advice}")
