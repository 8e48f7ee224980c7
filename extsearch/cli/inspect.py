"""extsearch info, and extsearch verify"""

import json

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
    for field, value in fields.items():
        shown = f"{value:,}" if isinstance(value, int) else visible(value)
        print(f"{field.replace('_', ' '):<20}{shown}")


@command(options.STORE, options.MEMORY)
def verify(store: str, memory: str | None) -> None:
    """Check that a store is undamaged."""
    opened = api.open(store)
    opened.verify(memory=Budget.for_process(memory))
    print(
        f"{visible(without_secrets(store))} is intact: {opened.info()['chunks']:,} chunks checked."
    )
