"""Projections against the plain definition, from every kind of input, and what they say."""

import json
import math
import random
import re

import networkx
import numpy as np
import pandas
import polars
import pytest
import scipy.io
import scipy.sparse

import extsearch
from extsearch_converters.stages.scratch.journal import Scratch
from extsearch_converters.stages.settings import settings
from tests import definition
from tests.converters.understanding import doubts
from tests.helpers import files_in, graph_in, run, write_edges
from tests.refusals import refused


@pytest.fixture(autouse=True)
def all_notes(caplog):
    caplog.set_level("INFO", "extsearch")


def random_memberships(seed):
    """With repeats, ids that are on both sides, a large group, and a vertex in many groups."""
    chance = random.Random(seed)
    vertices, groups = chance.randint(1, 40), chance.randint(1, 30)
    rows = [(chance.randrange(vertices), chance.randrange(groups)) for _ in range(3 * vertices)]
    rows += [(vertex, 0) for vertex in range(0, vertices, 2)] + [(1, one) for one in range(groups)]
    chance.shuffle(rows)
    vertex_id, group_id = chance.choices([int, "v{}".format, lambda n: -(n * 10**15)], k=2)
    return [(vertex_id(vertex), group_id(group)) for vertex, group in rows]


def contents(store):
    rows = list(store.vertex_table())
    return {row["id"]: row["weight"] for row in rows}, graph_in(store)[1]


@pytest.mark.parametrize("seed", range(48))
def test_against_the_definition(seed, tmp_path, tiny, caplog):
    chance = random.Random(seed)
    tiny(piece=chance.choice([4, 16, 100, None]))
    rows = random_memberships(seed)
    limits = {"min_shared": chance.choice([1, 1, 2, 3]), "max_group": chance.choice([3, 8, 100])}
    weights = chance.choice(["pagerank", "degree"])
    weighted, side = chance.random() < 0.4, chance.choice(["left", "right"])
    store = extsearch.convert(
        write_edges(tmp_path / "rows", rows if side == "left" else [row[::-1] for row in rows]),
        tmp_path / "store",
        project=side,
        weights=weights,
        edge_weights="shared" if weighted else None,
        header=False,
        threads=chance.randint(1, 3),
        **limits,
    )
    store.verify()
    shared = definition.projection(rows, **limits)
    vertices = {vertex for vertex, _ in rows}
    flows = definition.arcs([(*pair, count) for pair, count in shared.items()], weighted=weighted)
    measure = definition.pagerank_along if weights == "pagerank" else definition.in_degrees
    found_weights, found_edges = contents(store)
    assert found_edges == set(shared)
    assert found_weights == pytest.approx(measure(flows, vertices), rel=1e-6)
    assert store.info()["repeats_dropped"] == len(rows) - len(set(rows))
    pairs = sum(definition.projection(rows, max_group=limits["max_group"]).values())
    assert re.search(f"makes? {pairs:,} pair", caplog.text)


def test_every_way_to_the_weights_gives_the_same_bytes(tmp_path, tiny, monkeypatch):
    chance = random.Random(1)
    rows = [(vertex, chance.randrange(40)) for vertex in range(300) for _ in range(vertex % 4)]
    stores, stages = [], []
    for piece, corrections in ((None, 0.5), (64, 0.5), (None, 0), (8, 0.5)):
        tiny(piece=piece)
        monkeypatch.setattr(settings, "most_corrections_per_edge", corrections)
        store, stats = tmp_path / f"store{len(stores)}", tmp_path / "stats"
        extsearch.convert(rows, store, project="left", stats=stats)
        stores.append(files_in(store))
        stages.append([one["stage"] for one in json.loads(stats.read_text())["stages"]])
    assert ["sort" in some for some in stages] == [False, False, True, True]
    assert all(store == stores[0] for store in stores)


MEMBERSHIPS = [(0, 0), (1, 0), (2, 0), (2, 1), (3, 1), (0, 2), (1, 2), (4, 3), (3, 4), (5, 4)]
FRAME = pandas.DataFrame(MEMBERSHIPS, columns=["author", "paper"])
MATRIX = pandas.crosstab(FRAME["author"], FRAME["paper"])


def saved(name, save):
    def write(folder):
        save(folder / name)
        return folder / name

    return write


def text(content):
    return saved("rows.txt", lambda path: path.write_text(content))


def lists_of_papers():
    papers = FRAME.groupby("author")["paper"].agg(lambda own: " ".join(map(str, own)))
    return "".join(f"{author} {own}\n" for author, own in papers.items())


SIDES, NAMES = ("left", "right"), ("author", "paper")
SPARSE = scipy.sparse.csr_array(MATRIX.to_numpy())
SOURCES = {
    "csv": (saved("g.csv.gz", lambda path: FRAME.to_csv(path, index=False)), NAMES),
    "csv with more columns": (text(FRAME.assign(rating=0.5).to_csv()), NAMES),
    "by position": (text(FRAME.to_csv(index=False, header=False)), (1, 2)),
    "KONECT": (
        text("% bip unweighted\n" + FRAME.to_csv(sep=" ", index=False, header=False)),
        SIDES,
    ),
    "Parquet": (saved("g.parquet", FRAME.to_parquet), NAMES),
    "partitions": (
        saved("g", lambda path: FRAME.to_parquet(path, partition_cols=["paper"])),
        NAMES,
    ),
    "workbook": (saved("g.xlsx", lambda path: FRAME.to_excel(path, index=False)), NAMES),
    "JSON Lines": (text(FRAME.to_json(orient="records", lines=True)), NAMES),
    "JSON records": (text(FRAME.to_json(orient="records")), NAMES),
    "lists": (saved("g.adjlist", lambda path: path.write_text(lists_of_papers())), SIDES),
    "npy": (saved("g.npy", lambda path: np.save(path, FRAME.to_numpy())), SIDES),
    "npz": (saved("g.npz", lambda path: scipy.sparse.save_npz(path, SPARSE)), SIDES),
    "pairs": (lambda _: iter(MEMBERSHIPS), SIDES),
    "edge index": (lambda _: FRAME.to_numpy().T, SIDES),
    "pandas": (lambda _: FRAME, NAMES),
    "Polars": (lambda _: polars.from_pandas(FRAME), NAMES),
    "crosstab": (lambda _: MATRIX, NAMES),
    "SciPy": (lambda _: SPARSE, SIDES),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_every_two_column_source(kind, tmp_path):
    make, sides = SOURCES[kind]
    for side, rows in zip(sides, (MEMBERSHIPS, [row[::-1] for row in MEMBERSHIPS]), strict=True):
        folder = tmp_path / str(side)
        folder.mkdir()
        store = extsearch.convert(make(folder), folder / "store", project=side)
        weights, edges = contents(store)
        assert (set(weights), edges) == ({row[0] for row in rows}, set(definition.projection(rows)))


def test_a_matrix_declares_vertices_that_are_in_no_group(tmp_path):
    scipy.io.mmwrite(tmp_path / "g.mtx", scipy.sparse.coo_array([[1, 0], [1, 0], [0, 0]]))
    assert graph_in(extsearch.convert(tmp_path / "g.mtx", tmp_path / "a", project="left")) == (
        3,
        {frozenset([1, 2])},
    )
    assert extsearch.convert(tmp_path / "g.mtx", tmp_path / "b", project="right").vertices == 2


def project(folder, content, side="left", **options):
    (folder / "rows.csv").write_text(content)
    return extsearch.convert(folder / "rows.csv", folder / "s", project=side, force=True, **options)


def test_a_table_of_ones_and_zeros_names_its_rows_in_its_corner(tmp_path):
    store = project(tmp_path, MATRIX.to_csv(), "author", format="matrix")
    assert graph_in(store) == (6, set(definition.projection(MEMBERSHIPS)))
    assert project(tmp_path, MATRIX.add_prefix("paper ").to_csv(), "right").vertices == 5


def test_each_input_has_the_named_column_where_it_likes(tmp_path):
    (tmp_path / "a.csv").write_text("author,paper\nAna,1\nBo,2\n")
    (tmp_path / "b.csv").write_text("paper,author\n1,Cy\n2,Ana\n")
    store = extsearch.convert(
        [tmp_path / "a.csv", tmp_path / "b.csv"], tmp_path / "s", project="author"
    )
    assert graph_in(store) == (3, {frozenset(["Ana", "Cy"]), frozenset(["Ana", "Bo"])})


def test_the_name_settles_the_header_and_one_end(tmp_path, caplog):
    assert project(tmp_path, "lion,zebra\ncat,x\ndog,x\n", "lion").vertices == 2
    assert project(tmp_path, "left,x\ncat,x\ndog,x\n", "left").vertices == 3
    store = project(tmp_path, "time,basket,item\n0.5,1,tea\n0.7,1,jam\n0.9,2,jam\n", "item")
    assert graph_in(store) == (2, {frozenset(["tea", "jam"])})
    with refused("'a' and 'b'.* use --project a or --project b"):
        project(tmp_path, "a,b\n1,2\n", "c")
    with refused("use --project left or --project right"):
        project(tmp_path, "1,2\n3,2\n", "author")


@pytest.mark.parametrize(
    ("rows", "ids"),
    [
        ("1,a\n2,a\n3,007\n", {1, 2, 3}),  # one side's text leaves the other's integers alone
        ("1,7\n2,7.0\n3.0,8\n3,9\n", {1, 2, 3}),
        ("1,7\n2,7\n007,007\n", {"1", "2", "007"}),
        ('1,"x,y"\n2,"x,y"\nleft:é,x\n', {"1", "2", "left:é"}),
    ],
)
def test_odd_ids(tmp_path, rows, ids):
    weights, edges = contents(project(tmp_path, rows, header=False))
    assert set(weights) == ids and [sorted(map(str, edge)) for edge in edges] == [["1", "2"]]


def test_a_missing_group_joins_nobody_and_leaves_its_vertex(tmp_path, caplog):
    rows = "who,where\nAna,\\N\nBo,\\N\n\\N,x\nCy,x\nDi,x\n"
    assert project(tmp_path, rows, "who").edges == 4
    assert "a group called" in doubts(caplog)
    assert graph_in(project(tmp_path, rows, "who", missing="\\N")) == (4, {frozenset(["Cy", "Di"])})
    assert graph_in(project(tmp_path, rows, "where", missing="\\N")) == (1, set())


def test_weights_and_names_go_by_plain_ids(tmp_path):
    (tmp_path / "v.csv").write_text("id,name,weight\n1,Ana,5\n2,Bo,7\n")
    given = {"weights": tmp_path / "v.csv", "names": tmp_path / "v.csv"}
    rows = project(tmp_path, "1,2\n2,2\n1,9\n", **given).vertex_table()
    assert [(row["id"], row["name"], row["weight"]) for row in rows] == [
        (2, "Bo", 7),
        (1, "Ana", 5),
    ]


def test_the_record_of_a_projection(tmp_path, caplog):
    store = extsearch.convert(FRAME, tmp_path / "s", project="author", max_group=20)
    record = {"project": "author", "min_shared": 1, "max_group": 20, "format_version": 1}
    assert store.info().items() >= record.items()
    assert (
        "onto 'author', sharing 1 or more groups of up to 20" in run("info", store.address).stdout
    )
    assert extsearch.convert(store, tmp_path / "again").info().items() >= record.items()
    assert not doubts(caplog)
    more = write_edges(tmp_path / "more", [(4, 5)])
    assert extsearch.convert([store, more], tmp_path / "grown").info()["project"] is None
    assert "keeps no groups" in doubts(caplog)
    root = tmp_path / "s/zarr.json"
    root.write_text(root.read_text().replace('"max_group":20', '"max_group":21'))
    with refused("was edited", extsearch.StoreError):
        extsearch.open(tmp_path / "s")


@pytest.mark.parametrize(
    "flags",
    [
        "--project left --directed",
        "--project left --bipartite",
        "--project left --edge-weights 3",
        "--project left --min-edge-weight 2",
        "--project left --edge-weights shared --min-edge-weight 2",
        "--project left --min-shared 0",
        "--project left --max-group 0",
        "--project left --min-shared 99999999999",
        "--min-shared 2",
        "--max-group 2",
    ],
)
def test_flags_that_make_no_sense(tmp_path, flags):
    rows = write_edges(tmp_path / "rows", MEMBERSHIPS)
    done = run("convert", rows, tmp_path / "s", *flags.split(), status=2)
    assert flags.split()[-2 if flags[-1].isdigit() else -1] in done.stderr


def test_a_graph_of_one_kind_is_refused(tmp_path):
    store = extsearch.convert(MEMBERSHIPS, tmp_path / "plain")
    (tmp_path / "g.json").write_text(json.dumps({"nodes": [{"id": 1}], "edges": [[1, 2]]}))
    for source in (store, networkx.path_graph(3), tmp_path / "g.json"):
        with refused("--project is for tables and matrices", extsearch.UsageError):
            extsearch.convert(source, tmp_path / "s", project="left")


SKEWED = [(vertex, "crowd") for vertex in range(300)] + [(v, f"g{v // 5}") for v in range(300)]


def test_a_few_groups_that_make_most_pairs_are_noted(tmp_path, caplog):
    extsearch.convert(SKEWED, tmp_path / "a", project="left")
    assert "1 of the 61 groups makes 98% of the pairs" in doubts(caplog)
    assert "'crowd' (300 members)" in doubts(caplog) and "max_group=5 " in doubts(caplog)
    caplog.clear()
    extsearch.convert([(v, v // 30) for v in range(900)], tmp_path / "b", project="left")
    assert not doubts(caplog)


def test_pairs_that_would_fill_the_disk_are_refused_with_a_cap_that_fits(tmp_path, monkeypatch):
    monkeypatch.setattr(Scratch, "free_bytes", lambda _: 50_000)
    with refused("45,450 pairs.*'crowd' \\(300 members\\)", extsearch.StoreError) as refusal:
        extsearch.convert(SKEWED, tmp_path / "s", project="left")
    assert not any(tmp_path.iterdir())
    cap = int(re.search(r"--max-group (\d+)", refusal.value.args[0])[1])
    assert extsearch.convert(SKEWED, tmp_path / "s", project="left", max_group=cap).edges == 600


def test_scratch_follows_the_edges_that_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(Scratch, "free_bytes", lambda _: 200_000)
    rows = [(v, group) for v in range(1000) for group in ("all", f"half{v % 2}", f"two{v // 4}")]
    options = {"project": "left", "min_shared": 3, "stats": tmp_path / "stats"}
    assert extsearch.convert(rows, tmp_path / "s", **options).edges == 500
    written = json.loads((tmp_path / "stats").read_text())["scratch_bytes_written"]
    assert written < math.comb(1000, 2) / 2  # under half a byte for each pair of one group


@pytest.mark.parametrize(
    ("limits", "mend"), [({"min_shared": 3}, "lower min_shared"), ({"max_group": 1}, "raise max_")]
)
def test_a_projection_without_edges_says_why(tmp_path, caplog, limits, mend):
    assert extsearch.convert(MEMBERSHIPS, tmp_path / "s", project="left", **limits).edges == 0
    assert mend in doubts(caplog)


def test_a_budget_that_is_too_small_for_the_groups_names_one_that_does(tmp_path):
    rows = np.column_stack([np.arange(400_000) % 200_000, np.arange(400_000)])
    with refused("vertices and groups", extsearch.BudgetError) as refusal:
        extsearch.convert(rows, tmp_path / "s", project="left", memory="45M")
    store = extsearch.convert(rows, tmp_path / "s", project="left", memory=refusal.value.needed)
    assert store.vertices == 200_000


def test_a_dry_run_shows_which_side_is_kept():
    preview = extsearch.convert(FRAME[2:], project="paper", dry_run=True)
    assert preview.edges[0] == ("0", "2") and "'0' in '2'" in str(preview)


def test_notes_and_refusals_offer_a_projection(tmp_path):
    (tmp_path / "ratings.csv").write_text("userId,movieId\n1,1\n2,1\n")
    said = run("convert", tmp_path / "ratings.csv", tmp_path / "s").stderr
    assert "--bipartite" in said and "--project userId or --project movieId" in " ".join(
        said.split()
    )
    with refused("--bipartite.*--project left or --project right"):
        extsearch.convert(SPARSE, tmp_path / "t")


@pytest.mark.parametrize("gamma", [3, 50])
def test_an_empty_truss_on_a_two_mode_store_says_so(tmp_path, gamma):
    square = [(f"v{u}", f"g{v}") for u in range(4) for v in range(4)]
    pentagon = [(at, (at + 1) % 5) for at in range(5)]
    for name, edges, options in (
        ("sided", MEMBERSHIPS, {"bipartite": True}),
        ("named apart", square, {}),
        ("odd", pentagon, {}),
    ):
        store = extsearch.convert(edges, tmp_path / name, **options)
        said = run("query", store.address, "--gamma", gamma, "--cohesion", "truss").stderr
        assert ("has no triangles" in said) == (name != "odd")
