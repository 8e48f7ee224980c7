"""jsonl, a line for each community, and csv, a row for each membership."""

import csv
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

from extsearch.api import Search
from extsearch.output.escape import as_cell, as_json


def write_jsonl(search: Search, out: TextIO) -> None:
    named = search.store.info()["names"]
    for community in search:
        members = community.listing()
        out.write(
            f'{{"rank":{community.rank},"influence":{community.influence!r},'
            f'"keynode":{as_json(community.keynode)},"size":{community.size},'
            f'"edges":{community.edges}'
        )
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
    writer = csv.writer(out, lineterminator="\n")
    width = 5 if search.store.info()["names"] else 4
    writer.writerow(("rank", "influence", "id", "weight", "name")[:width])
    for community in search:
        rank, influence = community.rank, repr(community.influence)
        writer.writerows(
            (rank, influence, as_cell(id), weight, as_cell(name))[:width]
            for id, weight, name in community.listing()
        )
        out.flush()
