"""The JSON Schemas of what the routes give, for the OpenAPI description."""

from extsearch.server.parameters import Json


def list_of(item: Json) -> Json:
    return {"type": "array", "items": item}


def _value(types: str | list[str], about: str) -> Json:
    return {"type": types, "description": about}


def _record(required: dict[str, Json], optional: dict[str, Json] | None = None) -> Json:
    return {"type": "object", "properties": required | (optional or {}), "required": list(required)}


_ID = _value(["integer", "string"], "An integer id may need all of 64 bits.")
_NAME = _value(["string", "null"], "Only a store with names has this.")

ERROR = _record({"error": _value("string", "The cause and the mend, in the command line's words.")})
INFO = _record(
    {
        "vertices": _value("integer", "How many vertices the graph has."),
        "edges": _value("integer", "How many edges it has."),
        "max_degree": _value("integer", "The most neighbours of any vertex."),
        "weights": _value("string", "What influence is: pagerank, degree or given."),
        "directed": _value("boolean", "Whether influence follows the edges' directions."),
        "edge_weights": _value(["string", "null"], "The column that influence follows."),
        "min_edge_weight": _value(["number", "null"], "Lighter rows were dropped."),
        "project": _value(["string", "null"], "The side of two-mode data that was kept."),
        "min_shared": _value(["integer", "null"], "The fewest shared groups that make an edge."),
        "max_group": _value(["integer", "null"], "Larger groups were ignored."),
        "ids": _value("string", "integer or text."),
        "names": _value("boolean", "Whether vertices have names."),
        "self_loops_dropped": _value("integer", "How many the input had."),
        "repeats_dropped": _value("integer", "How many rows of the input repeated an edge."),
        "bytes": _value("integer", "The store's size, without its index."),
        "chunks": _value("integer", "How many chunks its arrays have."),
        "format_version": _value("integer", "That of the store's layout."),
        "index": _value("boolean", "Whether it has a usable index."),
        "index_bytes": _value("integer", "The index's size, or 0."),
    }
)
CORE = _record(
    {
        "gamma": _value("integer", "From 1 to the largest core."),
        "vertices": _value("integer", "Those of the γ-core."),
        "edges": _value("integer", "Those of the γ-core."),
    }
)
VERTEX = _record(
    {
        "rank": _value("integer", "Its place by influence, from 1."),
        "id": _ID,
        "weight": _value("number", "Its influence."),
        "degree": _value("integer", "How many neighbours it has."),
        "core": _value("integer", "The highest γ at which it is in a community."),
    },
    optional={"name": _NAME},
)
COMMUNITY = _record(
    {
        "rank": _value("integer", "Its place among the results, from 1."),
        "influence": _value("number", "The least weight of a member."),
        "keynode": _ID,
        "size": _value("integer", "How many members it has."),
        "edges": _value("integer", "How many edges it has."),
        "children": list_of(_value("integer", "The rank of a result directly inside it.")),
        "members": list_of(_ID),
    },
    optional={
        "names": list_of(_NAME),
        "hops": _value("integer", "With closest, the keynode's distance."),
        "gamma": _value("integer", "The highest γ, if the search was to find it."),
    },
)
QUERY_LINE: Json = {
    "description": "One line. If a search fails after its first result, the error is the last.",
    "anyOf": [COMMUNITY, ERROR],
}
FOR_THE_EXPLORER: Json = {"description": "For the explorer alone. It may change in any release."}
