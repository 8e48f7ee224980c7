"""Errors, matched in the command line's spelling of flags."""

import contextlib
import re

import pytest

import extsearch


@contextlib.contextmanager
def refused(pattern, kind=extsearch.InputError):
    with pytest.raises(kind) as caught:
        yield caught
    assert re.search(pattern, caught.value.args[0]), caught.value.args[0]
