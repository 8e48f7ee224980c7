"""The routes under /explorer/, which serve the page's own scripts.

They differ from those of /api/ in that ids are always text, none waits unasked for a reading of a
large store, and a slow one tells its progress. `output/page/records.py` has what they give.
"""

import contextlib
import functools
import re
import shlex
from dataclasses import replace
from typing import TextIO

from extsearch import api
from extsearch.base.arguments import check_choice
from extsearch.base.budget import MIB
from extsearch.base.errors import BudgetError, InputError, UsageError
from extsearch.base.progress import reporting_to
from extsearch.base.resources import Resources
from extsearch.base.wording import without_secrets
from extsearch.output.escape import as_json
from extsearch.output.graphml import write_graphml
from extsearch.output.page import is_worth_reading, records, write_page
from extsearch.output.pictures import MOST_COMMUNITIES
from extsearch.output.pictures.answer import answer_of_search, answer_so_far
from extsearch.output.pictures.scene import Scene
from extsearch.output.profile import suggest_gamma
from extsearch.output.rows import write_csv
from extsearch.output.settings import settings as output_settings
from extsearch.server import parameters
from extsearch.server.events import Events
from extsearch.server.parameters import Parameter, Values
from extsearch.server.reply import Reply
from extsearch.server.routes import JSON, JSON_LINES, PREFIX, Route, write_answer
from extsearch.server.schemas import FOR_THE_EXPLORER
from extsearch.server.settings import settings
from extsearch.server.site import Site, resource_keywords

# Beside a search: a second reader's chunks, and the edges of a clique of every drawn member.
_DRAWING_BYTES = 24 * MIB
# Until the cores are known, the explorer opens at this γ, or at a lower one in a sparse graph. Most
# graphs have several such groups among their first vertices.
_GAMMA_WITHOUT_A_PROFILE = 5
_DOWNLOADS = {"csv": "text/csv", "graphml": "application/graphml+xml", "html": "text/html"}

# The library's advice is in the command line's words. These put it in those of the explorer.
_REWORDINGS = (
    (r": `extsearch profile .*` shows how far the cores go$", ""),
    (r"^found no communities", "there is no group"),
    (r"--gamma (\d+)", r"γ = \1"),
    (r"--gamma\b", "γ"),
)


def overview(site: Site, values: Values, reply: Reply) -> None:
    """Events: the `store`, and then its `cores` and a γ to start at, unless those are slow."""
    events, store = Events(reply), site.open()
    index_command = None
    if store.edges >= settings.edges_worth_an_index and not store.info()["index"]:
        index_command = f"extsearch index {shlex.quote(without_secrets(site.location))}"
    # A graph has a core of at least its edges per vertex.
    gamma = max(min(store.edges // store.vertices, _GAMMA_WITHOUT_A_PROFILE), 1)
    facts = records.store_facts(store)
    events.send(
        "store", {**facts, "digest": store.digest, "gamma": gamma, "indexCommand": index_command}
    )
    with reporting_to(events):
        profile = site.quick_profile(store)
        if profile is None and (values.get("read") or store.edges <= settings.edges_read_unasked):
            profile = site.core_numbers(store).profile
        if profile:
            gamma = site.with_memory(functools.partial(_suggested_gamma, store, profile))
    if profile is not None:
        events.send("cores", {"vertices": [core.vertices for core in profile], "gamma": gamma})


def _suggested_gamma(store: api.Store, profile: api.Profile, resources: Resources) -> int:
    search = functools.partial(store.search, **resource_keywords(resources))
    quick_influence = api.influence_within(store, output_settings.edges_for_groups)
    return suggest_gamma(profile, search, quick_influence)


def completions(site: Site, values: Values, reply: Reply) -> None:
    """The vertices that start so, with degrees and core numbers only if those are ready."""
    rows = site.completions(site.open(), values.get("q", ""))
    reply.write(as_json(list(map(records.vertex, rows))))


def answer(site: Site, values: Values, reply: Reply) -> None:
    """Events: the `question`, each `group` as it is found, their `drawing`, and the `end`.

    A slow search also has a drawing of the groups so far. If the search has to start again with
    more memory, so do its events.
    """
    query, events = _drawable(api.Query(**values)), Events(reply)
    command = records.command_for(without_secrets(site.location), query)

    def search_within(resources: Resources) -> None:
        resources = replace(resources, budget=resources.budget.less(_DRAWING_BYTES))
        with site.search(query, resources) as search:
            events.send("question", {"command": command, "digest": search.store.digest})
            try:
                _send_answer(search, site.known_core_numbers(search.store.digest), events)
            finally:
                events.when_slow = None

    with reporting_to(events):
        site.with_memory(search_within)


def _send_answer(search: api.Search, core_numbers: api.CoreNumbers | None, events: Events) -> None:
    parts: list[api.Heaviest] = []
    drawn = 0

    def send_drawing(is_final: bool) -> None:
        nonlocal drawn
        drawn = len(parts)
        so_far = answer_so_far(search, parts)
        scene = Scene(so_far, output_settings.page_vertices, output_settings.page_edges, is_final)
        events.send("drawing", records.drawing(so_far, scene, core_numbers))

    def draw_what_is_new() -> None:
        if len(parts) > drawn:
            send_drawing(is_final=False)

    events.when_slow = draw_what_is_new
    for community in search:
        parts.append(api.heaviest(community, "new", settings.drawn_per_community))
        events.send("group", records.group(parts[-1], [rank - 1 for rank in community.children]))
    events.when_slow = None
    if parts:
        send_drawing(is_final=True)
    reason = None if parts else _in_the_explorers_words(search.explain(hints=False)[0])
    may_be_more = len(parts) == search.query.k
    events.send("end", {"reason": reason, "mayBeMore": may_be_more, "mostGroups": MOST_COMMUNITIES})


def _in_the_explorers_words(advice: str) -> str:
    for pattern, replacement in _REWORDINGS:
        advice = re.sub(pattern, replacement, advice)
    return advice


def download(site: Site, values: Values, reply: Reply) -> None:
    """The answer as a file: what `extsearch query` or `extsearch plot` would write."""
    format = values.pop("format", None)
    check_choice("--format", format, tuple(_DOWNLOADS))
    query = api.Query(**values)
    reply.is_streamed = False  # so that a failure is never saved as part of the file
    reply.headers["Content-Type"] = f"{_DOWNLOADS[format]}; charset=utf-8"
    reply.headers["Content-Disposition"] = f'attachment; filename="groups.{format}"'
    if format == "csv":
        write_answer(site, query, write_csv, reply)
    elif format == "graphml":
        write_answer(site, query, write_graphml, reply, lists_edges=query.members != "none")
    else:
        # A page draws only so many members, so no limit on listing them applies.
        page_query = replace(_drawable(query), members="none")
        if is_worth_reading(store := site.open()):  # in a turn of its own, and only once
            with contextlib.suppress(BudgetError):
                site.core_numbers(store)
        write_answer(site, page_query, functools.partial(_write_page, site), reply)


def _write_page(site: Site, search: api.Search, out: TextIO) -> None:
    found = answer_of_search(search, title=None)
    if found is None:
        reason = search.explain(hints=False)[0]
        raise InputError(f"there is nothing to draw, as the search {reason}")
    write_page(found, search.query, out, site.known_core_numbers(search.store.digest))


def _drawable(query: api.Query) -> api.Query:
    if query.k is None or query.k > MOST_COMMUNITIES:
        raise UsageError(f"a page has room for -k {MOST_COMMUNITIES} at most")
    return query


_READ = Parameter("read", parameters.SWITCH, "Read even a large store for its core numbers.")
_FORMAT = Parameter("format", parameters.one_of(*_DOWNLOADS), "That of the file. Required.")

EXPLORER_ROUTES = (
    Route("/explorer/overview", overview, (_READ,), JSON_LINES, FOR_THE_EXPLORER),
    Route("/explorer/completions", completions, (PREFIX,), JSON, FOR_THE_EXPLORER),
    Route("/explorer/answer", answer, parameters.QUERY, JSON_LINES, FOR_THE_EXPLORER),
    Route("/explorer/download", download, (_FORMAT, *parameters.QUERY), "*/*", FOR_THE_EXPLORER),
)
