"""The reported communities as one GraphML graph, ready for Gephi."""

from typing import TextIO

import numpy as np

from extsearch._errors import BudgetError
from extsearch._search import Search
from extsearch.output.escape import as_xml
from extsearch.output.members import Membership, batches, describe

_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="label" for="node" attr.name="label" attr.type="string"/>
<key id="name" for="node" attr.name="name" attr.type="string"/>
<key id="weight" for="node" attr.name="weight" attr.type="double"/>
<key id="community" for="node" attr.name="community" attr.type="long"/>
<graph edgedefault="undirected">
"""


def write_graphml(search: Search, out: TextIO) -> None:
    membership = Membership(search)
    try:
        for community in search:
            membership.add(community)
    except BudgetError:
        _write(search, membership, out)  # the communities found before the search stopped
        raise
    _write(search, membership, out)


def _write(search: Search, membership: Membership, out: TextIO) -> None:
    origin, best = search._origin, membership.best
    members = np.flatnonzero(best).astype(np.uint32)
    out.write(_HEAD)
    for rank, (id, weight, name) in zip(members, describe(origin, members), strict=True):
        out.write(
            f'<node id="{as_xml(id)}"><data key="label">{as_xml(name or id)}</data>'
            + (f'<data key="name">{as_xml(name)}</data>' if name else "")
            + f'<data key="weight">{weight!r}</data>'
            f'<data key="community">{best[rank]}</data></node>\n'
        )
    for pairs in (batch for block in membership.edges() for batch in batches(block)):
        ranks, positions = np.unique(pairs, return_inverse=True)
        ids = [as_xml(id) for id in origin.ids(ranks)]
        out.writelines(
            f'<edge source="{ids[higher]}" target="{ids[lower]}"/>\n'
            for lower, higher in positions.reshape(-1, 2).tolist()
        )
    out.write("</graph>\n</graphml>\n")
