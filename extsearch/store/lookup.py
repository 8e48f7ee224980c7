"""From an id to its rank, by a scan that stops where the id is: influential vertices come first."""

import re
from numbers import Integral

import numpy as np

from extsearch.base.errors import InputError
from extsearch.store.reader import Reader


def rank_of(reader: Reader, id: object) -> int:
    rank = _find_integer(reader, id) if "ids" in reader.arrays else _find_text(reader, str(id))
    if rank is None:
        raise InputError(f"{reader.store.location} has no vertex with the id {id!r}")
    return rank


def _find_integer(reader: Reader, id: object) -> int | None:
    if isinstance(id, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,18}", id):
        id = int(id)
    if isinstance(id, Integral) and -(2**63) <= int(id) < 2**63:
        for first, ids in reader.chunks("ids"):
            for at in np.flatnonzero(ids == int(id)):
                return first + int(at)
    return None


def _find_text(reader: Reader, id: str) -> int | None:
    wanted = id.encode(errors="surrogatepass")
    vertices, step = reader.metadata.vertices, reader.arrays["id_offsets"].chunk
    for first in range(0, vertices, step):
        offsets = reader.read("id_offsets", first, min(first + step, vertices) + 1)
        ranks = (first + np.flatnonzero(np.diff(offsets) == len(wanted))).astype(np.uint32)
        passed = 0
        for batch in reader.texts("id", ranks) if len(ranks) else ():
            if id in batch:
                return int(ranks[passed + batch.index(id)])
            passed += len(batch)
    return None
