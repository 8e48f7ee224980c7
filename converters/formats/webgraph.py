"""WebGraph BV, streamed from `.graph` and `.properties` alone."""

import re
from collections.abc import Iterator

import numpy as np

from extsearch.base.budget import MIB
from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import BLOCK_IDS, Block, Links, numbered_vertices
from extsearch_converters.formats._webgraph import Decoder
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.sources.inputs import Input

_READ_BYTES = MIB
_DEFAULT_FLAGS = {
    "OUTDEGREES_GAMMA",
    "BLOCKS_GAMMA",
    "BLOCK_COUNT_GAMMA",
    "INTERVALS_GAMMA",
    "RESIDUALS_ZETA",
    "REFERENCES_UNARY",
}
_RANGES = {  # key: (default, least, most)
    "nodes": (None, 0, 10**30),
    "arcs": (None, 0, 10**30),
    "windowsize": (None, 0, 2**16),
    "minintervallength": (None, 0, 2**31),
    "zetak": ("3", 1, 16),
    "version": ("0", 0, 0),
}


def read(source: Input, reading: Reading) -> Iterator[Block]:
    properties = source.sibling(".graph", ".properties")
    if properties is None:
        raise InputError(
            f"{source.name} is read as WebGraph, which needs its .properties file beside it"
        )
    nodes, arcs, window, shortest_interval, zeta_k, _ = _settings(properties)
    reading.declare(properties.name, nodes, arcs)
    yield from numbered_vertices(0, nodes)
    # While edges are read, a vertex takes at most 32 of its bytes; the lists get the rest.
    budget = reading.resources.budget
    room = budget.room - reading.needed(nodes) + 16 * nodes + 8 * MIB
    decoder = Decoder(nodes, window, shortest_interval, zeta_k, room)
    data, bit = b"", 0
    while True:
        ends = np.empty(BLOCK_IDS, np.uint32)
        try:
            size, bit = decoder.decode(data, bit, ends)
        except ValueError:
            raise InputError(
                f"{source.name} is damaged at node {decoder.node}, or {properties.name} is another "
                "graph's; download both again"
            ) from None
        except MemoryError:
            needed = reading.needed(nodes) + 2 * decoder.held
            raise budget.refuse(needed, f"the longest lists of {source.name}", False) from None
        reading.ignored.add(DIRECTIONS)
        yield Links(ends[:size])
        if size < len(ends):
            data, bit = data[bit // 8 :], bit % 8
            if decoder.node == nodes or not (
                more := source.stream.read(max(_READ_BYTES, len(data)))
            ):
                break
            data += more
    if (decoder.node, decoder.arcs) != (nodes, arcs):
        raise InputError(
            f"{source.name} is truncated or damaged: {properties.name} declares {nodes} nodes and "
            f"{arcs} arcs, but it holds {decoder.node} and {decoder.arcs}; download it again"
        )


def _settings(properties: Input) -> list[int]:
    content = properties.text().peek(MIB).decode(errors="replace")
    pairs = (re.match(r"\s*(\w+)\s*[=:](.*)", line) for line in content.splitlines())
    given = {pair[1].lower(): pair[2].strip() for pair in pairs if pair}
    flags = set(re.findall(r"\w+", given.get("compressionflags", ""))) - _DEFAULT_FLAGS
    unsupported = sorted(flag for flag in flags if not flag.startswith("OFFSETS_"))
    if given.get("endianness", "big") != "big":
        unsupported.append("little-endian bits")
    if not given.get("graphclass", "BVGraph").endswith("BVGraph"):
        unsupported.append(quoted(given["graphclass"]))
    if unsupported:
        raise InputError(
            f"{properties.name} asks for {', '.join(unsupported)}, but only BVGraph's default "
            "compression flags are supported; recompress the graph with those"
        )
    settings = []
    for key, (default, least, most) in _RANGES.items():
        value = given.get(key, default) or ""
        if not (re.fullmatch(r"[0-9]{1,30}", value) and least <= int(value) <= most):
            raise InputError(
                f"{properties.name}: {key} is missing or unsupported; download it again"
            )
        settings.append(int(value))
    return settings
