"""The sort's and PageRank's kernels against plain NumPy, and against damaged scratch files."""

import contextlib
import random

import numpy as np
import pytest

from extsearch.base.allocation import Buffer
from extsearch_converters.stages.influence import _flows, _multiply
from extsearch_converters.stages.numbering.ids import ABSENT, IntegerTable, count_mentions
from extsearch_converters.stages.projection import _cliques
from extsearch_converters.stages.sorting import _buckets, _scatter, _tiles, buckets, partitions
from extsearch_converters.stages.sorting.buckets import SLACK
from extsearch_converters.stages.sorting.orders import Orders


def exactly(size):
    return np.zeros(size, np.uint8)


def as_bytes(keys, width):
    narrow = np.array(keys, np.uint64).view(np.uint8).reshape(-1, 8)[:, :width]
    return np.concatenate([narrow.ravel(), exactly(SLACK)])


def sort(keys, key_bits, entry=np.uint32):
    width = max(-(-key_bits // 8), 4)
    return buckets.sort(as_bytes(keys, width), width, key_bits, entry, Buffer(np.uint8))


def skewed(chance, bits, count):
    """Dense and sparse stretches, with repeats, and with the largest number."""
    numbers = chance.integers(2**bits, size=count) >> chance.integers(bits + 1, size=count)
    return np.where(chance.random(count) < 0.01, 2**bits - 1, numbers)


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("key_bits", [3, 12, 20, 29, 37, 45, 49])
def test_buckets_of_every_length_come_out_sorted(key_bits, numbered):
    chance = np.random.default_rng(key_bits)
    top = min(key_bits, 4)  # these bits keep the runs apart
    lengths = [255, 257, 512, 513, 3000, 65_536, 65_537, 70_000]
    low = chance.integers(2 ** max(key_bits - 12, 0), size=sum(lengths))
    keys = chance.permutation(np.repeat(np.arange(8), lengths) << key_bits - top | low)
    result = sort(keys, key_bits, np.uint64 if numbered else np.uint32)
    entries = result.entries if numbered else result.entries.astype(np.uint64) << 32
    runs = [entries[start:stop] for start, stop in zip(result.starts, result.stops, strict=True)]
    found = np.concatenate([run >> 32 | at << result.low_bits for at, run in enumerate(runs)])
    assert np.array_equal(found, np.sort(keys))
    if numbered:
        assert np.array_equal(np.concatenate(runs) % 2**32, np.argsort(keys, kind="stable"))


def tile_of(rows, columns, first, row_bits, column_bits):
    keys = sort(columns << row_bits | rows, row_bits + column_bits)
    out = exactly(_tiles.most_bytes(len(rows)))
    return out[: _tiles.pack(keys, first, row_bits, out)].copy()


@pytest.mark.parametrize("seed", range(40))
def test_buckets_list_each_rows_distinct_columns(seed):
    chance = np.random.default_rng(seed)
    row_bits, column_bits = int(chance.integers(13)), [0, 1, 9, 20, 25, 32][seed % 6]
    count = [0, 1, 7, 300, 20_000][seed % 5]
    rows, columns = skewed(chance, row_bits, count), skewed(chance, column_bits, count)
    keys = sort(rows << column_bits | columns, row_bits + column_bits)
    lengths, found = np.zeros(2**row_bits, np.uint32), np.zeros(count + 1, np.uint32)
    found = found[: _buckets.as_rows(keys, column_bits, lengths, found)]
    edges = zip(np.arange(len(lengths)).repeat(lengths).tolist(), found.tolist(), strict=True)
    assert list(edges) == sorted(set(zip(rows.tolist(), columns.tolist(), strict=True)))


def cells_of(values, sums, value_bits):
    sum_bits = 64 - value_bits
    return ((np.asarray(values) << sum_bits) + 2 ** (sum_bits - 1) + sums).view(np.uint64)


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("degree", [1, 3, 255, 1023])
def test_the_largest_sum_leaves_the_value_beside_it_alone(degree, sign):
    value_bits = (64 - degree.bit_length()) // 2
    star = tile_of(np.arange(degree), np.zeros(degree, np.int64), 1, degree.bit_length(), 1)
    values = np.full(degree + 1, sign * (2 ** (value_bits - 1) - 1))
    cells = cells_of(values, 0, value_bits)
    _multiply.add_neighbours(star, cells, value_bits)
    assert (cells == cells_of(values, values * np.r_[degree, [1] * degree], value_bits)).all()


def test_cliques_whose_sums_overflow_on_the_way_still_add_up():
    groups, values = 1000, np.array([2**30 - 1, 1 - 2**30])
    words = np.array([2, groups + 1, *[1, 0, 1] * groups, 1 - groups, 0, 1], np.int32)
    cells = cells_of(values, 0, 31)
    _cliques.add_cliques(words.view(np.uint8), cells, 31)
    assert (cells == cells_of(values, values[::-1], 31)).all()


def test_a_row_past_the_last_vertex_is_refused():
    tile = tile_of(np.array([0, 6]), np.array([0, 1]), 2, 3, 1)
    degrees = np.zeros(9, np.uint32)
    _multiply.count_degrees(tile, degrees)
    assert degrees.tolist() == [1, 1, 1, 0, 0, 0, 0, 0, 1]
    with pytest.raises(IndexError, match="unknown vertex"):
        _multiply.count_degrees(tile, degrees[:8])


@pytest.mark.parametrize("gap_bits", range(1, 31))
def test_tiles_multiply_as_their_edges_do(gap_bits):
    chance = np.random.default_rng(gap_bits)
    row_bits = max(gap_bits - 11, int(chance.integers(8)))
    keys = np.cumsum(chance.integers(2**gap_bits, size=[63, 64, 200][gap_bits % 3]))
    rows, columns = keys % 2**row_bits, keys >> row_bits
    first = int(columns.max()) + 1
    tile = tile_of(rows.repeat(2), columns.repeat(2), first, row_bits, first.bit_length())
    rows, columns = np.unique([rows + first, columns], axis=1)
    value_bits = int(chance.integers(16, 28))
    values = chance.integers(-(2 ** (value_bits - 1)), 2 ** (value_bits - 1), size=rows.max() + 1)
    expected = np.zeros_like(values)
    np.add.at(expected, rows, 2 * values[columns])
    np.add.at(expected, columns, 2 * values[rows])
    cells = cells_of(values, 0, value_bits)
    _multiply.add_neighbours(np.tile(tile, 2), cells, value_bits)
    assert (cells == cells_of(values, expected, value_bits)).all()
    assert _tiles.count_edges(tile) == len(rows)
    degrees = np.zeros(len(values), np.uint32)
    _multiply.count_degrees(np.tile(tile, 2), degrees)
    assert (degrees == 2 * np.bincount(np.r_[rows, columns])).all()


@pytest.mark.parametrize("seed", range(24))
def test_each_edge_goes_to_the_partition_of_its_larger_end(seed):
    chance = np.random.default_rng(seed)
    bits, width = [(3, 1), (11, 3), (17, 6), (17, 8)][seed % 4]
    labels = chance.permutation(2**bits).astype(np.uint32)
    ends = skewed(chance, bits, 2 * [0, 5, 3000][seed % 3]).astype(np.uint32)
    loads = np.bincount(labels[ends], minlength=len(labels)).astype(np.uint32)
    cut = partitions.cut(loads, 500, by_column=seed < 12)
    pairs, distributor = (
        exactly(len(ends) // 2 * width + SLACK),
        _scatter.Distributor(cut, labels, exactly),
    )
    _scatter.pack_pairs(ends, width, pairs)
    distributor.start(len(ends) // 2)
    distributor.add_pairs(pairs, width)
    (keys, starts), found = distributor.collect(exactly), []
    for partition, start, stop in zip(cut, starts[:-1], starts[1:], strict=True):
        assert partition.oversized or stop - start <= 500 * partition.key_bytes
        for key in map(bytes, keys[start:stop].reshape(-1, partition.key_bytes)):
            key = int.from_bytes(key, "little")
            row = (key >> partition.row_shift) % 2**partition.row_bits
            column = (key >> partition.column_shift) % 2**partition.column_bits
            found.append((partition.first + row, column))
    edges = labels[ends].reshape(-1, 2).tolist()
    assert sorted(found) == sorted((max(edge), min(edge)) for edge in edges if edge[0] != edge[1])


def test_damaged_tiles_and_pairs_are_refused_or_stay_in_bounds():
    """Arrays sit between guards, which a stray write would change."""
    chance, refused = np.random.default_rng(0), 0
    tile = tile_of(skewed(chance, 4, 500), skewed(chance, 8, 500), 290, 4, 8)
    labels, (guard,) = np.arange(306, dtype=np.uint32), cells_of([1], 0, 32)
    distributor = _scatter.Distributor(partitions.cut(labels, 999, False), labels, exactly)
    for _ in range(1000):
        damaged = tile[: chance.choice([len(tile)] * 5 + [chance.integers(8, len(tile))])].copy()
        damaged[chance.integers(min(len(damaged), chance.choice([30, 999])))] = chance.integers(256)
        guarded, degrees = np.full(3000, guard), np.zeros(3000, np.uint32)
        with contextlib.suppress(IndexError):
            _multiply.count_degrees(damaged, degrees[1000:1306])
        try:
            _multiply.add_neighbours(damaged, guarded[1000:1306], 32)
        except IndexError:
            refused += 1
        for take in (distributor.add_tiles, lambda pairs: distributor.add_pairs(pairs, 2)):
            distributor.start(int(chance.integers(600)))
            with contextlib.suppress(IndexError):
                take(damaged)
            assert len(distributor.collect(exactly)[0]) % 4 == 0
        for sums in (guarded - guard, degrees):
            assert not (sums[:1000].any() or sums[1306:].any())
    assert 100 < refused < 1000


def test_damaged_weights_are_refused_or_stay_in_bounds():
    chance, refused = np.random.default_rng(0), 0
    plain = tile_of(skewed(chance, 4, 500), skewed(chance, 8, 500), 290, 4, 8)
    tile = np.concatenate([plain, exactly(9000)])
    tile = tile[: _tiles.attach_weights(chance.random((_tiles.count_edges(plain), 2)), tile)]
    for _ in range(1000):
        damaged, guarded = tile.copy(), np.zeros(3000, np.int64)
        damaged[chance.integers(40)] = chance.integers(256)
        try:
            _flows.send(damaged, np.ones(306), guarded[1000:1306], 2**20)
        except IndexError:
            refused += 1
        assert not (guarded[:1000].any() or guarded[1306:].any())
    assert 500 < refused < 1000


@pytest.mark.parametrize("seed", range(12))
def test_vertices_rank_by_weight_and_then_by_id(seed):
    chance = random.Random(seed)
    close = [1 + step * 2**-52 for step in range([3, 40, 900][seed % 3])]
    kinds = [close, [0.0, -0.0, 5e-324, -5e-324], [1.7e308, -1.7e308], [-one for one in close]]
    weights = [chance.choice(chance.choice(kinds[: 1 + seed % 4])) for _ in range(1000)]
    ids = [*chance.sample(range(-2000, 2000), 998), 2**63 - 1, -(2**63)]
    order = Orders(1).by_weight(np.array(weights), Orders(1).by_value(np.array(ids)))
    assert order.tolist() == sorted(range(1000), key=lambda v: (-weights[v], ids[v]))


@pytest.mark.parametrize("threads", [1, 3])
def test_orders_that_threads_share_are_stable_sorts(threads):
    chance, orders = np.random.default_rng(threads), Orders(threads)
    ids, weights = chance.permutation(300_000), chance.random(300_000).round(5)
    order = orders.by_weight(weights, orders.by_value(ids))
    assert np.array_equal(order, np.lexsort([ids, -weights]))
    assert np.array_equal(orders.positions(order), np.argsort(order))
    mentions = skewed(chance, 18, len(ids)).astype(np.uint32)
    busiest = np.argsort(-np.minimum(mentions, 65535).astype(int), kind="stable")
    assert np.array_equal(orders.by_mentions(mentions, None), busiest)


@pytest.mark.parametrize("seed", range(20))
def test_integer_ids_keep_their_numbers_as_the_table_changes_shape(seed):
    chance, table, numbers = random.Random(seed), IntegerTable(10_000), {}
    for step in range(12):
        reach = chance.choice([2, 50, 3000, 30_000, 2**62][: 2 + seed % 4])
        ids = [chance.randrange(-(seed == 7), reach) for _ in range(chance.randrange(400))]
        expected = [numbers.setdefault(id, len(numbers)) for id in ids]
        assert table.add(np.array(ids, np.int64)).tolist() == expected
        if step == seed:
            table.economise()
        assert table.find(np.array([*numbers, -5])).tolist() == [*numbers.values(), ABSENT]
    order = table.known_order()
    if order is not None or seed % 4 == 0:
        assert table.ids()[order].tolist() == sorted(numbers)


def test_counts_of_mentions_never_wrap():
    numbers = skewed(np.random.default_rng(0), 6, 50_000).astype(np.uint32)
    counts = np.zeros(64, np.uint32)
    counts[0] = 2**32 - 1024
    count_mentions(numbers, counts)
    assert (counts[1:] == np.bincount(numbers)[1:]).all() and counts[0] == 2**32 - 1
    with pytest.raises(IndexError):
        count_mentions(numbers, counts[:63])
