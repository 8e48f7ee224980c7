"""The library's messages name keywords."""

import pytest

from extsearch.base.wording import as_keywords


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("too small; use --memory 64M or more", 'too small; use memory="64M" or more'),
        ("--gamma must be whole; -k must too", "gamma must be whole; k must too"),
        ("add them, or give --default-weight", "add them, or give default_weight="),
        (
            "use --force to replace it, or --no-header",
            "use force=True to replace it, or header=False",
        ),
        ("try --columns 2,3; --columns chooses", 'try columns="2,3"; columns chooses'),
        ("it isn't; use --format edgelist.", 'it isn\'t; use format="edgelist".'),
        ("at --gamma 5; see --weight-column", "at gamma=5; see weight_column="),
        ("'a --force b', my--force, `x --force`, --forced", None),
    ],
)
def test_flags_become_keywords(flags, keywords):
    assert as_keywords(flags) == (keywords or flags)
