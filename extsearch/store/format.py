"""The format, as docs/format.md describes it: metadata, and the encoding of one chunk.

Chunks go through numcodecs directly. zarr-python reads the result, but going through it would
cost a query more than its whole search; docs/benchmarks.md has the figures.
"""

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

import google_crc32c
import numpy as np
from numcodecs import blosc
from numpy.typing import NDArray

from extsearch.base.errors import StoreError

VERSION = 2  # the newest that can be read
ROOT = "zarr.json"
CHECKSUMS = "checksums"
CHECKSUM_CHUNK = 1024
LONGEST_CHUNK = 2**18
DTYPES: dict[str, np.dtype[Any]] = {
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
_LEVEL = 1
_BLOCK_BYTES = 2**20  # a whole chunk: smaller and faster than Blosc's own choice


@dataclass(frozen=True)
class Array:
    name: str
    length: int
    chunk: int

    @property
    def chunks(self) -> int:
        return -(-self.length // self.chunk)

    def document(self) -> dict[str, Any]:
        """Its zarr.json."""
        dtype = DTYPES[self.name]
        compression = {"typesize": dtype.itemsize, "cname": "zstd", "clevel": _LEVEL}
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
                {
                    "name": "blosc",
                    "configuration": {
                        **compression,
                        "shuffle": "shuffle",
                        "blocksize": _BLOCK_BYTES,
                    },
                },
                {"name": "crc32c"},
            ],
            "attributes": {},
        }


@dataclass(frozen=True)
class Influence:
    """What the weights were computed along."""

    directed: bool = False
    edge_weights: str | None = None
    min_edge_weight: float | None = None


@dataclass(frozen=True)
class Metadata:
    vertices: int
    edges: int
    max_degree: int
    max_higher_degree: int  # the most higher-ranked neighbours of any vertex
    weights: str
    self_loops: int
    repeats: int
    stored_bytes: int  # of every file but the root's metadata
    arrays: tuple[Array, ...]  # in the order of the checksum table, which comes last
    table_checksums: tuple[int, ...]
    influence: Influence = Influence()

    @property
    def version(self) -> int:
        """The oldest that can describe it, so that older releases open what they can."""
        return 1 if self.influence == Influence() else 2

    def has(self, name: str) -> bool:
        return any(array.name == name for array in self.arrays)

    def dump(self) -> bytes:
        fields = {"format_version": self.version, **asdict(self)}
        if self.version == 1:
            del fields["influence"]
        attributes = {"extsearch": {**fields, "digest": _digest(fields)}}
        return as_json({"zarr_format": 3, "node_type": "group", "attributes": attributes})


def as_json(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode() + b"\n"


def _digest(fields: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:32]


def damaged(file: str, how: str) -> StoreError:
    return StoreError(f"{file} {how}, so the store is damaged; restore it or convert again")


def parse_metadata(content: bytes, location: str) -> tuple[Metadata, str]:
    """Also returns the digest, which stands for the store's whole content."""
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
        group = (document["zarr_format"], document["node_type"]) == (3, "group")
        if not group or digest != _digest(fields):
            raise damaged(file, "was edited")
        version = fields.pop("format_version")
        fields["influence"] = Influence(**fields.get("influence", {}))
        fields["arrays"] = tuple(Array(**array) for array in fields["arrays"])
        fields["table_checksums"] = tuple(fields["table_checksums"])
        metadata = Metadata(**fields)
        if version != metadata.version or not _consistent(metadata):
            raise damaged(file, "contradicts itself")
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise damaged(file, "is unreadable") from None
    return metadata, digest


def _consistent(metadata: Metadata) -> bool:
    vertices, (*arrays, table) = metadata.vertices, metadata.arrays
    counts = [vertices, metadata.edges, metadata.max_degree, metadata.max_higher_degree]
    counts += [size for array in metadata.arrays for size in (array.length, array.chunk)]
    if not all(type(count) is int and 0 <= count < 2**56 for count in counts):
        return False
    lengths = {array.name: array.length for array in arrays}
    expected = {"neighbors": metadata.edges, "offsets": vertices + 1, "weights": vertices}
    for kind in ("id", "name"):
        if f"{kind}_bytes" in lengths:
            expected |= {f"{kind}_offsets": vertices + 1, f"{kind}_bytes": lengths[f"{kind}_bytes"]}
        elif kind == "id":
            expected["ids"] = vertices
    return (
        lengths == expected
        and 0 < vertices < 2**32
        and all(0 < array.chunk <= LONGEST_CHUNK for array in metadata.arrays)
        and table == table_for(arrays)
        and len(metadata.table_checksums) == table.chunks
    )


def table_for(arrays: list[Array]) -> Array:
    """Entry i * len(arrays) + a is the checksum of chunk i of array a."""
    return Array(CHECKSUMS, len(arrays) * max(array.chunks for array in arrays), CHECKSUM_CHUNK)


def chunk_key(name: str, index: int) -> str:
    return f"{name}/c/{index}"


def encode(values: NDArray[Any]) -> tuple[bytes, int]:
    """A chunk's file, and its checksum."""
    compressed = blosc.compress(values, b"zstd", _LEVEL, blosc.SHUFFLE, _BLOCK_BYTES)
    checksum: int = google_crc32c.value(compressed)
    return compressed + checksum.to_bytes(4, "little"), checksum


def decode(content: bytes, checksum: int, array: Array) -> NDArray[Any]:
    """Raises ValueError, saying what is wrong with the file."""
    compressed, values = content[:-4], np.empty(array.chunk, DTYPES[array.name])
    actual = google_crc32c.value(compressed)
    if len(compressed) < 16 or actual != int.from_bytes(content[-4:], "little"):
        raise ValueError("fails its checksum")
    if actual != checksum:
        raise ValueError("is not the chunk that belongs there")
    # Blosc trusts the sizes in its header.
    sizes = np.frombuffer(compressed, np.uint32, 4)
    if (sizes[1], sizes[3]) != (values.nbytes, len(compressed)):
        raise ValueError("has the wrong size")
    try:
        blosc.decompress(compressed, values)
    except RuntimeError:
        raise ValueError("can't be decompressed") from None
    values.flags.writeable = False
    return values
