"""Projections and removals of mutated files, and their kernels on damaged scratch data."""

import contextlib

import numpy as np

from extsearch.search._two_mode import add_edges
from extsearch_converters.stages.projection import _cliques, _shared
from extsearch_converters.stages.removal._listed import ListedEdges
from extsearch_converters.stages.settings import settings
from extsearch_converters.stages.sorting import _scatter
from extsearch_converters.stages.sorting.rows import RowRun
from tests.fuzz.mutation import mutate

_IDS = 12  # few, so that rows repeat and lists overlap
_ODD_NUMBERS = [0, 1, 2, _IDS, 2**31, 2**32 - 1]


def _write_rows(path, chance, header=""):
    rows = (f"{chance.randrange(_IDS)},{chance.randrange(_IDS)}\n" for _ in range(60))
    content = (header + "".join(rows)).encode()
    path.write_bytes(mutate(content, chance) if chance.random() < 0.5 else content)
    return path


def _removals(folder, chance):
    (folder / "gone").write_bytes(mutate(b"1\n5\n7\n", chance))
    lists = {"without": _write_rows(folder / "ended", chance), "without_vertices": folder / "gone"}
    return {name: path for name, path in lists.items() if chance.random() < 0.6}


def fuzz_projection(folder, chance, patch):
    patch.setattr(settings, "piece", chance.choice([8, 50, None]))
    options = {
        "project": chance.choice(["left", "right", "paper"]),
        "min_shared": chance.choice([None, 1, 3]),
        "max_group": chance.choice([None, 1, 4]),
        "edge_weights": chance.choice([None, "shared"]),
    }
    return _write_rows(folder / "g", chance, "gene,paper\n"), options | _removals(folder, chance)


def fuzz_update(folder, chance, patch):
    patch.setattr(settings, "piece", chance.choice([8, 50, None]))
    options = {"directed": chance.random() < 0.3}
    return _write_rows(folder / "g", chance), options | _removals(folder, chance)


def _damaged(values, dtype, chance):
    array = np.array(values, dtype)
    if len(array) and chance.random() < 0.3:
        array[chance.randrange(len(array))] = chance.choice(_ODD_NUMBERS)
    return array


def _run(chance):
    rows = [sorted(chance.sample(range(_IDS), chance.randrange(5))) for _ in range(8)]
    offsets = _damaged(np.cumsum([0, *map(len, rows)]), np.int64, chance)
    entries = _damaged([entry for row in rows for entry in row], np.uint32, chance)
    return RowRun(chance.choice([0, 0, 5]), offsets, entries)


def _project(chance):
    is_used, least = np.array(chance.choices([0, 1, 1], k=_IDS), np.uint8), chance.randrange(3)
    run = _run(chance)
    _shared.count_pairs(run, is_used, least, np.zeros(_IDS, np.uint32), np.zeros(8, np.int64))
    slab = _shared.Slab(run._replace(first=0), is_used, least)
    slab.lists()
    counts, met = np.zeros((2, slab.vertices + 1), np.uint32)
    room = chance.choice([0, 3, 64])
    shared = chance.choice([None, np.zeros(room)])
    assert slab.join(_run(chance), counts, met, np.zeros(2 * room, np.uint32), shared) <= room


def _add_cliques(chance):
    words = _damaged([3, 1, 1, 0, 1, 2, 2, 2, 7, 0, 1, 7, 4, 5], np.uint32, chance)
    blocks = words.view(np.uint8)[: chance.choice([None, chance.randrange(words.nbytes)])]
    _cliques.add_cliques(blocks, np.full(_IDS, 2**62 + 2**30, np.uint64), 32)


def _ends(chance):
    return _damaged(chance.choices(range(_IDS), k=20), np.uint32, chance)


def _mark_listed(chance):
    ListedEdges(_run(chance)).mark(_ends(chance), np.zeros(10, np.uint8))


def _test_for_two_modes(chance):
    add_edges(np.arange(0, 2 * _IDS, 2, dtype=np.uint32), _ends(chance).reshape(-1, 2))


def _unpack_pairs(chance):
    pair_bytes, weighted = chance.randint(1, 8), chance.random() < 0.5
    packed = np.frombuffer(chance.randbytes(10 * (pair_bytes + 8 * weighted) + 8), np.uint8)
    _scatter.unpack_pairs(packed, pair_bytes, _ends(chance), np.zeros(10) if weighted else None)


def check_kernels(chance):
    """Damage must be refused, or else do no harm outside the arrays."""
    for call in (_project, _add_cliques, _mark_listed, _test_for_two_modes, _unpack_pairs):
        for _ in range(3):
            with contextlib.suppress(IndexError):
                call(chance)
