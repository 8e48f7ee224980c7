"""jsonl, a line for each community, and csv, a row for each membership."""

import csv
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

from extsearch.api import Search
from extsearch.output.escape import as_cell, as_json


def write_jsonl(search: Search, out: TextIO) -> None:
    named = search.store.info()["names"]
    for community in search:
        members = community.listing(search.query.members or "all")
        out.write(
            f'{{"rank":{community.rank},"influence":{community.influence!r},'
            f'"keynode":{as_json(community.keynode)},"size":{community.size},'
            f'"edges":{community.edges}'
        )
        if search.query.closest:
            out.write(f',"hops":{community.hops}')
        _write_list(out, "children", _batches(community.child_ranks))
        _write_list(out, "members", (batch.ids() for batch in members.batches()))
        if named:
            _write_list(out, "names", (batch.names() or [] for batch in members.batches()))
        out.write("}\n")
        out.flush()
        del members


def _batches(ranks: memoryview) -> Iterator[list[int]]:
    return (ranks[start : start + 2**13].tolist() for start in range(0, len(ranks), 2**13))


def _write_list(out: TextIO, field: str, parts: Iterable[list[Any]]) -> None:
    out.write(f',"{field}":[')
    for index, part in enumerate(parts):
        out.write("," * bool(index) + as_json(part)[1:-1])
    out.write("]")


def write_csv(search: Search, out: TextIO) -> None:
    """A community that lists no one still has a row."""
    writer, which = csv.writer(out, lineterminator="\n"), search.query.members or "all"
    named, closest = search.store.info()["names"], search.query.closest
    writer.writerow(["rank", "influence", "id", "weight", *["name"] * named, *["hops"] * closest])
    for community in search:
        first, last = (community.rank, repr(community.influence)), (community.hops,) * closest
        members: Iterable[tuple[Any, Any, Any]] = community.listing(which) or [(None, "", None)]
        writer.writerows(
            (*first, as_cell(id), weight, *(as_cell(name),) * named, *last)
            for id, weight, name in members
        )
        out.flush()
        del members
