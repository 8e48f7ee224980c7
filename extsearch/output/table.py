"""A table for people: a line for each community, and one on how little was read."""

import shutil
from typing import TextIO

from extsearch.api import Members, Search
from extsearch.base.budget import format_size
from extsearch.output.escape import visible

_MOST_SHOWN = 12
_LONGEST_LABEL = 32


def write_table(search: Search, out: TextIO) -> None:
    width = shutil.get_terminal_size().columns if out.isatty() else 120
    info = search.store.info()
    keynode_width = 9 if info["ids"] == "integer" and not info["names"] else 20
    for community in search:
        if community.rank == 1:
            out.write(_row("rank", "influence", "size", "edges", "keynode", keynode_width))
            out.write("members\n")
        keynode = _labels(community.listing("keynode"))[0]
        numbers = f"{community.influence:.6g}", f"{community.size:,}", f"{community.edges:,}"
        start = _row(str(community.rank), *numbers, keynode, keynode_width)
        members = _cut(
            _labels(community.listing()[:_MOST_SHOWN]), community.size, width - len(start)
        )
        out.write(f"{start}{members}\n")
        out.flush()
    out.write(_reading(search) + "\n")


def _row(rank: str, influence: str, size: str, edges: str, keynode: str, width: int) -> str:
    return f"{rank:>4}  {influence:>11}  {size:>7}  {edges:>9}  {keynode:<{width}}  "


def _labels(members: Members) -> list[str]:
    return [shorten(visible(name or id), _LONGEST_LABEL) for id, _, name in members]


def shorten(label: str, length: int) -> str:
    return label if len(label) <= length else label[: length - 3] + "..."


def _cut(labels: list[str], size: int, width: int) -> str:
    for shown in range(len(labels), 0, -1):
        text = ", ".join(labels[:shown]) + (f" and {size - shown:,} more" if shown < size else "")
        if len(text) <= width:
            break
    return text


def _reading(search: Search) -> str:
    stats, edges, size = search.stats, search.store.edges, search.store.info()["bytes"]
    return (
        f"Loaded {stats.edges_loaded:,} of {edges:,} edges "
        f"({100 * stats.edges_loaded / max(edges, 1):.3g}%) and read "
        f"{format_size(stats.bytes_read)} of {format_size(size)}, "
        f"in {1000 * stats.seconds:,.1f} ms."
    )
