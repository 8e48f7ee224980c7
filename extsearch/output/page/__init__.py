"""The one front end: the explorer, and the page that `plot` writes, which has its answer inside.

`web/` has its markup, style and scripts, `document` joins those into one file, and `records` has
what the scripts are given. Nothing is fetched from anywhere but the explorer's own server.
"""

import contextlib
from typing import TextIO

from extsearch import api
from extsearch.base.errors import BudgetError, StoreError
from extsearch.output.page import records
from extsearch.output.page.document import document
from extsearch.output.pictures.answer import Answer
from extsearch.output.pictures.scene import Scene
from extsearch.output.pictures.words import store_name
from extsearch.output.settings import settings


def is_worth_reading(store: api.Store) -> bool:
    """Whether a page should have the whole store read, for its members' core numbers."""
    return store.edges <= settings.page_core_edges and not store.info()["index"]


def write_page(
    answer: Answer,
    query: api.Query | None,
    out: TextIO,
    core_numbers: api.CoreNumbers | None = None,
) -> None:
    """Write a page that works offline. `query` is the one that gave the answer, if a whole one did.

    It has each member's degree and core number if those are given, in an index, or quick to find.
    """
    scene = Scene(answer, settings.page_vertices, settings.page_edges)
    store = scene.portion.store
    if core_numbers is None and is_worth_reading(store):
        with contextlib.suppress(BudgetError, StoreError):  # the page is worth having without them
            core_numbers = api.CoreNumbers(store, answer.resources)
    name = store_name(store.address)
    saved = records.Saved(
        store=records.store_facts(store),
        command=records.command_for(name, query, with_folders=False) if query else None,
        groups=list(map(records.group, answer.parts, answer.children)),
        drawing=records.drawing(answer, scene, core_numbers),
    )
    out.write(document(answer.words.title, saved))
