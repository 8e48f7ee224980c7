"""Stores that are wrong under right checksums, and the kernels that search them."""

import contextlib

import numpy as np

import extsearch
from extsearch.search.cohesion import MEASURES
from extsearch.search.forest._forest import Forest
from extsearch.search.settings import settings as search_settings
from extsearch.store.settings import settings as store_settings
from tests.helpers import as_lines, random_graph
from tests.store.test_damage import forge


def fuzz_store(folder, chance, patch):
    """Wrong arrays under right checksums, which reach the search kernels."""

    def change(values):
        for at in chance.choices(range(len(values)), k=chance.randint(1, 3) * bool(len(values))):
            wrong = chance.choice([0, 1, 5, 40, 200, 2**31, 2**63 + 9])
            values[at] = wrong % 256**values.itemsize

    arrays = ["neighbors", "offsets", "weights", "id_offsets", "id_bytes", "index/cores"]
    forge(patch, chance.choice(arrays), change)
    edges, vertices = chance.choices([3, 16, 512], k=2)
    room = chance.choice([200, 2000, 10**6])
    patch.setattr(store_settings, "edge_chunk", edges)
    patch.setattr(store_settings, "vertex_chunk", vertices)
    patch.setattr(search_settings, "edge_room", room)
    patch.setattr(search_settings, "least_edges_for_a_giant", 0)
    patch.setattr(search_settings, "least_edges_for_core_numbers", 0)
    patch.setattr(search_settings, "first_piece_edges", 8)
    patch.setattr(search_settings, "lanes", chance.choice([1, 1, 3]))
    patch.setattr(search_settings, "held_block_words", 16)
    patch.setattr(search_settings, "hops_by_passes", chance.choice([1, 8]))
    return [(f"v{u}", f"v{v}") for u, v in random_graph(chance.randrange(10**6))[0]], {}


def fuzz_question(edges, chance):
    vertex, listed = chance.choice(edges)[0], {u: chance.randrange(4) for u, _ in edges}
    orders = [{}, {}, {"closest": True, "containing": vertex}, {"weights": listed}]
    return {"disjoint": chance.random() < 0.3, **chance.choice(orders)}


def ask_everything(store, source, chance):
    if chance.random() < 0.5:
        with contextlib.suppress(extsearch.StoreError):
            store.index()
    for algorithm in ("local", "online-all"):
        for cohesion in MEASURES:
            options = {
                "cohesion": cohesion,
                "algorithm": algorithm,
                **fuzz_question(source, chance),
            }
            with contextlib.suppress(extsearch.ExtsearchError):
                as_lines(store.search(chance.randint(1, 4), None, **options), "new")
    for task in (store.profile, store.verify):
        with contextlib.suppress(extsearch.StoreError):
            task()


def check_cohesions(chance):
    """Dating the edges must keep the ones that a single solve does."""
    vertices = chance.randint(2, 30)
    pairs = {
        tuple(sorted(chance.sample(range(vertices), 2))[::-1])
        for _ in range(chance.randint(1, 120))
    }
    for name in ("truss", "connectivity", "density"):
        kernel = MEASURES[name].kernel(
            vertices, len(pairs), chance.randint(1, 7), chance.choice([0, 10**6])
        )
        kernel.add_pairs(np.array(sorted(pairs), np.uint32))
        kernel.peel()
        cohesive, forest = len(kernel.pairs()), Forest(vertices, np.empty(0, np.uint32), False)
        kernel.count_icc(0)
        forest.grow(vertices)
        found = [*forest.enum_ic(kernel, np.zeros(vertices), 0), *forest.close_class()]
        assert sum(one.edges for one in found) == cohesive
