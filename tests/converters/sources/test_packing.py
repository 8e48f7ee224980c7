"""Compression, archives and folders."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

import extsearch
from extsearch_converters.sources.frames import zstd
from tests.converters.tables.test_delimited import PLAIN, rows
from tests.helpers import CLIQUE, convert_bytes, graph_in, graph_of, skewed_edges
from tests.refusals import refused


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


CODECS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstd.compress}
PACKERS = {
    **CODECS,
    "zip": lambda data: zipped({"readme.html": b"<p>", "g/g.edges": data, "__MACOSX/g/._g": b"x"}),
    "tar": lambda data: tarred({"g/README.g": b"a b", "g/out.g": data, "g/meta.g": b"c d"}),
    "tar.bz2": lambda data: bz2.compress(PACKERS["tar"](data)),
    "zipped gz": lambda data: zipped({"edges.csv": gzip.compress(data), "nodes.csv": b"7 x"}),
}


@pytest.mark.parametrize("packer", PACKERS)
def test_packing_is_detected_by_content_and_truncation_is_an_error(tmp_path, packer):
    assert graph_in(convert_bytes(tmp_path, PACKERS[packer](PLAIN))) == graph_of(CLIQUE)
    whole = PACKERS[packer](rows("{u} {v}\n", skewed_edges(20_000, 5000)).encode())
    for size in (len(whole) // 2, 1536 if packer == "tar" else len(whole) - 3):
        with refused("truncated"):
            convert_bytes(tmp_path, whole[:size])


@pytest.mark.parametrize("codec", CODECS)
def test_every_frame_is_read_or_refused(tmp_path, codec):
    first, second = CODECS[codec](PLAIN[:10]), CODECS[codec](PLAIN[10:])
    assert graph_in(convert_bytes(tmp_path, first + second)) == graph_of(CLIQUE)
    with refused("damaged"):
        convert_bytes(tmp_path, first + b"??" + second[2:])


def test_an_archive_of_two_graphs_is_refused(tmp_path):
    with refused(r"cats\.txt, dogs\.txt"):
        convert_bytes(tmp_path, zipped({"cats.txt": PLAIN, "dogs.txt": PLAIN}))


@pytest.mark.parametrize("second_header", ["w,src,dst\n", ""])
def test_a_folder_of_parts(tmp_path, second_header):
    (parts := tmp_path / "parts").mkdir()
    (parts / "part-00000.csv").write_text("w,src,dst\n" + rows("9,{u},{v}\n", CLIQUE[:3]))
    later = second_header + rows("9,{u},{v}\n", CLIQUE[3:])
    (parts / "part-00001.csv.gz").write_bytes(gzip.compress(later.encode()))
    for name in ("part-00002.csv", "_SUCCESS"):
        (parts / name).touch()
    (parts / ".part-00000.csv.crc").write_bytes(b"crc\0")
    assert graph_in(extsearch.convert(parts, tmp_path / "store")) == graph_of(CLIQUE)


def test_graphalytics_vertices_without_edges_exist(tmp_path):
    (tmp_path / "g.v").write_text("1\n2\n3\n4\n5\n")
    assert graph_in(convert_bytes(tmp_path, PLAIN, "g.e")) == graph_of(CLIQUE, vertices=5)
