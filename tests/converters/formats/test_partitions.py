"""Tables whose folders' names hold columns."""

import shutil

import pandas
import polars
import pyarrow.dataset
import pyarrow.parquet
import pytest

import extsearch
from tests.helpers import CLIQUE, graph_in, graph_of, run
from tests.refusals import refused

EDGES = [*CLIQUE, (4, 5), (5, 1)]
ODD = [("a/b c", "x=1%"), ("x=1%", "é, f"), ("é, f", "a/b c"), ("007", "New York"), ("_", "#7")]


def table(edges=EDGES, ends=("src", "dst"), **others):
    return pandas.DataFrame(edges, columns=ends).assign(**others)


def write(frame, path, keys, format="parquet", **options):
    if format == "parquet":
        frame.to_parquet(path, partition_cols=keys)
    else:
        csv = pyarrow.dataset.CsvFileFormat()
        pyarrow.dataset.write_dataset(
            pyarrow.Table.from_pandas(frame),
            path,
            format=csv,
            file_options=csv.make_write_options(**options),
            partitioning=keys,
            partitioning_flavor="hive",
        )
    return path


def graph(source, tmp_path, **options):
    return graph_in(extsearch.convert(source, tmp_path / "store", force=True, **options))


@pytest.mark.parametrize("format", ["parquet", "csv"])
@pytest.mark.parametrize(
    "keys", [["src"], ["dst"], ["date", "src"], ["src", "date"], ["src", "dst"], ["date"]]
)
def test_a_folders_name_is_a_column(tmp_path, format, keys):
    frame = table(count=range(20, 28), date=["2024-01-01", "2024-01-02"] * 4)
    assert graph(write(frame, tmp_path / "t", keys, format), tmp_path) == graph_of(EDGES)


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_escaped_ids_in_a_folder_a_glob_and_an_archive(tmp_path, format):
    folder = write(table(ODD), tmp_path / "t", ["src"], format)
    packed = shutil.make_archive(tmp_path / "t", "zip", folder)
    for source in (folder, sorted(folder.glob("*")), sorted(folder.glob("*/*")), packed):
        assert graph(source, tmp_path) == graph_of(ODD)


def test_a_partitioned_dataset_in_python(tmp_path):
    folder = write(table(count=range(20, 28)), tmp_path / "t", ["src"])
    for source in (pyarrow.parquet.ParquetDataset(folder), pandas.read_parquet(folder)):
        assert graph(source, tmp_path) == graph_of(EDGES)


@pytest.mark.parametrize("key", ["id", "weight"])
def test_partitioned_weights(tmp_path, key):
    weights = pandas.DataFrame({"id": [1, 2, 3, 4], "age": [4, 3, 2, 1], "weight": [5, 6, 7, 8]})
    store = extsearch.convert(CLIQUE, tmp_path / "s", weights=write(weights, tmp_path / "p", [key]))
    assert [(row["id"], row["weight"]) for row in store.vertex_table()][:2] == [(4, 8), (3, 7)]
    with refused(f"'{key}' is in its folder's name"):
        graph(CLIQUE, tmp_path, weights=write(weights, tmp_path / "c", [key], "csv"))


def test_a_writer_that_keeps_the_column_in_its_files(tmp_path):
    polars.from_pandas(table()).write_parquet(tmp_path / "t", partition_by="src")
    assert graph(tmp_path / "t", tmp_path) == graph_of(EDGES)


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_a_missing_end_is_refused_and_another_missing_key_is_not(tmp_path, format):
    with refused("'src' is missing; drop"):
        graph(write(table([("a", "b"), (None, "c")]), tmp_path / "t", ["src"], format), tmp_path)
    frame = table(region=["eu", None] * 4)
    assert graph(write(frame, tmp_path / "u", ["region"], format), tmp_path) == graph_of(EDGES)


@pytest.mark.parametrize("format", ["parquet", "csv"])
@pytest.mark.parametrize("ends", [("user", "item"), ("u", "v"), ("_start", "_end")])
def test_other_names_for_the_ends(tmp_path, format, ends):
    folder = write(table(ends=ends, rating=9), tmp_path / "t", [ends[0]], format)
    assert graph(folder, tmp_path) == graph_of(EDGES)
    sided = [(f"left:{v}", f"right:{u}") for u, v in EDGES]
    assert graph(folder, tmp_path, columns=ends[::-1], bipartite=True) == graph_of(sided)


@pytest.mark.parametrize("format", ["parquet", "csv"])
def test_a_doubtful_key_is_refused_with_a_mend_that_works(tmp_path, format):
    frame = table(ends=("person", "friend"), since=range(2001, 2009))
    folder = write(frame, tmp_path / "t", ["person"], format)
    with refused("may be an endpoint.* --columns person,friend,"):
        graph(folder, tmp_path)
    assert graph(folder, tmp_path, columns="person,friend") == graph_of(EDGES)


def test_an_unfamiliar_key_that_is_no_end_gets_a_note(tmp_path):
    folder = write(table(ends=("foo", "bar"), region=["eu", "us"] * 4), tmp_path / "t", ["region"])
    said = run("convert", folder, tmp_path / "store").stderr
    assert said.count("--columns region,foo") == 1
    assert graph_in(extsearch.open(tmp_path / "store")) == graph_of(EDGES)


def test_parts_without_a_header(tmp_path):
    bare = write(table(), tmp_path / "t", ["src"], "csv", include_header=False)
    assert graph(bare, tmp_path) == graph_of(EDGES)
    wide = write(table(w=3), tmp_path / "u", ["src"], "csv", include_header=False)
    with refused("--columns src,1,"):
        graph(wide, tmp_path)
    assert graph(wide, tmp_path, columns="src,1") == graph_of(EDGES)
    other = write(table(source="web"), tmp_path / "v", ["source"], "csv", include_header=False)
    assert graph(other, tmp_path) == graph_of(EDGES)


def test_what_cannot_be_read_is_refused(tmp_path):
    (tmp_path / "t/src=1").mkdir(parents=True)
    (tmp_path / "t/src=1/part-0.json").write_text('{"dst": 2, "n": 5}\n{"dst": 3, "n": 6}\n')
    with refused("'src' is in its folder's name"):
        graph(tmp_path / "t", tmp_path)
    (tmp_path / "u/src=a/b").mkdir(parents=True)
    (tmp_path / "u/src=a/b/part-0.csv").write_text("dst\nc\n")
    with refused("where its folder's 'src' ends"):
        graph(tmp_path / "u", tmp_path)


@pytest.mark.parametrize("above", ["", "Friendships\n", "5 8\n", "# a comment\n"])
def test_a_file_that_only_lies_in_such_a_folder(tmp_path, above):
    (folder := tmp_path / "seed=1").mkdir()
    (folder / "edges.txt").write_text(above + "".join(f"{u} {v}\n" for u, v in EDGES))
    assert graph(folder / "edges.txt", tmp_path) == graph_of(EDGES)
