"""The page that `plot` writes, in a real browser without a network."""

import networkx
import pytest
from playwright.sync_api import expect

import extsearch
from extsearch.output.settings import settings
from tests.helpers import run, skewed_edges
from tests.server.browser.looking import (
    HOSTILE,
    assert_readable,
    boxes,
    column,
    dot,
    dots,
    facts,
    is_within,
    labels_of,
)


def dots_in_view(page):
    [frame] = boxes(page, ".picture")
    return sum(is_within(box, frame) for box in boxes(page, ".dot"))


def test_choosing_zooming_sorting_and_searching(visit, tmp_path):
    graph = networkx.relabel_nodes(networkx.les_miserables_graph(), {"Valjean": HOSTILE})
    networkx.set_node_attributes(graph, {HOSTILE: f"$${HOSTILE}", "Marius": "Pontmercy"}, "name")
    store = extsearch.convert(graph, tmp_path / "<img src=x onerror=alert(2)>")
    found = list(store.search(4, containing=HOSTILE))
    path = tmp_path / "page.html"
    run("plot", store.address, "--gamma=4", "--containing", HOSTILE, "--title", HOSTILE, "-o", path)
    assert str(tmp_path) not in path.read_text()
    page = visit(path.as_uri())
    expect(page.locator("h1")).to_have_text(HOSTILE)
    assert page.title() == HOSTILE and page.locator("img").count() == 0
    assert not page.get_by_role("slider").is_visible()
    everyone = found[-1].size
    assert dots(page) == [labels_of(found[-1])] and dots_in_view(page) == everyone

    page.locator(".picture").hover(position={"x": 300, "y": 200})
    page.mouse.wheel(0, -600)
    show_all = page.get_by_role("button", name="Show all")
    expect(show_all).to_be_visible()
    assert dots_in_view(page) < everyone
    [before, *_] = boxes(page, ".dot")
    page.mouse.down()
    page.mouse.move(500, 400, steps=2)
    page.mouse.up()
    assert boxes(page, ".dot")[0] != before and not page.locator("#vertex").is_visible()
    show_all.click()
    assert dots_in_view(page) == everyone

    for _ in range(4):
        page.get_by_role("button", name="Zoom in").click()
    page.locator("#groups tbody tr").nth(2).click()
    expect(page.locator("#remarks")).to_contain_text(f"Group 3 has {found[2].size} members")
    assert dots(page, ".member:not(.is-dim)") == [labels_of(found[2])]
    assert dots(page, ".is-ringed") == [labels_of(found[2], "new")]
    assert dots_in_view(page) == everyone

    page.get_by_role("button", name="Size").click()
    assert column(page, "groups", 3) == [str(one.size) for one in reversed(found)]
    page.get_by_role("button", name="Degree").click()
    page.get_by_role("button", name="Degree").click()
    assert column(page, "members", 2) == list(map(str, sorted(map(graph.degree, found[2].members))))

    dot(page, f"$${HOSTILE}").click()
    core = networkx.core_number(graph)[HOSTILE]
    assert facts(page).items() >= {"Id": HOSTILE, "Degree": "36", "Core number": str(core)}.items()
    page.get_by_role("combobox").fill("NTMER")
    page.get_by_role("option", name="Pontmercy").click()
    assert facts(page)["Id"] == "Marius"
    page.go_back()
    expect(page.locator("#vertex-name")).to_have_text(f"$${HOSTILE}")


@pytest.mark.parametrize("screen", ["desktop", "phone"])
def test_every_member_of_a_small_group_has_a_label(visit, novel, tmp_path, screen):
    extsearch.plot(novel.search(2, 20, disjoint=True), tmp_path / "page.html")
    expected = list(map(labels_of, novel.search(2, 20, disjoint=True)))
    page = visit((tmp_path / "page.html").as_uri(), screen)
    expect(page.locator(".card")).to_have_count(len(expected))
    assert dots(page) == expected
    assert_readable(page)
    page.get_by_role("button", name=f"Group {len(expected)}").click()
    assert dots(page) == expected[-1:]
    expect(page.locator(".card")).to_be_in_viewport()
    assert_readable(page)


def test_a_large_answer_says_what_it_left_out(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "page_vertices", 250)
    monkeypatch.setattr(settings, "page_edges", 1000)
    monkeypatch.setattr(settings, "page_core_edges", 1000)
    store = extsearch.convert(
        skewed_edges(10_000, 300), tmp_path / "store", weights={0: 2}, default_weight=1
    )
    assert extsearch.plot(store.search(3), tmp_path / "page.html") is None
    page = visit(f"{(tmp_path / 'page.html').as_uri()}#vertex=249")
    left_out = f"Only 250 of the 300 members and 1,000 of the {store.edges:,} links are drawn"
    expect(page.locator("#remarks")).to_contain_text(left_out)
    assert dots_in_view(page) == 250 and facts(page)["Core number"] == "unknown"
    page.get_by_role("button", name="List all 250").click()
    assert column(page, "members", 1) == list(map(str, range(250)))
