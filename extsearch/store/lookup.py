"""From what a user calls a vertex to its rank. Scans start with the influential vertices."""

import itertools
import re
from collections.abc import Callable, Iterator
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from extsearch.base.errors import InputError, quoted
from extsearch.store.reader import Reader

_MOST_LISTED = 8
_MOST_COMPARED = 20_000
_WINDOW_BYTES = 2**20


def rank_of(reader: Reader, wanted: object) -> int:
    """It is an id; failing that a name; failing that either, in any letter case."""
    if (rank := rank_of_id(reader, wanted)) is not None:
        return rank
    text, folded = str(wanted), str(wanted).casefold()
    ranks = _matching(reader, "name", text, str) or [
        rank for kind in ("id", "name") for rank in _matching(reader, kind, folded, str.casefold)
    ]
    if len(ranks := sorted(set(ranks))) == 1:
        return ranks[0]
    if ranks:
        listed = ", ".join(describe(reader, rank, with_id=True) for rank in ranks[:_MOST_LISTED])
        more = " and more" * (len(ranks) > _MOST_LISTED)
        raise InputError(f"{quoted(text)} could be {listed}{more}; give the id of one")
    what = "id or name" if "name_bytes" in reader.arrays else "id"
    nearest = " or ".join(map(quoted, _nearest(reader, folded)))
    advice = f"; did you mean {nearest}?" if nearest else ""
    raise InputError(f"{reader.store.location} has no vertex with the {what} {wanted!r}{advice}")


def rank_of_id(reader: Reader, id: object) -> int | None:
    if "ids" not in reader.arrays:
        return next(iter(_matching(reader, "id", str(id), str, most=1)), None)
    if isinstance(id, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,18}", id):
        id = int(id)
    if isinstance(id, Integral) and -(2**63) <= int(id) < 2**63:
        for first, ids in reader.chunks("ids"):
            for at in np.flatnonzero(ids == int(id)):
                return first + int(at)
    return None


def describe(reader: Reader, rank: int, with_id: bool = False) -> str:
    """For a message: its name if it has one, or else its id."""
    ranks = np.array([rank], np.uint32)
    [[id]] = reader.ids(ranks)
    shown = quoted(id) if isinstance(id, str) else str(id)
    name = next(reader.texts("name", ranks))[0] if "name_bytes" in reader.arrays else ""
    if not name:
        return shown
    return f"{quoted(name)} (id {shown})" if with_id else quoted(name)


def text_windows(
    reader: Reader, kind: str
) -> Iterator[tuple[int, NDArray[np.int64], NDArray[np.uint8]]]:
    """Runs of the ids or names: the first's rank, where each starts and ends, and their bytes."""
    if f"{kind}_bytes" not in reader.arrays:
        return
    first, vertices, array = 0, reader.metadata.vertices, reader.arrays[f"{kind}_offsets"]
    while first < vertices:
        stop = min(first + array.chunk, vertices)
        offsets = reader.read(array.name, first, stop + 1)
        if (offsets[1:] < offsets[:-1]).any() or offsets[-1] > reader.arrays[
            f"{kind}_bytes"
        ].length:
            raise reader.store.damaged(array.name, "is out of order")
        limits = offsets.astype(np.int64)
        cuts = np.flatnonzero(np.diff(limits[1:] // _WINDOW_BYTES)) + 1
        for start, end in itertools.pairwise([0, *cuts.tolist(), stop - first]):
            data = reader.read(f"{kind}_bytes", limits[start], limits[end])
            yield first + start, limits[start : end + 1] - limits[start], data
        first = stop


def _texts_near(
    reader: Reader, kind: str, pieces: list[str], fold: Callable[[str], str]
) -> Iterator[tuple[int, str]]:
    """The ranks and texts that, folded, hold one of the pieces. Most runs are passed over whole."""
    for first, limits, data in text_windows(reader, kind):
        content = data.tobytes()
        whole = fold(content.decode(errors="replace"))
        if not any(piece in whole for piece in pieces):
            continue
        for rank, (start, stop) in enumerate(itertools.pairwise(limits.tolist()), first):
            text = content[start:stop].decode(errors="replace")
            if text and any(map(fold(text).__contains__, pieces)):
                yield rank, text


def _matching(
    reader: Reader, kind: str, wanted: str, fold: Callable[[str], str], most: int = _MOST_LISTED + 1
) -> list[int]:
    ranks = (
        rank for rank, text in _texts_near(reader, kind, [wanted], fold) if fold(text) == wanted
    )
    return list(itertools.islice(ranks, most))


def _nearest(reader: Reader, folded: str) -> list[str]:
    """One slip leaves one half of a text whole, so in a large store only those are compared."""
    import difflib

    half, small = len(folded) // 2, reader.metadata.vertices <= _MOST_COMPARED
    searches = [[""]] if small else [[folded[half:]], [folded[:half]]]
    matcher, best = difflib.SequenceMatcher(b=folded[:200]), dict[int, tuple[float, int, str]]()

    def ratio(text: str) -> float:
        matcher.set_seq1(text)
        return matcher.ratio() if matcher.real_quick_ratio() >= 0.6 <= matcher.quick_ratio() else 0

    def likeness(text: str) -> float:
        """People often give one word of a name, or how one starts."""
        words = re.split(r"[\W_]+", text)
        starts = len(folded) > 2 and any(part.startswith(folded) for part in (text, *words))
        return max(
            ratio(text), 0.75 * starts, *(0.95 * ratio(word) for word in words[1:] and words)
        )

    for kind, pieces in itertools.product(("name", "id"), searches):
        for rank, text in itertools.islice(
            _texts_near(reader, kind, pieces, str.casefold), _MOST_COMPARED
        ):
            score = likeness(text.casefold()[:200])
            if score >= 0.6:
                best[rank] = min(best.get(rank, (0, 0, "")), (-score, rank, text))
    top = sorted(best.values())[:3]
    return list(dict.fromkeys(text for score, _, text in top if score <= top[0][0] + 0.1))
