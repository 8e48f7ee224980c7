import gc

import networkx
import pytest

import extsearch
from tests.server.serving import serving


@pytest.fixture(scope="package", autouse=True)
def frozen_heap():
    """As the command does, since the server collects garbage after every search."""
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.fixture(scope="package")
def novel(tmp_path_factory):
    graph = networkx.les_miserables_graph()
    names = {"Valjean": "Jean Valjean", "Marius": "Marius Pontmercy", "Cosette": "Euphrasie F."}
    networkx.set_node_attributes(graph, names, "name")
    return extsearch.convert(graph, tmp_path_factory.mktemp("served") / "novel")


@pytest.fixture(scope="package")
def server(novel):
    with serving(novel.address) as running:
        yield running
