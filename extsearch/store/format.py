"""The format, as docs/reference/store.md describes it: metadata, and the encoding of one chunk.

A store is a Zarr v3 group of one-dimensional arrays. The root's zarr.json describes them all, and
holds a digest of itself. It also holds the checksums of a table that has every other chunk's
checksum, so the digest stands for the whole content, and no chunk can pass for another.

Chunks go through numcodecs directly. zarr-python reads the result, and `verify` has it do so, but
it would cost a query more than its whole search; `python -m bench questions` measures that.
"""

import hashlib
import json
import struct
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import google_crc32c
import numpy as np
from numcodecs import blosc
from numpy.typing import NDArray

from extsearch.base.errors import StoreError

VERSION = 2  # the newest that can be read
ROOT = "zarr.json"
CHECKSUMS = "checksums"  # the name of the table
CHECKSUM_CHUNK = 1024  # entries: 4 KiB, which is all that a short query reads of the table
LONGEST_CHUNK = 2**18  # entries, in any array; it bounds the memory that reading one takes
INDEX = "index"  # the folder of the optional index, which index/format.py describes
# An array's name is its path within the store.
STORE_DTYPES: dict[str, np.dtype[Any]] = {
    "neighbors": np.dtype("uint32"),
    "offsets": np.dtype("uint64"),
    "weights": np.dtype("float64"),
    "ids": np.dtype("int64"),
    "id_offsets": np.dtype("uint64"),
    "id_bytes": np.dtype("uint8"),
    "name_offsets": np.dtype("uint64"),
    "name_bytes": np.dtype("uint8"),
    CHECKSUMS: np.dtype("uint32"),
}
INDEX_DTYPES: dict[str, np.dtype[Any]] = {
    "index/later": np.dtype("uint32"),
    "index/later_offsets": np.dtype("uint64"),
    "index/degrees": np.dtype("uint32"),
    "index/cores": np.dtype("uint32"),
    "index/earlier_ties": np.dtype("uint32"),
    "index/core_vertices": np.dtype("uint64"),
    "index/core_edges": np.dtype("uint64"),
    "index/sorted_ids": np.dtype("int64"),
    "index/id_ranks": np.dtype("uint32"),
    "index/least_id_ranks": np.dtype("uint32"),
    "index/key_offsets": np.dtype("uint64"),
    "index/key_bytes": np.dtype("uint8"),
    "index/key_ranks": np.dtype("uint32"),
    "index/least_key_ranks": np.dtype("uint32"),
    "index/checksums": np.dtype("uint32"),
}
DTYPES = STORE_DTYPES | INDEX_DTYPES
_PROJECTION = "extsearch_projection"  # the name of the root's attribute
_ZSTD_LEVEL = 1  # its fastest
_BLOCK_BYTES = 2**20  # a whole chunk: smaller and faster than Blosc's own choice
_CHECKSUM_BYTES = 4  # a CRC-32C, little-endian, ends each chunk's file
# Blosc's header: versions and flags, the decompressed size, the block size, the compressed size.
_BLOSC_HEADER = struct.Struct("<4xI4xI")
_DIGEST_DIGITS = 32  # the first 128 bits of a SHA-256, in hexadecimal

_VERTEX_LIMIT = 2**32  # ranks have 32 bits
_COUNT_LIMIT = 2**56  # far above any real count, and safe to multiply by an entry's size


@dataclass(frozen=True)
class Array:
    """One of a store's arrays. The fields' names are part of the format."""

    name: str
    length: int  # its entries
    chunk: int  # the entries in each chunk; the last is padded with zeros

    @property
    def chunks(self) -> int:
        """How many chunks it has."""
        return (self.length + self.chunk - 1) // self.chunk

    def chunks_holding(self, start: int, stop: int) -> range:
        """The indices of the chunks that hold the entries from `start` up to `stop`."""
        if stop <= start:
            return range(0)
        return range(start // self.chunk, (stop - 1) // self.chunk + 1)

    def document(self) -> dict[str, Any]:
        """Its zarr.json."""
        dtype = DTYPES[self.name]
        compression = {
            "typesize": dtype.itemsize,
            "cname": "zstd",
            "clevel": _ZSTD_LEVEL,
            "shuffle": "shuffle",
            "blocksize": _BLOCK_BYTES,
        }
        return {
            "zarr_format": 3,
            "node_type": "array",
            "shape": [self.length],
            "data_type": dtype.name,
            "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": [self.chunk]}},
            "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
            "fill_value": 0,
            "codecs": [
                {"name": "bytes", "configuration": {"endian": "little"}},
                {"name": "blosc", "configuration": compression},
                {"name": "crc32c"},
            ],
            "attributes": {},
        }


@dataclass(frozen=True)
class Influence:
    """The conversion's options that changed what its weights mean. Version 2 added this."""

    directed: bool = False
    edge_weights: str | None = None
    min_edge_weight: float | None = None


@dataclass(frozen=True)
class Projection:
    """The conversion's options that made the graph from two kinds of vertex.

    They change nothing in how a store is read. So they are kept in an attribute of their own, which
    a release that does not know it passes over, and which is no part of the store's digest.
    """

    project: str
    min_shared: int
    max_group: int | None

    def attribute(self, store_digest: str) -> dict[str, Any]:
        """Its own digest shows any edit, and ties it to one store."""
        return {**asdict(self), "digest": digest_of({**asdict(self), "store": store_digest})}


@dataclass(frozen=True)
class Metadata:
    """What the root's zarr.json says of the store. The fields' names are part of the format."""

    vertices: int
    edges: int
    max_degree: int
    max_higher_degree: int  # the most higher-ranked neighbours of any vertex
    weights: str  # where they came from, such as "pagerank"
    self_loops: int  # in the input, and dropped
    repeats: int  # of an edge in the input, and dropped
    stored_bytes: int  # of every file but the root's metadata
    arrays: tuple[Array, ...]  # in the order of the checksum table, which comes last
    table_checksums: tuple[int, ...]  # of each chunk of that table
    influence: Influence = Influence()
    projection: Projection | None = None

    @property
    def version(self) -> int:
        """The oldest format that can describe it, so that older releases open what they can."""
        return 1 if self.influence == Influence() else 2

    def has(self, name: str) -> bool:
        """Whether the store has an array of this name."""
        return any(array.name == name for array in self.arrays)

    def dump(self) -> bytes:
        """The content of the root's zarr.json."""
        fields = {"format_version": self.version, **asdict(self)}
        if self.version == 1:
            del fields["influence"]
        del fields["projection"]
        digest = digest_of(fields)
        attributes = {"extsearch": {**fields, "digest": digest}}
        if self.projection:
            attributes[_PROJECTION] = self.projection.attribute(digest)
        return as_json({"zarr_format": 3, "node_type": "group", "attributes": attributes})


def as_json(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode() + b"\n"


def digest_of(fields: dict[str, Any]) -> str:
    """The digest of a group's metadata, which shows any edit to it."""
    canonical = json.dumps(fields, sort_keys=True).encode()
    return hashlib.sha256(canonical).hexdigest()[:_DIGEST_DIGITS]


def damaged(file: str, how: str) -> StoreError:
    """The error for a damaged file, where `how` goes on from its name, as "is missing" does."""
    return StoreError(f"{file} {how}, so the store is damaged; restore it or convert again")


def parse_metadata(content: bytes, location: str) -> tuple[Metadata, str]:
    """The metadata and the digest in the root's zarr.json, of the store at `location`.

    It raises a StoreError if the file is another program's, too new, or damaged.
    """
    file = f"{location}/{ROOT}"
    try:
        document = json.loads(content)
        if "extsearch" not in document.get("attributes", {}):
            raise StoreError(f"{location} is not an extsearch store: {file} has no such attribute")
        fields = dict(document["attributes"]["extsearch"])
        if fields["format_version"] > VERSION:
            raise StoreError(
                f"{file} has format version {fields['format_version']}, newer than the "
                f"{VERSION} that this extsearch reads; upgrade extsearch"
            )
        digest = fields.pop("digest")
        is_group = document["zarr_format"] == 3 and document["node_type"] == "group"
        if not is_group or digest != digest_of(fields):
            raise damaged(file, "was edited")
        version = fields.pop("format_version")
        fields["influence"] = Influence(**fields.get("influence", {}))
        fields["arrays"] = tuple(Array(**array) for array in fields["arrays"])
        fields["table_checksums"] = tuple(fields["table_checksums"])
        projection = None
        if (stated := document["attributes"].get(_PROJECTION)) is not None:
            projection = Projection(stated["project"], stated["min_shared"], stated["max_group"])
            if stated != projection.attribute(digest):
                raise damaged(file, "was edited")
        metadata = Metadata(**fields, projection=projection)
        if version != metadata.version or not _consistent(metadata):
            raise damaged(file, "contradicts itself")
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise damaged(file, "is unreadable") from None
    return metadata, digest


def _consistent(metadata: Metadata) -> bool:
    """Whether the counts are sane, and the arrays are those that such a graph must have."""
    vertices = metadata.vertices
    counts = [vertices, metadata.edges, metadata.max_degree, metadata.max_higher_degree]
    if not are_counts(counts) or not is_sound(metadata.arrays, CHECKSUMS, metadata.table_checksums):
        return False
    lengths = {array.name: array.length for array in metadata.arrays[:-1]}
    expected = {"neighbors": metadata.edges, "offsets": vertices + 1, "weights": vertices}
    for kind in ("id", "name"):
        if f"{kind}_bytes" in lengths:
            expected |= {f"{kind}_offsets": vertices + 1, f"{kind}_bytes": lengths[f"{kind}_bytes"]}
    if "id_bytes" not in lengths:
        expected["ids"] = vertices
    return lengths == expected and 0 < vertices < _VERTEX_LIMIT


def are_counts(values: Iterable[object]) -> bool:
    return all(type(value) is int and 0 <= value < _COUNT_LIMIT for value in values)


def is_sound(arrays: Sequence[Array], table_name: str, table_checksums: Sequence[int]) -> bool:
    """Whether a group's arrays have sane sizes, and end with the table that the others need."""
    *others, table = arrays
    return (
        are_counts(size for array in arrays for size in (array.length, array.chunk))
        and all(0 < array.chunk <= LONGEST_CHUNK for array in arrays)
        and table == table_for(others, table_name)
        and len(table_checksums) == table.chunks
    )


def table_for(arrays: list[Array], name: str = CHECKSUMS) -> Array:
    """The table of these arrays' checksums. Entry i * len(arrays) + a is for chunk i of array a.

    So the checksums of the arrays' first chunks, which a short query reads, lie together.
    """
    return Array(name, len(arrays) * max(array.chunks for array in arrays), CHECKSUM_CHUNK)


def metadata_key(name: str) -> str:
    """The path of an array's zarr.json within the store."""
    return f"{name}/{ROOT}"


def chunk_key(name: str, index: int) -> str:
    """The path of a chunk's file within the store."""
    return f"{name}/c/{index}"


def encode(values: NDArray[Any]) -> tuple[bytes, int]:
    """The content of the file for one chunk of values, and its checksum."""
    compressed = blosc.compress(values, b"zstd", _ZSTD_LEVEL, blosc.SHUFFLE, _BLOCK_BYTES)
    checksum: int = google_crc32c.value(compressed)
    return compressed + checksum.to_bytes(_CHECKSUM_BYTES, "little"), checksum


def decode(content: bytes, checksum: int, array: Array) -> NDArray[Any]:
    """The read-only values in a chunk's file, which the table says has this checksum.

    A ValueError says what is wrong with the file, in words that go on from its name.
    """
    compressed, trailer = content[:-_CHECKSUM_BYTES], content[-_CHECKSUM_BYTES:]
    actual = google_crc32c.value(compressed)
    if len(compressed) < _BLOSC_HEADER.size or actual != int.from_bytes(trailer, "little"):
        raise ValueError("fails its checksum")
    if actual != checksum:
        raise ValueError("is not the chunk that belongs there")
    values = np.empty(array.chunk, DTYPES[array.name])
    # Blosc trusts the sizes in its header, and wrong ones would take it out of bounds.
    if _BLOSC_HEADER.unpack_from(compressed) != (values.nbytes, len(compressed)):
        raise ValueError("has the wrong size")
    try:
        blosc.decompress(compressed, values)
    except RuntimeError:
        raise ValueError("can't be decompressed") from None
    values.flags.writeable = False
    return values
