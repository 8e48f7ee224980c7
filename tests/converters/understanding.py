"""What the readers make of an input, without the time that a store takes."""

import logging
import random
import re
import shlex
from dataclasses import dataclass

import networkx

from extsearch.base.resources import Resources
from extsearch.base.wording import as_flags
from extsearch_converters.blocks import Edges, Vertices, as_texts
from extsearch_converters.job import source_of
from extsearch_converters.options import Options
from extsearch_converters.reading import Reading

_FLAG = (
    r"(?:--(?:bipartite|header|no-header)|--columns (?:'[^']*'|\w+,\w+)"
    r"|--(?:format|delimiter|missing|edge-weights|min-edge-weight) (?:'[^']*'|[\w-]+))"
)


@dataclass
class Understood:
    vertices: set
    edges: set
    names: dict
    notes: str  # guesses only
    ignored: set

    @property
    def graph(self):
        return self.vertices, self.edges


def _strings(ids):
    texts = as_texts(ids)
    return [texts.at(at).decode() for at in range(len(texts))]


def understand(*inputs, **options):
    reading = Reading(Options(list(inputs), "", **options), Resources.of("1G", None, 1))
    ends, vertices, names = [], set(), {}
    for thing in inputs:
        declared = []
        for block in source_of(thing).blocks(reading):
            if isinstance(block, Vertices):
                declared += (ids := _strings(block.ids))
                if block.names is not None:
                    names |= {k: v for k, v in zip(ids, _strings(block.names), strict=True) if v}
            elif isinstance(block, Edges):
                ends += _strings(block.ends)
            else:
                ends += [declared[at] for at in block.ends.tolist()]
        vertices |= set(declared)
    reading.check_promises()
    graph = spelled(zip(ends[::2], ends[1::2], strict=True), vertices)
    notes = "\n".join(as_flags(text) for text, guess in reading.notes if guess)
    return Understood(*graph, names, notes, reading.ignored)


def understand_text(folder, content, name="graph.txt", **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return understand(folder / name, **options)


def doubts(caplog):
    """The notes of doubt that have been logged."""
    return "\n".join(one.message for one in caplog.records if one.levelno == logging.WARNING)


def spelled(edges, vertices=()):
    edges = [(str(u), str(v)) for u, v in edges]
    named = {end for edge in edges for end in edge} | set(map(str, vertices))
    return named, {frozenset(edge) for edge in edges if edge[0] != edge[1]}


def two_sided(edges):
    return spelled((f"left:{u}", f"right:{v}") for u, v in edges)


def mends_in(message):
    """The options that each mend in a message stands for. A mend may have several flags."""
    mends = []
    for run in re.findall(rf"(?:{_FLAG} ?)+", as_flags(message)):
        mend = {}
        for name, *value in map(shlex.split, re.findall(_FLAG, run)):
            keyword = name.removeprefix("--").removeprefix("no-").replace("-", "_")
            mend[keyword] = value[0] if value else not name.startswith("--no-")
        if "min_edge_weight" in mend:
            mend["min_edge_weight"] = float(mend["min_edge_weight"])
        mends.append(mend)
    return mends


def _family(graph, order):
    edges = sorted(graph.edges)
    if order == "shuffled":
        chance = random.Random(1)
        edges = [edge[:: chance.choice([1, -1])] for edge in chance.sample(edges, len(edges))]
    return edges


# Larger ones outrun the sample that a table is judged by.
GRAPHS = {
    f"{name}, {order}": _family(graph, order)
    for name, graph in {
        "small": networkx.karate_club_graph(),
        "dense": networkx.gnm_random_graph(80, 1100, seed=1),
        "sparse": networkx.gnm_random_graph(800, 1100, seed=1),
        "hubs": networkx.barabasi_albert_graph(370, 3, seed=1),
        "top of a huge one": networkx.DiGraph(
            (at // 9, 10**6 * at % 999_983 + 200) for at in range(1100)
        ),
        "grid": networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(12, 12)),
    }.items()
    for order in ("sorted", "shuffled")
}
