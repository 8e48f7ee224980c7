"""extsearch info, and extsearch verify"""

import json
from typing import Annotated

from typer import Option

from extsearch import api
from extsearch.base.budget import Budget, format_size
from extsearch.base.wording import without_secrets
from extsearch.cli import options
from extsearch.output.escape import visible


def info(
    store: options.StoreArgument,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show what a store holds."""
    fields = api.open(store).info()
    if as_json:
        print(json.dumps(fields))
        return
    fields["bytes"] = f"{fields['bytes']:,} ({format_size(fields['bytes'])})"
    fields["names"] = "yes" if fields["names"] else "no"
    for field, value in fields.items():
        shown = f"{value:,}" if isinstance(value, int) else visible(value)
        print(f"{field.replace('_', ' '):<20}{shown}")


def verify(store: options.StoreArgument, memory: options.Memory = None) -> None:
    """Check every chunk of a store, and the format's invariants."""
    opened = api.open(store)
    opened.verify(memory=Budget.for_process(memory))
    print(
        f"{visible(without_secrets(store))} is intact: {opened.info()['chunks']:,} chunks checked."
    )
