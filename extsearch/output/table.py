"""A table for people: a line for each community, and one on how little was read."""

import shutil
from typing import TextIO

from extsearch._budget import format_size
from extsearch._community import Community
from extsearch._search import Search
from extsearch.output.escape import visible
from extsearch.output.members import describe

_MOST_SHOWN = 12
_LONGEST_LABEL = 32


def write_table(search: Search, out: TextIO) -> None:
    width = shutil.get_terminal_size().columns if out.isatty() else 120
    keynode_width = 9 if "ids" in search._origin.reader.arrays and not search._origin.named else 20
    for community in search:
        if community.rank == 1:
            out.write(_row("rank", "influence", "size", "edges", "keynode", keynode_width))
            out.write("members\n")
        keynode = _labels(search, community, last=True)[0]
        numbers = f"{community.influence:.6g}", f"{community.size:,}", f"{community.edges:,}"
        start = _row(str(community.rank), *numbers, keynode, keynode_width)
        members = _cut(_labels(search, community), community.size, width - len(start))
        out.write(f"{start}{members}\n")
        out.flush()
    out.write(_reading(search) + "\n")


def _row(rank: str, influence: str, size: str, edges: str, keynode: str, width: int) -> str:
    return f"{rank:>4}  {influence:>11}  {size:>7}  {edges:>9}  {keynode:<{width}}  "


def _labels(search: Search, community: Community, last: bool = False) -> list[str]:
    if last:
        ranks = community._keynode_rank()
    else:
        where = community._head, community._root, community.size
        ranks = search._forest.leaders(*where, _MOST_SHOWN)
    labels = (visible(name or id) for id, _, name in describe(search._origin, ranks))
    return [shorten(label, _LONGEST_LABEL) for label in labels]


def shorten(label: str, length: int) -> str:
    return label if len(label) <= length else label[: length - 3] + "..."


def _cut(labels: list[str], size: int, width: int) -> str:
    for shown in range(len(labels), 0, -1):
        text = ", ".join(labels[:shown]) + (f" and {size - shown:,} more" if shown < size else "")
        if len(text) <= width:
            break
    return text


def _reading(search: Search) -> str:
    stats, store = search.stats, search._origin.reader.store
    edges, size = store.metadata.edges, store.metadata.stored_bytes + store.root_bytes
    return (
        f"Loaded {stats.edges_loaded:,} of {edges:,} edges "
        f"({100 * stats.edges_loaded / max(edges, 1):.3g}%) and read "
        f"{format_size(stats.bytes_read)} of {format_size(size)}, "
        f"in {1000 * stats.seconds:,.1f} ms."
    )
