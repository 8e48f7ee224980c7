"""Seeded mutation fuzzing of every parser and decoder: python -m tests.fuzz [SECONDS [SEED]]

`make fuzz` runs it on a build with bounds checks and AddressSanitizer. Any outcome but a store
that verifies, or one of extsearch's own errors, is a finding.
"""

import contextlib
import logging
import random
import sys
import tempfile
import time
from pathlib import Path

import pytest

import extsearch
from converters.readers import text
from extsearch.search.plan import Plan
from extsearch.store import writer
from tests import bv, test_delimited, test_formats
from tests.helpers import CLIQUE, as_lines, random_graph, write_edges
from tests.test_damage import forge

_SPLICES = [*(bytes([byte]) for byte in b'\0\t\n\r "#%,-.01;[]<>e|*\\\xff\xc3'), b"9" * 19, b'""']
_SPLICES += [b"\xef\xbb\xbf", b"1e+05", b"\r\n", b"4294967296", b"&#0;", "²٣".encode()]
_TEXTS = [*test_delimited.LAYOUTS.values(), *test_formats.SAMPLES.values()]
_SEEDS = [content.encode() for content in _TEXTS] + [_TEXTS[0].encode("utf-16")]
_SEEDS += [pack(test_delimited.PLAIN) for pack in test_delimited.PACKERS.values()]
_TABLES = [b"1 .5\n2 7\n3 2e3\n4 -1\n", b'Id;Label;weight\r\n1;"A";0,5\r\n2;B;7\r\n3;C;1\r\n4;D;2']


def mutate(content, chance):
    data = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 4, 12])):
        at = chance.randrange(len(data) + 1)
        span = slice(at, at + chance.choice([0, 0, 1, 1, 3, 20, 1000]))
        data[span] = chance.choice([b"", chance.randbytes(1), data[span] * 3, *_SPLICES])
    return bytes(data)


def fuzz_file(folder, chance, patch):
    patch.setattr(text, "BLOCK_BYTES", chance.choice([1, 7, 64, 2**19, 2**19]))
    (folder / "g").write_bytes(mutate(chance.choice(_SEEDS), chance))
    format = chance.choice([None] * 12 + ["edgelist", "metis", "mtx", "dimacs", "gml", "pajek"])
    return folder / "g", {
        "format": format,
        "columns": chance.choice([None] * 8 + ["3,1", "from,to"]),
    }


def fuzz_table(folder, chance, patch):
    (folder / "t").write_bytes(mutate(chance.choice(_TABLES), chance))
    return write_edges(folder / "g", CLIQUE), {chance.choice(["weights", "names"]): folder / "t"}


def fuzz_webgraph(folder, chance, patch):
    content, properties = bv.encode(test_formats.successor_lists(chance.random()))
    files = {"g.graph": content, "g.properties": properties.encode()}
    victim = chance.choice(["g.graph"] * 3 + ["g.properties"])
    for name, data in files.items():
        (folder / name).write_bytes(mutate(data, chance) if name == victim else data)
    return folder / "g.graph", {}


def fuzz_store(folder, chance, patch):
    """Wrong arrays under right checksums, which reach the search kernels."""

    def change(values):
        for at in chance.choices(range(len(values)), k=chance.randint(1, 3) * bool(len(values))):
            wrong = chance.choice([0, 1, 5, 40, 200, 2**31, 2**63 + 9])
            values[at] = wrong % 256**values.itemsize

    forge(
        patch, chance.choice(["neighbors", "offsets", "weights", "id_offsets", "id_bytes"]), change
    )
    patch.setattr(writer, "edge_chunk", lambda *_, size=chance.choice([3, 16, 512]): size)
    patch.setattr(writer, "vertex_chunk", lambda *_, size=chance.choice([3, 16, 512]): size)
    patch.setattr(Plan, "edge_room", lambda *_, size=chance.choice([200, 2000, 10**6]): size)
    return [(f"v{u}", f"v{v}") for u, v in random_graph(chance.randrange(10**6))[0]], {}


def run_case(seed, folder):
    chance = random.Random(seed)
    kind = chance.choice([fuzz_file] * 5 + [fuzz_table, fuzz_webgraph, fuzz_store])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, "_sync_tree", lambda _: None)
        source, options = kind(folder, chance, patch)
        try:
            store = extsearch.convert(source, folder / "s", memory="40M", force=True, **options)
        except (extsearch.InputError, extsearch.BudgetError):
            return "refused"
        if kind is not fuzz_store:
            store.verify()
            return "converted"
        for algorithm in ("local", "online-all"):
            for cohesion in ("core", "truss"):
                with contextlib.suppress(extsearch.StoreError, extsearch.BudgetError):
                    as_lines(
                        store.search(
                            chance.randint(1, 4), None, cohesion=cohesion, algorithm=algorithm
                        )
                    )
        with contextlib.suppress(extsearch.StoreError):
            store.verify()
        return "searched"


def main(seconds=20, seed=0):
    logging.disable()
    deadline, first = time.monotonic() + seconds, seed
    while time.monotonic() < deadline:
        with tempfile.TemporaryDirectory() as folder:
            print(f"\rseed {seed}", end="", file=sys.stderr) if sys.stderr.isatty() else None
            try:
                run_case(seed, Path(folder))
            except Exception as error:
                error.add_note(f"seed {seed}")
                raise
        seed += 1
    print(f"fuzzed seeds {first} to {seed - 1} without a finding")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
