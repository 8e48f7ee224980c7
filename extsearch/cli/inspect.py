"""extsearch info, and extsearch verify"""

import json
from typing import Any

from extsearch import api
from extsearch.base.budget import Budget, format_size
from extsearch.base.wording import without_secrets
from extsearch.cli import options
from extsearch.cli.flags import command, switch
from extsearch.output.escape import visible


@command(options.STORE, switch("--json as_json", "Print one JSON object."))
def info(store: str, as_json: bool) -> None:
    """Show what a store holds."""
    fields = api.open(store).info()
    if as_json:
        print(json.dumps(fields))
        return
    fields["bytes"] = f"{fields['bytes']:,} ({format_size(fields['bytes'])})"
    fields["names"] = "yes" if fields["names"] else "no"
    influence = _influence(fields)
    del fields["directed"], fields["edge_weights"], fields["min_edge_weight"]
    for field, value in fields.items():
        shown = f"{value:,}" if isinstance(value, int) else visible(value)
        print(f"{field.replace('_', ' '):<20}{shown}")
    print(f"{'influence':<20}{visible(influence)}")


def _influence(fields: dict[str, Any]) -> str:
    column, least = fields["edge_weights"], fields["min_edge_weight"]
    if fields["weights"] == "given":
        parts = ["given"]
    elif fields["weights"] == "pagerank":
        parts = ["directed PageRank" if fields["directed"] else "undirected PageRank"]
    else:
        parts = ["in-degree" if fields["directed"] else "degree"]
    if fields["weights"] != "given":
        parts.append(f"edge weights {column!r}" if column else "no edge weights")
    return ", ".join(parts if least is None else [*parts, f"rows of {least:g} or more"])


@command(options.STORE, options.MEMORY)
def verify(store: str, memory: str | None) -> None:
    """Check that a store is undamaged."""
    opened = api.open(store)
    opened.verify(memory=Budget.for_process(memory))
    print(
        f"{visible(without_secrets(store))} is intact: {opened.info()['chunks']:,} chunks checked."
    )
