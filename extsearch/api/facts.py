"""What a store's own metadata says of it. Unlike `Store.info`, this takes no look for an index."""

from dataclasses import asdict, fields
from typing import Any

from extsearch.store.format import Projection
from extsearch.store.reader import OpenStore

_NO_PROJECTION = dict.fromkeys(field.name for field in fields(Projection))


def stored_facts(store: OpenStore) -> dict[str, Any]:
    """The fields of `extsearch info --json`, but for those of the index."""
    metadata = store.metadata
    return {
        "vertices": metadata.vertices,
        "edges": metadata.edges,
        "max_degree": metadata.max_degree,
        "weights": metadata.weights,
        **asdict(metadata.influence),
        **(asdict(metadata.projection) if metadata.projection else _NO_PROJECTION),
        "ids": "integer" if metadata.has("ids") else "text",
        "names": metadata.has("name_bytes"),
        "self_loops_dropped": metadata.self_loops,
        "repeats_dropped": metadata.repeats,
        "bytes": metadata.stored_bytes + store.root_bytes,
        "chunks": sum(array.chunks for array in metadata.arrays),
        "format_version": metadata.version,
    }
