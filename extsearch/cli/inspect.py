"""extsearch info and extsearch verify: what a store holds, and whether it is undamaged."""

import json
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from extsearch import api
from extsearch.base.budget import Budget, format_size
from extsearch.base.wording import without_secrets
from extsearch.cli import options
from extsearch.cli.progress import showing_status
from extsearch.output.escape import visible

# People are shown these fields of `Store.info` as one line each: "influence" and "projection".
_INFLUENCE_FIELDS = ("directed", "edge_weights", "min_edge_weight")
_PROJECTION_FIELDS = ("project", "min_shared", "max_group")

_AsJson = Annotated[
    bool,
    typer.Option("--json", help="Print one JSON object.", rich_help_panel=options.OUTPUT_PANEL),
]


def info(store: options.Store, as_json: _AsJson = False, quiet: options.Quiet = False) -> None:
    """Show what a store holds."""
    with showing_status(quiet):
        fields = api.open(store).info()
    if as_json:
        print(json.dumps(fields))
        return
    in_words = _INFLUENCE_FIELDS + _PROJECTION_FIELDS
    shown = {name: value for name, value in fields.items() if name not in in_words}
    shown["bytes"] = f"{fields['bytes']:,} ({format_size(fields['bytes'])})"
    shown["names"] = "yes" if fields["names"] else "no"
    del shown["index_bytes"]
    shown["index"] = f"yes ({format_size(fields['index_bytes'])})" if fields["index"] else "no"
    shown["influence"] = _influence_in_words(fields)
    if fields["project"] is not None:
        shown["projection"] = _projection_in_words(fields)
    for name, value in shown.items():
        text = f"{value:,}" if isinstance(value, int) else visible(value)
        print(f"{name.replace('_', ' '):<20}{text}")


def _influence_in_words(fields: Mapping[str, Any]) -> str:
    """How the store's weights were made, such as "directed PageRank, no edge weights"."""
    if fields["weights"] == "given":
        phrases = ["given"]
    elif fields["weights"] == "pagerank":
        phrases = ["directed PageRank" if fields["directed"] else "undirected PageRank"]
    else:
        phrases = ["in-degree" if fields["directed"] else "degree"]
    if fields["weights"] != "given":
        column = fields["edge_weights"]
        phrases.append(f"edge weights {column!r}" if column else "no edge weights")
    if fields["min_edge_weight"] is not None:
        phrases.append(f"rows of {fields['min_edge_weight']:g} or more")
    return ", ".join(phrases)


def _projection_in_words(fields: Mapping[str, Any]) -> str:
    """Such as "onto 'gene', sharing 5 or more groups of up to 20 members"."""
    words = f"onto {fields['project']!r}, sharing {fields['min_shared']:,} or more groups"
    if fields["max_group"] is not None:
        words += f" of up to {fields['max_group']:,} members"
    return words


def verify(
    store: options.Store, quiet: options.Quiet = False, memory: options.Memory = None
) -> None:
    """Check that a store is undamaged."""
    with showing_status(quiet):
        opened = api.open(store)
        opened.verify(memory=Budget.for_process(memory))
    if not quiet:
        fields = opened.info()
        checked = f"{fields['chunks']:,} chunks checked"
        if fields["index"]:
            checked += ", and its index"
        print(f"{visible(without_secrets(store))} is intact: {checked}.")
