"""jsonl, a line for each community, and csv, a row for each membership."""

import csv
from collections.abc import Iterable
from typing import Any, TextIO

import numpy as np

from extsearch._search import Search
from extsearch.output.escape import as_cell, as_json
from extsearch.output.members import batches, describe


def write_jsonl(search: Search, out: TextIO) -> None:
    origin = search._origin
    for community in search:
        ranks, children = community._ranks(), np.frombuffer(community._children, np.uint32)
        out.write(
            f'{{"rank":{community.rank},"influence":{community.influence!r},'
            f'"keynode":{as_json(community.keynode)},"size":{community.size},'
            f'"edges":{community.edges}'
        )
        _write_list(out, "children", (batch.tolist() for batch in batches(children)))
        _write_list(out, "members", (ids for at in batches(ranks) for ids in origin.reader.ids(at)))
        if origin.named:
            _write_list(
                out, "names", (names for at in batches(ranks) for names in origin.names(at))
            )
        out.write("}\n")
        out.flush()
        del ranks


def _write_list(out: TextIO, field: str, parts: Iterable[list[Any]]) -> None:
    out.write(f',"{field}":[')
    for index, part in enumerate(parts):
        out.write("," * bool(index) + as_json(part)[1:-1])
    out.write("]")


def write_csv(search: Search, out: TextIO) -> None:
    origin, writer = search._origin, csv.writer(out, lineterminator="\n")
    width = 5 if origin.named else 4
    writer.writerow(("rank", "influence", "id", "weight", "name")[:width])
    for community in search:
        rank, influence = community.rank, repr(community.influence)
        writer.writerows(
            (rank, influence, as_cell(id), weight, as_cell(name))[:width]
            for id, weight, name in describe(origin, community._ranks())
        )
        out.flush()
