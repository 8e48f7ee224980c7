import math

import pytest

import extsearch
from extsearch.search.settings import settings as search_settings
from extsearch.store.settings import settings as store_settings
from extsearch_converters.stages.settings import settings as stage_settings
from tests.helpers import skewed_edges, write_edges


@pytest.fixture(autouse=True)
def no_hint_of_an_index(monkeypatch):
    """A query that stalls on a busy machine must not print more than a quick one."""
    monkeypatch.setattr(search_settings, "seconds_worth_an_index", math.inf)


@pytest.fixture
def tiny(monkeypatch):
    """Shrinks chunks, sort pieces or a search's room for edges, so small graphs take every path."""

    def shrink(vertex_chunk=None, edge_chunk=None, piece=None, edge_room=None):
        for settings, name, value in (
            (store_settings, "vertex_chunk", vertex_chunk),
            (store_settings, "edge_chunk", edge_chunk),
            (stage_settings, "piece", piece),
            (search_settings, "edge_room", edge_room),
        ):
            if value is not None:
                monkeypatch.setattr(settings, name, value)

    return shrink


@pytest.fixture
def lanes(monkeypatch):
    """Has that many threads share each pass over a small graph, and fill its lists in several."""

    def use(count):
        monkeypatch.setattr(search_settings, "lanes", count)
        monkeypatch.setattr(search_settings, "held_block_words", 9)
        monkeypatch.setattr(search_settings, "most_words_a_pass", 170)

    return use


@pytest.fixture(scope="session")
def social(tmp_path_factory):
    """The path of a store with several chunks in each array. Its edges.txt lies beside it."""
    folder = tmp_path_factory.mktemp("social")
    edges = write_edges(folder / "edges.txt", skewed_edges(40_000, 3000))
    extsearch.convert(edges, folder / "store")
    return folder / "store"
