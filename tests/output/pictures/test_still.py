"""Figures, and the tables of notebooks."""

import io
import itertools
import re
from xml.etree import ElementTree

import matplotlib
import networkx
import pytest
from matplotlib import font_manager

import extsearch
from tests.helpers import run, svg_texts


@pytest.fixture(scope="module")
def novel(tmp_path_factory):
    return extsearch.convert(
        networkx.les_miserables_graph(), tmp_path_factory.mktemp("n") / "novel"
    )


def words(figure):
    return " | ".join(text.get_text().replace("\n", " ") for text in figure.texts)


def test_a_figure_states_the_query_and_leaves_the_search_whole(novel, tmp_path):
    weights = dict(networkx.les_miserables_graph().degree)
    search = novel.search(
        3,
        4,
        containing=["Fantine", "marius"],
        min_influence=2,
        weights=weights,
        default_weight=1,
        cohesion="density",
    )
    next(search)
    said = words(extsearch.plot(search, tmp_path / "out.svg"))
    assert "The leading group with Marius and Fantine, as it grows" in said
    assert "On average, a member is linked to at least 3 others in its group." in said
    assert "they have a higher score" in said and "How they nest" in said
    assert "γ = 3; density cohesion; containing Marius, Fantine; influence at least 2" in said
    assert "the query's own weights; others weigh 1" in said and "a star is a chosen" in said
    assert [found.rank for found in search] == [2, 3, 4]
    assert "The leading group with Marius and Fantine, as it grows" in svg_texts(
        tmp_path / "out.svg"
    )


def test_svg_and_pdf_keep_their_text_whoever_saves_them(novel, tmp_path):
    users_settings = dict(matplotlib.rcParams)
    figure = extsearch.plot(novel.search(4, 1), tmp_path / "ours.svg")
    extsearch.plot(novel.search(4, 1), tmp_path / "ours.pdf")
    figure.savefig(tmp_path / "theirs.svg")
    figure.savefig(tmp_path / "theirs.pdf")
    members = next(novel.search(4)).members
    for name in ("ours", "theirs"):
        texts = svg_texts(tmp_path / f"{name}.svg")
        assert {"The leading group in novel", "influence", "0"} <= set(texts)
        assert [texts.count(member) for member in members] == [1] * len(members)
        pdf = (tmp_path / f"{name}.pdf").read_bytes()
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf  # TrueType, and not outlines
    assert dict(matplotlib.rcParams) == users_settings


@pytest.mark.parametrize("cohesion", ["core", "truss"])
def test_one_community_is_drawn_with_all_its_members_and_edges(novel, tmp_path, cohesion):
    community = list(novel.search(4, 3, cohesion=cohesion))[-1]
    assert community.children
    figure = extsearch.plot(community, tmp_path / "one.svg")
    edges, dots, _stars = figure.axes[1].collections
    assert (len(dots.get_offsets()), len(edges.get_segments())) == (community.size, community.edges)
    assert {"Community 3", *community.members} <= set(svg_texts(tmp_path / "one.svg"))
    assert extsearch.plot(community, tmp_path / "one.html") is None
    assert "<title>Community 3</title>" in (tmp_path / "one.html").read_text()


def test_a_title_replaces_the_heading_and_leaves_the_caption(novel, tmp_path):
    title = "Who <b>matters</b> in $Paris$"
    run("plot", novel.address, "--gamma=4", "--title", title, "-o", tmp_path / "out.svg")
    texts = svg_texts(tmp_path / "out.svg")
    assert title in texts and not any("leading" in text for text in texts)
    assert any(text.startswith("Every member is linked to at least 4 others") for text in texts)
    assert "Mine" in words(extsearch.plot(next(novel.search(4)), title="Mine"))
    with pytest.raises(extsearch.UsageError, match="title must be a str, or None, not 3"):
        extsearch.plot(novel.search(4), title=3)


def test_a_wrong_argument_is_told_what_is_wanted(novel, tmp_path):
    search = novel.search(4)
    for arguments, wanted in (
        ((novel,), "not a Store; try plot(store.search(gamma=5))"),
        ((list(novel.search(4)),), "not several; give it the search"),
        ((novel.profile(),), "takes a Search or one Community, not a value of type Profile"),
        (("novel/",), "takes a Search or one Community, not 'novel/'"),
        ((None,), "takes a Search or one Community, not None"),
        (([],), "takes a Search or one Community"),
        ((search, 3), "path must be a str or a Path, or None, not 3"),
        ((search, b"out.png"), "path must be a str or a Path"),
        ((search, io.BytesIO()), "path must be a str or a Path"),
        ((search, "a\0.png"), "null character"),
        ((search, ""), "must be .png, .svg, .pdf or .html"),
        ((search, tmp_path / "--all.bmp"), "/--all.bmp must be .png"),
    ):
        with pytest.raises(extsearch.UsageError, match=re.escape(wanted)):
            extsearch.plot(*arguments)


def test_disjoint_groups_have_a_colour_and_a_place_each(novel):
    sizes = [found.size for found in novel.search(4, 5, disjoint=True)]
    figure = extsearch.plot(novel.search(4, 5, disjoint=True))
    assert "Separate groups" in words(figure) and "nest" not in words(figure)
    edges = sum(found.edges for found in novel.search(4, 5, disjoint=True))
    assert len(figure.axes[1].collections[0].get_segments()) == edges  # and none between groups
    dots, places = figure.axes[1].collections[1], {}
    for colour, point in zip(dots.get_facecolors(), dots.get_offsets(), strict=True):
        places.setdefault(tuple(colour), []).append(point)
    assert sorted(map(len, places.values())) == sorted(sizes)
    cells = [patch.get_bbox() for patch in figure.axes[1].patches]
    homes = [
        [cell for cell in cells if all(cell.contains(*p) for p in points)]
        for points in places.values()
    ]
    assert all(len(one) == 1 for one in homes)
    assert not any(a[0].overlaps(b[0]) for a, b in itertools.combinations(homes, 2))


def test_nothing_to_draw_says_why(novel):
    with pytest.raises(extsearch.ExtsearchError, match="no communities at gamma=50") as raised:
        extsearch.plot(novel.search(50))
    assert "no communities at --gamma 50; try a lower one" in raised.value.with_flags


def characters_of(family):
    path = font_manager.findfont(font_manager.FontProperties(family=[family]))
    return set(map(chr, font_manager.get_font(path).get_charmap()))


def test_a_font_is_found_for_a_script_or_its_lack_is_told(tmp_path, caplog):
    rare = min(filter(str.isalpha, characters_of("STIXGeneral") - characters_of("DejaVu Sans")))
    store = extsearch.convert(
        [("a", rare), ("a", "\U0010fff0")],
        tmp_path / "s",
        weights={rare: 2, "a": 2},
        default_weight=1,
    )
    labels = extsearch.plot(store.search(1, 1)).axes[1].texts
    families = next(label.get_fontfamily() for label in labels if label.get_text() == rare)
    assert rare in characters_of(families[-1])
    assert caplog.text == ""
    extsearch.plot(store.search(1))
    assert "no installed font has" in caplog.text


def test_notebook_tables_are_escaped_and_use_nothing_up(tmp_path):
    ids = ["<img src=x onerror=alert(1)>", "a&b", "$x$", "plain"]
    store = extsearch.convert(networkx.complete_graph(ids), tmp_path / "<b>", weights=[4, 3, 2, 1])
    search = store.search(2)
    for thing, text in (
        (store, "<b>"),
        (search, f"{ids[0]}, a&b, $x$"),
        (search, "1, plus plain"),
        (next(store.search(3)), ", ".join(ids)),
        (store.profile(), "gammaverticesedges146246346"),
        (store.vertex_table(), ids[0]),
        (store.search(9), "No communities"),
    ):
        table = ElementTree.fromstring(thing._repr_html_())
        assert text in "".join(table.itertext()) and table.find(".//img") is None
    assert len(list(search)) == 2
