"""Seeded mutation fuzzing of every parser and decoder: python -m tests.fuzz [SECONDS [SEED]]

`make fuzz` runs it on a build with bounds checks and AddressSanitizer. Any outcome but a store
that verifies, or one of extsearch's own errors, is a finding.
"""

import contextlib
import io
import json
import logging
import random
import sys
import tempfile
import time
import zipfile
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import networkx
import numpy as np
import pytest

import extsearch
from extsearch.search._forest import Forest
from extsearch.search.cohesion import MEASURES
from extsearch.search.plan import Plan
from extsearch.store import writer
from extsearch_converters import _texts
from extsearch_converters.blocks import Texts
from extsearch_converters.formats import FORMATS, _gml
from extsearch_converters.formats._metis import Scanner
from extsearch_converters.formats._webgraph import Decoder
from extsearch_converters.sources import text
from extsearch_converters.tables import cells
from extsearch_converters.tables._fields import FieldSplitter
from extsearch_converters.tables._integers import IntegerSplitter
from extsearch_converters.tables.cells import split_cells
from extsearch_converters.tables.layout import Layout
from tests.converters.formats import bv, test_exports, test_formats
from tests.converters.formats.test_flows import BOTH_WAYS, ONE_WAY
from tests.converters.sources import test_packing
from tests.converters.tables import test_delimited, test_shapes
from tests.helpers import CLIQUE, as_lines, random_graph, write_edges
from tests.store.test_damage import forge

_SPLICES = [*(bytes([byte]) for byte in b'\0\t\n\r "#%,-.01;[]<>e|*\\\xff\xc3'), b"9" * 19, b'""']
_SPLICES += [b"\xef\xbb\xbf", b"1e+05", b"\r\n", b"4294967296", b"&#0;", "²٣".encode()]
_SPLICES += [b'\\"', b"::", b"(", b")", b"{", b"}", b"null", b"#N/A", b"\\ud800", b"9" * 5000]
_TEXTS = [*test_delimited.LAYOUTS.values(), *test_formats.SAMPLES.values()]
_TEXTS += [write(test_shapes.SMALL[:12]) for write in test_shapes.NUMBERED.values()]
_TEXTS += [json.dumps(networkx.cytoscape_data(networkx.path_graph(3))), "[[1, 2], [2, 3]]"]
_TEXTS += ["4 6\n" + test_delimited.PLAIN.decode(), "_id,_start,_end\n1,,\n,1,2\n"]
_TEXTS += ["(0, 1) (0, 2) {}\n", '1::"a \\"b\\""::3\n', "name,x\na (pp) b,1\n"]
_TEXTS += [one for one in [*ONE_WAY.values(), *BOTH_WAYS.values()] if isinstance(one, str)]
_WEIGHINGS = [{"edge_weights": "weight"}, {"edge_weights": 3, "min_edge_weight": 1}]
_SEEDS = [content.encode() for content in _TEXTS] + [_TEXTS[0].encode("utf-16")]
_SEEDS += [pack(test_delimited.PLAIN) for pack in test_packing.PACKERS.values()]
_ARRAYS = [*test_exports.ARRAYS.values(), test_exports.workbook({"a": [("u", "v"), *CLIQUE]})]
_BV = bv.encode(test_formats.successor_lists(0))[0]
_TABLES = [
    b'graph [ node [ id 1 weight 2 label "a" ] ]',
    b"id\n1\n2\n",
    b"1 .5\n2 7\n3 2e3\n4 -1\n",
    b'Id;Label;weight\r\n1;"A";0,5\r\n2;B;7\r\n3;C;1\r\n4;D;2',
]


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
    patch.setattr(cells, "_BLOCK_BYTES", chance.choice([3, 2**16]))
    format = chance.choice([None] * 40 + [name for name in FORMATS if name != "parquet"])
    return folder / "g", {
        "format": format,
        "columns": chance.choice([None] * 8 + ["3,1", "from,to"]),
        "bipartite": chance.random() < 0.1,
        "directed": chance.random() < 0.3,
        **chance.choice([{}] * 4 + _WEIGHINGS),
    }


def fuzz_array(folder, chance, patch):
    """In an archive, one member is mutated, since a checksum would catch anything else."""
    content = chance.choice(_ARRAYS)
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = {name: archive.read(name) for name in archive.namelist()}
        victim = chance.choice([*members])
        content = test_packing.zipped(members | {victim: overwrite(members[victim], chance)})
    else:
        content = overwrite(content, chance)
    (folder / "g").write_bytes(content)
    return folder / "g", {"bipartite": chance.random() < 0.1}


def overwrite(content, chance):
    """Mostly keeps the length, which an array's header must agree with."""
    mutated = mutate(content, chance)
    return mutated if chance.random() < 0.2 else (mutated + content)[: len(content)]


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
    edges, vertices = chance.choices([3, 16, 512], k=2)
    room = chance.choice([200, 2000, 10**6])
    patch.setattr(writer, "edge_chunk", lambda *_: edges)
    patch.setattr(writer, "vertex_chunk", lambda *_: vertices)
    patch.setattr(Plan, "edge_room", lambda *_: room)
    patch.setattr("extsearch.search.cohesion.core._LEAST_FOR_A_GIANT", 0)
    patch.setattr("extsearch.search.prefix._FIRST_LOAD", 8)
    patch.setattr("extsearch.search.orders.closest._HOPS_BY_PASSES", chance.choice([1, 8]))
    return [(f"v{u}", f"v{v}") for u, v in random_graph(chance.randrange(10**6))[0]], {}


def fuzz_question(edges, chance):
    vertex, listed = chance.choice(edges)[0], {u: chance.randrange(4) for u, _ in edges}
    orders = [{}, {}, {"closest": True, "containing": vertex}, {"weights": listed}]
    return {"disjoint": chance.random() < 0.3, **chance.choice(orders)}


def check_cohesions(chance):
    """Dating the edges must keep the ones that a single solve does."""
    vertices = chance.randint(2, 30)
    pairs = {
        tuple(sorted(chance.sample(range(vertices), 2))[::-1])
        for _ in range(chance.randint(1, 120))
    }
    for name in ("truss", "connectivity", "density"):
        kernel = MEASURES[name].kernel(
            vertices, len(pairs), chance.randint(1, 7), chance.choice([0, 10**6])
        )
        kernel.add_pairs(np.array(sorted(pairs), np.uint32))
        kernel.peel()
        cohesive, forest = len(kernel.pairs()), Forest(vertices, np.empty(0, np.uint32), False)
        kernel.count_icc(0)
        forest.grow(vertices)
        found = [*forest.enum_ic(kernel, np.zeros(vertices), 0), *forest.close_class()]
        assert sum(one.edges for one in found) == cohesive


def exactly(data):
    """In a heap block of just its size, so that the sanitizer sees a read of one byte more."""
    return np.frombuffer(data, np.uint8).copy()


def check_splitter(data, chance):
    """Whatever the fast path accepts, the general one must read the same way."""
    block = exactly(data + chance.choice([b"\n", b"\r"]))
    columns = chance.choice([(0, 1), (0, 1), (2, 0), (0, 0)])
    dialect = chance.choice(" \t,;"), columns, chance.choice([0, 3]), b"#%", b""
    layout = Layout(*dialect, chance.random() < 0.2 and columns != (0, 1), 200)
    layout = replace(layout, weight=chance.choice([None, None, 2, 3]))
    weights, extras = (
        np.zeros((len(block) // 4 + 1, 2), np.int64),
        np.zeros((len(block), 4), np.int64),
    )
    splitter = FieldSplitter(layout)
    assert 0 <= splitter.whole_records(block) <= len(block)
    integers = np.zeros(len(block) // 2 + 2, np.int64)
    fast = IntegerSplitter(layout).split(block, integers, weights if layout.weight else None)
    starts, ends = np.zeros((2, 2 * len(block)), np.int64)
    rows, lines, comments, _, fault, _ = splitter.split(
        block, starts, ends, ends[::2].copy(), extras
    )
    if fast:
        assert (fast, fault) == ((rows, lines, comments), 0)
        fields = Texts(block, starts, ends)
        assert all(fields.at(at) == b"%d" % integers[at] for at in range(2 * rows))
        quick, general = Texts(block, *weights.T), Texts(block, *extras.T[:2])
        assert all(quick.at(at) == general.at(at) for at in range(rows))


def check_cells(data, chance):
    """Both ways of splitting must find the same first two fields."""
    data, delimiter = data + b"\n", chance.choice([" ", "\t", ",", "::"])
    layout = Layout(delimiter, backslashes=chance.random() < 0.5, brackets=chance.random() < 0.5)
    starts, ends = np.zeros((2, 2 * len(data)), np.int64)
    table = np.zeros((len(data) + 1, 3), np.int64)
    FieldSplitter(layout).cells(exactly(data), chance.random() < 0.5, starts, ends, table)
    rows, *_, fault, _ = FieldSplitter(layout).split(
        block := exactly(data), starts, ends, ends[::2].copy()
    )
    found, _, other_fault, _ = split_cells(bytearray(data), layout, 1)
    if not (fault or other_fault or delimiter == " "):
        pairs = Texts(block, starts, ends)
        assert len(found) == rows
        assert all(found.column(at % 2).at(at // 2) == pairs.at(at) for at in range(2 * rows))


def check_gml(chance):
    block = exactly(mutate(test_formats.SAMPLES["gml"].encode(), chance) or b" ")
    table = np.zeros((chance.randrange(20), 6), np.int64)
    with contextlib.suppress(ValueError):
        rows, taken = _gml.Scanner([b"id", b"source"], 1).scan(block, table)
        assert 0 <= table[:rows, 2:].min(initial=0) <= table[:rows, 2:].max(initial=0) <= taken


def check_numbers(word):
    text = Texts.packed(exactly(word), np.array([0, len(word)]))
    (value,), (valid,) = text.integers(floats_too=True)
    assert not valid or Decimal(word.decode()) == int(value)
    number, spelling = np.zeros(1), np.zeros(1, np.uint8)
    _texts.parse_decimals(text.data, text.starts, text.ends, number, spelling)
    assert not spelling[0] or float(word.replace(b",", b".")) == number[0]


def fuzz_kernels(chance):
    """Straight at the kernels, which is a hundred times quicker than through a conversion."""
    for _ in range(20):
        data = mutate(chance.choice(_SEEDS[: len(_TEXTS)]), chance)
        check_splitter(data, chance)
        check_cells(data, chance)
        check_gml(chance)
        check_cohesions(chance)
        check_numbers(mutate(chance.choice([b"-9223372036854775807", b"1.50e+02", b"7,5"]), chance))
        with contextlib.suppress(ValueError):
            scanner = Scanner(5, chance.randrange(3), chance.randint(1, 2))
            scanner.scan(
                exactly(data),
                np.zeros(len(data) + 2, np.uint32),
                np.zeros((len(data) // 2 + 1, 3), np.int64),
            )
        with contextlib.suppress(ValueError):
            shape = chance.choice([0, 1, 7]), chance.choice([0, 4]), chance.choice([1, 3, 3, 16])
            bits = exactly(mutate(_BV, chance))
            Decoder(40, *shape, 2**20).decode(bits, 0, np.zeros(chance.randrange(999), np.uint32))


def run_case(seed, folder):
    chance = random.Random(seed)
    fuzz_kernels(chance)
    kind = chance.choice([fuzz_file] * 7 + [fuzz_array, fuzz_table, fuzz_webgraph, fuzz_store])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(writer, "_sync_tree", lambda _: None)
        source, options = kind(folder, chance, patch)
        try:
            store = extsearch.convert(source, folder / "s", memory="80M", force=True, **options)
        except (extsearch.InputError, extsearch.BudgetError, extsearch.UsageError):
            return "refused"
        if kind is not fuzz_store:
            store.verify()
            return "converted"
        for algorithm in ("local", "online-all"):
            for cohesion in MEASURES:
                options = {
                    "cohesion": cohesion,
                    "algorithm": algorithm,
                    **fuzz_question(source, chance),
                }
                with contextlib.suppress(extsearch.ExtsearchError):
                    as_lines(store.search(chance.randint(1, 4), None, **options), "new")
        for task in (store.profile, store.verify):
            with contextlib.suppress(extsearch.StoreError):
                task()
        return "searched"


def main(seconds=20, seed=0):
    logging.disable()
    deadline, first = time.monotonic() + seconds, seed
    while time.monotonic() < deadline:
        with tempfile.TemporaryDirectory() as folder:
            if sys.stderr.isatty():  # the sanitizer aborts without saying which seed it was
                print(f"seed {seed}", end="\r", file=sys.stderr)
            try:
                run_case(seed, Path(folder))
            except Exception as error:
                error.add_note(f"seed {seed}")
                raise
        seed += 1
    print(f"fuzzed seeds {first} to {seed - 1} without a finding")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
