"""Figures, and the tables of notebooks."""

import itertools
from xml.etree import ElementTree

import networkx
import pytest
from matplotlib import font_manager

import extsearch
from extsearch.output.pictures import style


@pytest.fixture(scope="module")
def novel(tmp_path_factory):
    return extsearch.convert(
        networkx.les_miserables_graph(), tmp_path_factory.mktemp("n") / "novel"
    )


def words(figure):
    return " | ".join(text.get_text() for text in figure.texts)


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
    assert "The 4 most influential communities of novel" in said and "How they nest" in said
    assert "γ = 3; density cohesion; containing Marius, Fantine; influence at least 2" in said
    assert "the query's own weights; others weigh 1" in said and "a star is a chosen" in said
    assert [found.rank for found in search] == [2, 3, 4] and (tmp_path / "out.svg").exists()


def test_disjoint_groups_have_a_colour_and_a_place_each(novel):
    sizes = [found.size for found in novel.search(4, 5, disjoint=True)]
    figure = extsearch.plot(novel.search(4, 5, disjoint=True))
    assert "Separate groups" in words(figure) and "nest" not in words(figure)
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
    with pytest.raises(extsearch.ExtsearchError, match="found no communities at gamma=50"):
        extsearch.plot(novel.search(50))


def test_a_font_is_found_for_a_script_or_its_lack_is_told(tmp_path, caplog):
    usual, other = (
        style._characters(font_manager.findfont(name)) for name in ("DejaVu Sans", "STIXGeneral")
    )
    rare = next(chr(code) for code in sorted(other - usual) if chr(code).isalpha())
    store = extsearch.convert(
        [("a", rare), ("a", "\U0010fff0")],
        tmp_path / "s",
        weights={rare: 2, "a": 2},
        default_weight=1,
    )
    labels = extsearch.plot(store.search(1, 1)).axes[1].texts
    families = next(label.get_fontfamily() for label in labels if label.get_text() == rare)
    assert ord(rare) in style._characters(
        font_manager.findfont(font_manager.FontProperties(family=[families[-1]]))
    )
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
