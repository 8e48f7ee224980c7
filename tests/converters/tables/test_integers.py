"""The parser of plain integer rows, against Python's."""

import random

import numpy as np
import pytest

from extsearch_converters.tables._integers import IntegerSplitter
from extsearch_converters.tables.layout import Layout


def split(text, delimiter):
    block = np.frombuffer(text.encode("latin-1"), np.uint8).copy()
    ends = np.zeros(len(block) // 2 + 2, np.int64)
    counts = IntegerSplitter(Layout(delimiter)).split(block, ends)
    return counts and (ends[: 2 * counts[0]].tolist(), *counts[1:])


def rows_of(chance):
    most = chance.choice([1, 7, 8, 9, 16, 18])
    return [[chance.randrange(10 ** chance.randint(1, most)) for _ in "uv"] for _ in range(400)]


@pytest.mark.parametrize("seed", range(36))
def test_plain_rows_among_others(seed):
    chance, delimiter, ending = random.Random(seed), " ,\t"[seed % 3], ["\n", "\r\n"][seed % 2]
    rows = rows_of(chance)
    for row in chance.sample(rows, seed % 4):
        row[0] = -row[0]
    lines = [f"{u}{delimiter}{v}{ending}" for u, v in rows]
    for at in chance.sample(range(400), seed % 5):
        lines[at] = lines[at].rstrip() + chance.choice(["\n", "\r\n", "\r", f"{delimiter}7\n"])
    for _ in range(seed % 3):
        lines.insert(chance.randrange(400), "# 1 2\n")
    expected = [end for row in rows for end in row], len(lines), seed % 3
    assert split("".join(lines), delimiter) == expected


@pytest.mark.parametrize("seed", range(10))
def test_a_block_with_a_stray_byte_is_declined_or_read_as_python_reads_it(seed):
    chance, declined = random.Random(seed), 0
    text = "".join(f"{u} {v}" + ["\n", "\r\n"][seed % 2] for u, v in rows_of(chance))
    for _ in range(200):
        at = chance.randrange(len(text) - 2)
        changed = text[:at] + chance.choice("00/: \r\n\0.\xb0\xb9") + text[at + seed // 5 :]
        if found := split(changed, " "):
            words = [word for line in changed.splitlines() for word in line.split()[:2]]
            assert [*map(str, found[0])] == words
        declined += found is None
    assert 0 < declined < 200


@pytest.mark.parametrize("row", ["-0,1", "1,-0", "-,1", "--1,2", "-01,2", '1,2,a"b', "1,2,3,a\0b"])
def test_a_row_that_is_not_plain_is_declined(row):
    assert split(f"-3,4,a b\n{row}\n-5,0\n", ",") is None
    assert split("-3,4,a b\n-5,0\n", ",") == ([-3, 4, -5, 0], 2, 0)
