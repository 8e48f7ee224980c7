"""The routes under /api/, which give what the commands give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TextIO

from extsearch import api
from extsearch.base.resources import Resources
from extsearch.output.escape import as_json
from extsearch.output.rows import write_jsonl
from extsearch.server import parameters, schemas
from extsearch.server.failures import TooLarge
from extsearch.server.parameters import Json, Parameter, Values
from extsearch.server.reply import Reply
from extsearch.server.settings import settings
from extsearch.server.site import Site

JSON = "application/json"
JSON_LINES = "application/x-ndjson"

PREFIX = Parameter("q", parameters.TEXT, "How the id, or a word of the name, starts, in any case.")


@dataclass(frozen=True)
class Route:
    """A GET. `work` runs on a thread, and the first line of its docstring describes the route."""

    path: str
    work: Callable[[Site, Values, Reply], None]
    parameters: Sequence[Parameter]
    media_type: str
    schema: Json  # of the body, or of each of its lines


def info(site: Site, _values: Values, reply: Reply) -> None:
    """What the store holds, as `extsearch info --json` gives it."""
    reply.write(as_json(site.open().info()))


def profile(site: Site, _values: Values, reply: Reply) -> None:
    """The rows of `extsearch profile`: the size of each core."""
    store = site.open()
    sizes = site.quick_profile(store) or site.core_numbers(store).profile
    reply.write(as_json([size._asdict() for size in sizes]))


def vertices(site: Site, values: Values, reply: Reply) -> None:
    """Up to 20 rows of `extsearch vertices` that start so, the most influential first."""
    store, text = site.open(), values.get("q", "")
    rows = site.completions(store, text)
    if any(row.core is None for row in rows):
        rows = site.completions(store, text, site.core_numbers(store))
    objects = [row._asdict() for row in rows]
    if not store.info()["names"]:
        for one in objects:
            del one["name"]
    reply.write(as_json(objects))


def query(site: Site, values: Values, reply: Reply) -> None:
    """The lines of `extsearch query --format jsonl`, as they are found."""
    write_answer(site, api.Query(**values), write_jsonl, reply)


def write_answer(
    site: Site,
    query: api.Query,
    write: Callable[[api.Search, TextIO], None],
    reply: Reply,
    lists_edges: bool = False,
) -> None:
    """Search, and `write` the communities until they pass a limit."""

    def search_within(resources: Resources) -> None:
        reply.start_again()  # no answer depends on the budget, so a second try repeats the first
        with site.search(query, resources) as search:
            api.watch(search, _SizeLimit(query, lists_edges).check)
            write(search, reply.as_text)

    site.with_memory(search_within)


class _SizeLimit:
    """Refuses the community that would make an answer too large, before any of it is written."""

    def __init__(self, query: api.Query, lists_edges: bool) -> None:
        self._members = query.members or "all"
        self._lists_edges = lists_edges
        self._listed = 0

    def check(self, community: api.Community) -> None:
        if self._members == "all":
            self._listed += community.size
        elif self._members == "new":
            self._listed += api.new_size(community)
        if self._lists_edges:
            self._listed += community.edges

        elsewhere = "or run `extsearch query`, which has no limit"
        if community.rank > settings.most_communities:
            raise TooLarge(
                f"the server gives at most {settings.most_communities:,} communities in one "
                f"answer; ask for fewer, {elsewhere}"
            )
        if self._listed > settings.most_listed:
            what = "members and edges" if self._lists_edges else "members"
            raise TooLarge(
                f"the server lists at most {settings.most_listed:,} {what} in one answer, and "
                f"community {community.rank:,} would make it {self._listed:,}; ask for fewer "
                f"communities or for members=none, {elsewhere}"
            )


API_ROUTES = (
    Route("/api/info", info, (), JSON, schemas.INFO),
    Route("/api/profile", profile, (), JSON, schemas.list_of(schemas.CORE)),
    Route("/api/vertices", vertices, (PREFIX,), JSON, schemas.list_of(schemas.VERTEX)),
    Route("/api/query", query, parameters.QUERY, JSON_LINES, schemas.QUERY_LINE),
)
