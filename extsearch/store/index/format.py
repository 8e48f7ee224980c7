"""The index's format, as docs/reference/store.md describes it.

The index is a Zarr group in the store's `index` folder, with chunks and a table of checksums like
the store's. The store's own metadata says nothing of it, so the store's digest stays as it was. The
index's metadata names that digest, which ties it to one version of one store.
"""

import json
import unicodedata
from dataclasses import asdict, dataclass
from typing import NamedTuple

from extsearch.store.format import INDEX, ROOT, Array, are_counts, as_json, digest_of, is_sound
from extsearch.store.format import Metadata as StoreMetadata

VERSION = 1
INDEX_ROOT = f"{INDEX}/{ROOT}"
_ATTRIBUTE = "extsearch_index"

# A vertex's later neighbours are those of a greater rank, which its row in the store leaves out.
LATER = "index/later"  # as gaps: each is the step from the one before, or from the vertex itself
LATER_OFFSETS = "index/later_offsets"
DEGREES = "index/degrees"
CORES = "index/cores"
EARLIER_TIES = "index/earlier_ties"  # how many vertices of a lesser rank weigh just as much
CORE_VERTICES = "index/core_vertices"  # entry γ - 1 is for the γ-core
CORE_EDGES = "index/core_edges"
SORTED_IDS = "index/sorted_ids"  # only for integer ids
KEY_OFFSETS = "index/key_offsets"  # only for text ids or names
KEY_BYTES = "index/key_bytes"
TABLE = "index/checksums"


class RankArrays(NamedTuple):
    """The two arrays that go with a sorted lookup."""

    ranks: str  # the vertex of each entry
    least: str  # the least rank in each chunk of those, so that the first few are found quickly


ID_RANKS = RankArrays("index/id_ranks", "index/least_id_ranks")
KEY_RANKS = RankArrays("index/key_ranks", "index/least_key_ranks")


class CoreSize(NamedTuple):
    gamma: int
    vertices: int
    edges: int


@dataclass(frozen=True)
class IndexMetadata:
    """What the index's zarr.json says. The fields' names are part of the format."""

    store_digest: str
    unicode_version: str  # by which the keys were case-folded
    stored_bytes: int  # of every file but this metadata
    arrays: tuple[Array, ...]  # in the order of the checksum table, which comes last
    table_checksums: tuple[int, ...]  # of each chunk of that table

    @property
    def folds_as_here(self) -> bool:
        """Whether this Python case-folds every text as the one did that made the keys."""
        return self.unicode_version == unicodedata.unidata_version

    def dump(self) -> bytes:
        """The content of the index's zarr.json."""
        fields = {"format_version": VERSION, **asdict(self)}
        attributes = {_ATTRIBUTE: {**fields, "digest": digest_of(fields)}}
        return as_json({"zarr_format": 3, "node_type": "group", "attributes": attributes})


class UnusableMetadata(Exception):
    """Its text says what is wrong with the index's zarr.json, and goes on from the file's name."""


def has_keys(store: StoreMetadata) -> bool:
    return store.has("id_bytes") or store.has("name_bytes")


def parse_index_metadata(content: bytes, store: StoreMetadata, store_digest: str) -> IndexMetadata:
    """The metadata of this store's index. It raises UnusableMetadata for any other content."""
    try:
        document = json.loads(content)
        fields = dict(document["attributes"][_ATTRIBUTE])
        if fields["format_version"] != VERSION:
            raise UnusableMetadata("is from another version of extsearch")
        digest = fields.pop("digest")
        is_group = document["zarr_format"] == 3 and document["node_type"] == "group"
        if not is_group or digest != digest_of(fields):
            raise UnusableMetadata("was edited")
        del fields["format_version"]
        fields["arrays"] = tuple(Array(**array) for array in fields["arrays"])
        fields["table_checksums"] = tuple(fields["table_checksums"])
        metadata = IndexMetadata(**fields)
        if metadata.store_digest != store_digest:
            raise UnusableMetadata("belongs to another store, or another version of this one")
        if not _consistent(metadata, store):
            raise UnusableMetadata("contradicts itself")
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise UnusableMetadata("is unreadable") from None
    return metadata


def _consistent(metadata: IndexMetadata, store: StoreMetadata) -> bool:
    """Whether the arrays are those that this store's index must have."""
    if not is_sound(metadata.arrays, TABLE, metadata.table_checksums):
        return False
    arrays = {array.name: array for array in metadata.arrays[:-1]}
    largest_core = arrays[CORE_VERTICES].length
    expected = {
        LATER: store.edges,
        LATER_OFFSETS: store.vertices + 1,
        DEGREES: store.vertices,
        CORES: store.vertices,
        EARLIER_TIES: store.vertices,
        CORE_VERTICES: largest_core,
        CORE_EDGES: largest_core,
    }
    if store.has("ids"):
        expected[SORTED_IDS] = expected[ID_RANKS.ranks] = store.vertices
        expected[ID_RANKS.least] = arrays[ID_RANKS.ranks].chunks
    if has_keys(store):
        expected[KEY_RANKS.ranks] = arrays[KEY_RANKS.ranks].length
        expected[KEY_RANKS.least] = arrays[KEY_RANKS.ranks].chunks
        expected[KEY_OFFSETS] = arrays[KEY_RANKS.ranks].length + 1
        expected[KEY_BYTES] = arrays[KEY_BYTES].length
    return (
        {name: array.length for name, array in arrays.items()} == expected
        and largest_core <= store.max_higher_degree  # the last member of a γ-core has γ of those
        and are_counts([metadata.stored_bytes])
    )
