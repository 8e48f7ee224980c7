"""The thread helpers."""

import numpy as np
import pytest

from extsearch.base.threads import sort_in_place


@pytest.mark.parametrize("count", [1, 2, 3, 8])
def test_sorting_in_place_is_the_same_on_any_threads(count):
    values = np.random.default_rng(count).integers(0, 10**5, 2**20 + 1, dtype=np.uint64)
    expected = np.sort(values)
    sort_in_place(values, count)
    assert np.array_equal(values, expected)
