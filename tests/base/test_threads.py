"""The thread helpers."""

import threading

import numpy as np
import pytest

from extsearch.base.cancellation import Cancelled, stop_if_cancelled
from extsearch.base.threads import meanwhile, sort_in_place
from tests.helpers import HUNG_SECONDS


@pytest.mark.parametrize("count", [1, 2, 3, 8])
def test_sorting_in_place_is_the_same_on_any_threads(count):
    values = np.random.default_rng(count).integers(0, 10**5, 2**20 + 1, dtype=np.uint64)
    expected = np.sort(values)
    sort_in_place(values, count)
    assert np.array_equal(values, expected)


def test_a_call_runs_beside_the_block_and_its_failure_is_raised_after_it():
    has_begun = threading.Event()

    def fail_later():
        assert has_begun.wait(HUNG_SECONDS)
        raise OSError("no space")

    with pytest.raises(OSError, match="no space"), meanwhile(fail_later):
        has_begun.set()


def test_a_block_that_fails_cancels_the_call_and_waits_for_it():
    endings = []

    def endless():
        try:
            while True:
                stop_if_cancelled()
        except Cancelled:
            endings.append("cancelled")
            raise

    with pytest.raises(KeyboardInterrupt), meanwhile(endless):
        raise KeyboardInterrupt
    assert endings == ["cancelled"]
