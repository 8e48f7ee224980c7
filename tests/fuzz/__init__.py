"""Seeded mutation fuzzing of every parser and decoder: python -m tests.fuzz [SECONDS [SEED]]

`make fuzz` runs it on a build with bounds checks and AddressSanitizer. Any outcome but a store
that verifies, or one of extsearch's own errors, is a finding.
"""

import logging
import random
import sys
import tempfile
import time
from pathlib import Path

import pytest

import extsearch
from extsearch.store.settings import settings as store_settings
from tests.fuzz import formats, search, stages, tables

_KINDS = [tables.fuzz_file] * 7 + [tables.fuzz_table, search.fuzz_store]
_KINDS += [formats.fuzz_array, formats.fuzz_webgraph] + [formats.fuzz_declared] * 2
_KINDS += [stages.fuzz_projection, stages.fuzz_update]


def fuzz_kernels(chance):
    """Straight at the kernels, which is a hundred times quicker than through a conversion."""
    for _ in range(20):
        tables.check_kernels(chance)
        formats.check_kernels(chance)
        search.check_cohesions(chance)
    stages.check_kernels(chance)


def run_case(seed, folder):
    chance = random.Random(seed)
    fuzz_kernels(chance)
    kind = chance.choice(_KINDS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store_settings, "sync_files", False)
        source, options = kind(folder, chance, patch)
        try:
            store = extsearch.convert(source, folder / "s", memory="80M", force=True, **options)
        except (extsearch.InputError, extsearch.BudgetError, extsearch.UsageError):
            return "refused"
        if kind is not search.fuzz_store:
            store.verify()
            return "converted"
        search.ask_everything(store, source, chance)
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
