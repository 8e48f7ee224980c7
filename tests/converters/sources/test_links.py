"""Links inside archives."""

import io
import os
import stat
import tarfile
import zipfile

import pytest

import extsearch
from tests.helpers import convert_bytes, graph_in, graph_of
from tests.refusals import refused

FIRST, SECOND = b"1 2\n2 3\n", b"3 4\n4 1\n"
BOTH = graph_of([(1, 2), (2, 3), (3, 4), (4, 1)])


def packed(kind, members):
    """Bytes are a file, and a string is a symbolic link's target."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w") if kind == "zip" else tarfile.TarFile("", "w", content) as to
    ):
        for name, data in members.items():
            link = isinstance(data, str)
            if kind == "zip":
                entry = zipfile.ZipInfo(name)
                entry.external_attr = (stat.S_IFLNK if link else stat.S_IFREG) << 16
                to.writestr(entry, data)
            elif link:
                entry = tarfile.TarInfo(name)
                entry.type, entry.linkname = tarfile.SYMTYPE, data
                to.addfile(entry)
            else:
                entry = tarfile.TarInfo(name)
                entry.size = len(data)
                to.addfile(entry, io.BytesIO(data))
    return content.getvalue()


@pytest.mark.parametrize("kind", ["tar", "zip"])
@pytest.mark.parametrize(
    "members",
    [
        {"g/part-0": FIRST, "g/part-1": "../.blobs/b", ".blobs/b": SECOND},
        {"g/part-0": FIRST, "g/part-1": ".hop", "g/.hop": "../_d/b", "_d": "_e", "_e/b": SECOND},
        {"a/part-0": FIRST, "b": "_old", "_old/part-1": SECOND, "a/up": ".."},
        {"graph.txt": FIRST + SECOND, "latest": "graph.txt", "README": "/gone"},
    ],
)
def test_a_symbolic_link_is_followed(tmp_path, kind, members):
    assert graph_in(convert_bytes(tmp_path, packed(kind, members))) == BOTH


@pytest.mark.parametrize("kind", ["tar", "zip"])
@pytest.mark.parametrize("target", ["gone", "../outside", "part-1"])
def test_a_link_to_nothing_in_the_archive_is_refused(tmp_path, kind, target):
    with refused("part-1 is a link to .*; pack the file itself"):
        convert_bytes(tmp_path, packed(kind, {"part-0": FIRST, "part-1": target}))


def test_a_hard_link_is_followed(tmp_path):
    (folder := tmp_path / "g").mkdir()
    (folder / ".cache").write_bytes(SECOND)
    (folder / "part-0").write_bytes(FIRST)
    os.link(folder / ".cache", folder / "part-1")
    with tarfile.open(tmp_path / "g.tgz", "w:gz") as archive:
        archive.add(folder, ".")
        assert archive.getmember("./part-1").islnk()
    assert graph_in(extsearch.convert(tmp_path / "g.tgz", tmp_path / "store")) == BOTH
