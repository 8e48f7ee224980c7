import gzip
from pathlib import Path

import pytest

import extsearch
from extsearch.base.errors import InputError


def test_the_limit_on_layers_is_stated(tmp_path: Path) -> None:
    path = tmp_path / "edges.gz"
    path.write_bytes(gzip.compress(gzip.compress(gzip.compress(b"1 2\n2 3\n"))))
    extsearch.convert(path, tmp_path / "three")
    path.write_bytes(gzip.compress(path.read_bytes()))
    with pytest.raises(InputError) as caught:
        extsearch.convert(path, tmp_path / "four")
    assert "layers of compression than the limit of 3" in caught.value.args[0]
