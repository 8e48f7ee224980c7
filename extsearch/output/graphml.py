"""The reported communities as one GraphML graph, ready for Gephi."""

from typing import TextIO

import numpy as np

from extsearch.api import Search, Subgraph
from extsearch.base.errors import BudgetError
from extsearch.output.escape import as_xml

_EDGES_AT_ONCE = 2**13
_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="label" for="node" attr.name="label" attr.type="string"/>
<key id="name" for="node" attr.name="name" attr.type="string"/>
<key id="weight" for="node" attr.name="weight" attr.type="double"/>
<key id="community" for="node" attr.name="community" attr.type="long"/>
<graph edgedefault="undirected">
"""
_TAIL = "</graph>\n</graphml>\n"


def write_graphml(search: Search, out: TextIO) -> None:
    if search.query.members == "none":
        _write_nesting(search, out)
        return
    finish = search.subgraph()
    try:
        for _ in search:
            pass
    except BudgetError:
        _write(finish(), out)  # the communities found before the search stopped
        raise
    _write(finish(), out)


def _write_nesting(search: Search, out: TextIO) -> None:
    """A node for each community, and an edge to each of its children."""
    out.write(_HEAD)
    try:
        for community in search:
            rank = community.rank
            out.write(
                f'<node id="{rank}"><data key="label">{community.size} members</data>'
                f'<data key="weight">{community.influence!r}</data>'
                f'<data key="community">{rank}</data></node>\n'
            )
            out.writelines(
                f'<edge source="{rank}" target="{child}"/>\n' for child in community.child_ranks
            )
    finally:
        out.write(_TAIL)


def _write(graph: Subgraph, out: TextIO) -> None:
    out.write(_HEAD)
    for (id, weight, name), community in zip(graph.members, graph.communities, strict=True):
        out.write(
            f'<node id="{as_xml(id)}"><data key="label">{as_xml(name or id)}</data>'
            + (f'<data key="name">{as_xml(name)}</data>' if name else "")
            + f'<data key="weight">{weight!r}</data>'
            f'<data key="community">{community}</data></node>\n'
        )
    for block in graph.edges():
        for start in range(0, len(block), _EDGES_AT_ONCE):
            ends, pairs = np.unique(block[start : start + _EDGES_AT_ONCE], return_inverse=True)
            ids = [as_xml(id) for id in graph.members[ends].ids()]
            out.writelines(
                f'<edge source="{ids[higher]}" target="{ids[lower]}"/>\n'
                for lower, higher in pairs.reshape(-1, 2).tolist()
            )
    out.write(_TAIL)
