"""extsearch serve: the explorer, and the JSON routes."""

import gc
from typing import Annotated

import typer

from extsearch.base import limits
from extsearch.base.budget import Budget
from extsearch.base.errors import ExtsearchError, require
from extsearch.base.resources import Resources
from extsearch.cli import options
from extsearch.cli.messages import say

_ADDRESS_PANEL = "Where it listens"

_Port = Annotated[
    int,
    typer.Option(
        metavar="N",
        parser=options.whole_number,
        help="0 picks a free one. Default: 8000.",
        show_default=False,
        rich_help_panel=_ADDRESS_PANEL,
    ),
]
_Host = Annotated[
    str,
    typer.Option(
        metavar="ADDRESS",
        help="There is no login, so whoever can reach it can read the store. "
        "Default: 127.0.0.1, which only this machine can.",
        show_default=False,
        rich_help_panel=_ADDRESS_PANEL,
    ),
]


def serve(
    store: options.Store,
    port: _Port = 8000,
    host: _Host = "127.0.0.1",
    quiet: options.Quiet = False,
    memory: options.Memory = None,
    tmp: options.Tmp = None,
    threads: options.Threads = None,
) -> None:
    """Explore the communities in a browser.

    It prints its address, and runs until Ctrl-C. It only reads the store.
    Programs can ask it too: /openapi.json describes its routes.
    """
    for module in ("starlette", "uvicorn"):
        require(module, "serve", "the server")
    from extsearch.server.listening import Server  # before the budget is measured, so it counts
    from extsearch.server.site import Site

    # With a heap for each thread, each would keep tens of MiB that its last search had freed.
    limits.limit_arenas(1)
    server = Server(Site(store, Resources.of(Budget.for_process(memory), tmp, threads)), host, port)
    gc.freeze()  # there is a collection after every search, which need not look at the imports
    if server.is_public:
        say(
            f"warning: --host {host} lets other machines connect, and there is no login, so "
            "whoever reaches this port can read the whole store"
        )
    server.start()
    print(server.url, flush=True)
    if not quiet:
        say("open that address in a browser; Ctrl-C stops the server")
    server.wait()
    raise ExtsearchError("the server has stopped by itself")
