"""The library. With `base`, it is all that the front ends and the output formats may touch."""

from typing import TYPE_CHECKING, Any

from extsearch.api import legacy
from extsearch.api.community import Community, cohesion_name, new_size
from extsearch.api.cores import Profile, VertexTable
from extsearch.api.member_rows import added_fields, member_batches, member_columns
from extsearch.api.members import Members
from extsearch.api.portion import Heaviest, Portion, heaviest
from extsearch.api.search import (
    Search,
    Stats,
    index_bytes_read,
    marked_explanation,
    resources_of,
    store_facts,
    watch,
)
from extsearch.api.store import Store, index_hint, influence_within, open
from extsearch.api.subgraph import Subgraph
from extsearch.api.tables import read_table
from extsearch.api.vertex_rows import CoreNumbers, VertexRow, completions, vertex_rows
from extsearch.search.query import Query
from extsearch.search.stopwatch import Stopwatch

if TYPE_CHECKING:
    from extsearch.api.conversion import convert
else:

    def __getattr__(name: str) -> Any:
        """The converters are imported only by those who convert."""
        if name != "convert":
            raise AttributeError(f"module 'extsearch' has no attribute {name!r}")
        from extsearch.api.conversion import convert

        return convert


__all__ = [
    "Community",
    "CoreNumbers",
    "Heaviest",
    "Members",
    "Portion",
    "Profile",
    "Query",
    "Search",
    "Stats",
    "Stopwatch",
    "Store",
    "Subgraph",
    "VertexRow",
    "VertexTable",
    "added_fields",
    "cohesion_name",
    "completions",
    "convert",
    "heaviest",
    "index_bytes_read",
    "index_hint",
    "influence_within",
    "marked_explanation",
    "member_batches",
    "member_columns",
    "new_size",
    "open",
    "read_table",
    "resources_of",
    "store_facts",
    "vertex_rows",
    "watch",
]
legacy.register()
