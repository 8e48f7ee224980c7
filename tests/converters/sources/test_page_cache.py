"""An input that is large beside the machine's memory leaves the page cache as it is read."""

import gzip
import os
import zipfile

import pyarrow
import pyarrow.parquet
import pytest

import extsearch
from extsearch_converters.sources import page_cache
from extsearch_converters.sources.settings import settings
from tests.helpers import files_in

pytestmark = pytest.mark.skipif(not hasattr(os, "posix_fadvise"), reason="it takes no advice")

EDGES = [(vertex, vertex * vertex % 1009) for vertex in range(5000)]
TEXT = "".join(f"{u} {v}\n" for u, v in EDGES).encode()
STRETCH = 1000


@pytest.fixture
def dropped(monkeypatch):
    """The start and size of each range that is dropped."""
    ranges, advise = [], os.posix_fadvise

    def record(descriptor, start, size, advice):
        assert advice == os.POSIX_FADV_DONTNEED
        ranges.append((start, size))
        advise(descriptor, start, size, advice)

    monkeypatch.setattr(os, "posix_fadvise", record)
    monkeypatch.setattr(settings, "uncached_stretch_bytes", STRETCH)
    return ranges


def write(folder, kind):
    path = folder / f"edges.{kind}"
    if kind == "zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("edges.txt", TEXT)
    elif kind == "parquet":
        pyarrow.parquet.write_table(pyarrow.table([*zip(*EDGES, strict=True)], ["u", "v"]), path)
    elif kind == "parts":
        path.mkdir()
        lines = TEXT.splitlines(keepends=True)
        for part in range(4):
            (path / f"part-{part}.txt").write_bytes(b"".join(lines[part::4]))
    else:
        path.write_bytes(gzip.compress(TEXT) if kind == "gz" else TEXT)
    return path


@pytest.mark.parametrize("kind", ["txt", "gz", "zip", "parquet", "parts"])
def test_only_a_large_input_is_dropped_and_its_store_is_the_same(
    kind, tmp_path, dropped, monkeypatch
):
    path = write(tmp_path, kind)
    extsearch.convert(path, tmp_path / "cached")
    assert not dropped
    size = len(TEXT) if path.is_dir() else path.stat().st_size
    monkeypatch.setattr(page_cache, "available_memory", lambda: size)
    extsearch.convert(path, tmp_path / "uncached")
    assert dropped
    assert files_in(tmp_path / "uncached") == files_in(tmp_path / "cached")


def test_each_whole_stretch_is_dropped_once_and_only_after_it_is_read(tmp_path, dropped):
    with page_cache.open_uncached(write(tmp_path, "txt")) as file:
        content = b""
        while more := file.read(777):
            content += more
            assert sum(dropped[-1]) <= file.raw.tell()
    assert content == TEXT
    starts = [at for start, size in dropped for at in range(start, start + size, STRETCH)]
    assert starts == list(range(0, len(TEXT) - STRETCH + 1, STRETCH))


def test_a_system_that_refuses_the_advice_still_reads(tmp_path, dropped, monkeypatch):
    def refuse(*_):
        raise OSError

    monkeypatch.setattr(os, "posix_fadvise", refuse)
    with page_cache.open_uncached(write(tmp_path, "txt")) as file:
        assert file.read(len(TEXT)) == TEXT
