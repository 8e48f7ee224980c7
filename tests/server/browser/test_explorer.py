"""The explorer, in a real browser."""

import math
import re

import networkx
import pytest
from playwright.sync_api import expect

import extsearch
from extsearch.server.settings import settings
from tests.helpers import CLIQUE, run
from tests.server.browser.looking import (
    HOSTILE,
    answered,
    assert_readable,
    column,
    dot,
    dots,
    facts,
    labels_of,
)
from tests.server.serving import Gate, serving


@pytest.fixture(scope="module")
def suggested(novel):
    return int(re.findall(r"--gamma (\d+)", run("profile", novel.address).stdout)[0])


def groups(novel, gamma, k=10, **keywords):
    return list(map(labels_of, novel.search(gamma, k, disjoint=True, **keywords)))


def circle(novel, vertex):
    return [labels_of(list(novel.search(around=vertex))[-1])]


@pytest.mark.parametrize("screen", ["desktop", "phone"])
def test_walking_from_the_groups_to_a_circle_and_back(visit, server, novel, suggested, screen):
    def press(target):
        target.tap() if screen == "phone" else target.click()

    page = visit(server.url, screen)
    opening = f"gamma={suggested}&disjoint=true"
    answered(page, opening)
    assert dots(page) == groups(novel, suggested)
    assert f"linked to at least {suggested} others" in page.locator("#caption").inner_text()
    assert_readable(page)

    press(dot(page, "Fantine"))
    [row] = [row for row in novel.vertex_table() if row["id"] == "Fantine"]
    assert facts(page) == {
        "Id": "Fantine",
        "Weight": f"{row['weight']:#.4g}",
        "Degree": str(row["degree"]),
        "Core number": str(row["core"]),
    }
    press(page.get_by_role("button", name="Show its circle"))
    answered(page, "around=Fantine")
    assert dots(page) == circle(novel, "Fantine") and dots(page, ".is-star") == [{"Fantine"}]
    assert_readable(page)

    page.get_by_role("combobox", name="Find a name").fill("pontm")
    press(page.get_by_role("option", name="Marius Pontmercy"))
    answered(page, "around=Marius")
    assert dots(page) == circle(novel, "Marius")
    expect(page.locator("#command")).to_have_text(
        f"extsearch query {novel.address} --around Marius"
    )

    page.go_back()
    expect(page.locator("h1")).to_have_text("The circle of Fantine")
    page.go_back()
    answered(page, opening)
    expect(page.locator("h1")).to_contain_text("close-knit groups in novel")
    assert dots(page) == groups(novel, suggested) and facts(page)["Id"] == "Fantine"


def test_every_control_changes_the_question(visit, server, novel):
    page = visit(f"{server.url}?gamma=2&disjoint=true")
    answered(page, "gamma=2&disjoint=true")
    core = novel.profile()[1]
    expect(page.locator("#curve-note")).to_contain_text(f"{core.vertices} of 77 vertices")

    slider = page.get_by_role("slider").bounding_box()
    middle = slider["y"] + slider["height"] / 2
    page.mouse.move(slider["x"] + slider["width"] / 2, middle)
    page.mouse.down()
    answered(page, "gamma=5&disjoint=true")  # while the button is still down
    page.mouse.move(slider["x"], middle)
    page.mouse.up()
    answered(page, "gamma=1&disjoint=true")
    assert dots(page) == groups(novel, 1)
    page.go_back()  # one drag is one step
    answered(page, "gamma=2&disjoint=true")
    page.go_forward()
    answered(page, "gamma=1&disjoint=true")

    page.get_by_role("button", name="More groups").click()
    answered(page, "gamma=1&disjoint=true&k=20")
    assert dots(page) == groups(novel, 1, k=20)
    expect(page.locator(".card").nth(10)).to_be_in_viewport()
    page.get_by_label("γ as a number").fill("4")
    page.get_by_label("γ as a number").press("Enter")
    page.get_by_label("Held together by").select_option("truss")
    answered(page, "gamma=4&disjoint=true&cohesion=truss")
    assert dots(page) == groups(novel, 4, cohesion="truss")
    expect(page.get_by_text("There are no more at this γ.")).to_be_visible()

    page.get_by_role("radio", name="Nested chain").check()
    answered(page, "gamma=4&cohesion=truss")
    assert column(page, "groups", 3) == [str(c.size) for c in novel.search(4, cohesion="truss")]
    with page.expect_download() as saving:
        page.get_by_role("link", name="CSV").click()
    expected = run("query", novel.address, "--gamma=4", "--cohesion=truss", "--format=csv").stdout
    assert saving.value.suggested_filename == "novel.csv"
    assert saving.value.path().read_text() == expected
    page.get_by_role("radio", name="Around someone").check()
    answered(page, "around=Valjean&cohesion=truss")


def test_by_keyboard_alone(visit, server, novel):
    page = visit(f"{server.url}?gamma=3&disjoint=true")
    answered(page, "gamma=3&disjoint=true")
    expect(page.locator("#curve-note")).to_contain_text("of 77 vertices")

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("#open-help")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("linked to at least 5 others")
    page.keyboard.press("Escape")
    tab_to("#gamma")
    page.keyboard.press("ArrowRight")
    answered(page, "gamma=4&disjoint=true")

    first, second, *_ = novel.search(4, disjoint=True)
    tab_to(".member")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    assert facts(page)["Id"] == first.members[1]
    page.keyboard.press("Escape")
    expect(dot(page, first.members[1])).to_be_focused()

    tab_to("#groups tbody tr")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    assert dots(page) == [labels_of(second)]
    tab_to("#members tbody tr")
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")  # on the button for its circle
    answered(page, f"around={second.keynode}")

    page.keyboard.press("/")
    page.keyboard.type("mme")
    matches = [row["id"] for row in novel.vertex_table() if row["id"].startswith("Mme")]
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(len(matches))
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    answered(page, f"around={matches[1]}")


def test_a_vertex_whose_id_starts_many_others_can_be_found(visit, tmp_path):
    edges = [(hub, leaf) for hub in range(100, 125) for leaf in (20, 30)] + [(1, 20)]
    with serving(extsearch.convert(edges, tmp_path / "store").address) as server:
        page = visit(server.url)
        page.get_by_role("combobox", name="Find a name").fill("1")
        page.keyboard.press("Enter")
        answered(page, "around=1")
        assert dots(page) == [{"1", "20"}]
        page.close()


def test_an_empty_answer_a_wrong_url_and_a_huge_answer_explain_themselves(
    visit, server, novel, monkeypatch
):
    page = visit(f"{server.url}?gamma=5&around=Napoleon")
    message = page.locator(".message")
    expect(message).to_contain_text("no group around 'Napoleon' at γ = 5; the highest with one is")
    page.get_by_role("button", name="Show the tightest").click()
    answered(page, "around=Napoleon")
    assert dots(page) == [{"Napoleon", "Myriel"}]

    page.goto(f"{server.url}?gamma=50")
    expect(message).to_contain_text("There is no group at γ = 50; try a lower one.")
    page.goto(f"{server.url}?around=Fantien")
    expect(message).to_contain_text("did you mean 'Fantine'?")

    monkeypatch.setattr(settings, "drawn_per_community", 5)
    page.goto(f"{server.url}?gamma=8&k=1")
    size = next(novel.search(8)).size
    expect(page.locator("#remarks")).to_contain_text(f"Only 5 of the {size} members and 10 of the")


def test_a_slow_search_shows_its_progress_and_its_groups_and_can_be_cancelled(
    visit, server, novel, monkeypatch
):
    page = visit(f"{server.url}?gamma=3&disjoint=true")
    answered(page, "gamma=3&disjoint=true")
    expect(page.locator("#curve-note")).to_contain_text("of 77 vertices")
    expected = groups(novel, 4)  # which the gate would hold up too
    with Gate(monkeypatch, after=2) as gate:
        page.get_by_role("slider").press("ArrowRight")
        expect(page.locator("#status")).to_contain_text("Searching, 25%")
        expect(page.locator(".card")).to_have_count(2)
        assert dots(page) == expected[:2]
        page.get_by_role("button", name="Cancel").click()
        assert gate.next_cancelled().query.gamma == 4
        expect(page.locator("#status")).to_contain_text("Cancelled after 2 groups")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".card")).to_have_count(len(expected))


def test_the_groups_stay_while_more_are_slow_to_come(visit, server, novel, monkeypatch):
    page = visit(f"{server.url}?gamma=1&disjoint=true")
    expect(page.locator("#curve-note")).to_contain_text("of 77 vertices")
    answered(page, "gamma=1&disjoint=true")
    first_ten = groups(novel, 1)
    with Gate(monkeypatch, after=2):
        page.get_by_role("button", name="More groups").click()
        expect(page.locator("#status")).to_contain_text("Searching, 25%")
        assert dots(page) == first_ten
        page.get_by_role("button", name="More groups").click()  # an impatient one asks for no more
    answered(page, "gamma=1&disjoint=true&k=20")
    assert dots(page) == groups(novel, 1, k=20)
    expect(page.locator(".card").nth(10)).to_be_in_viewport()


def test_a_large_store_without_an_index_works_and_a_new_one_is_noticed(
    visit, tmp_path, monkeypatch
):
    monkeypatch.setattr(settings, "edges_worth_an_index", 0)
    monkeypatch.setattr(settings, "edges_read_unasked", 0)
    near_limit = 2**63 - 1  # which JavaScript's numbers can't tell from the one before
    graph = networkx.complete_graph([near_limit, near_limit - 1, 1, 2, 3])
    graph.nodes[near_limit - 1]["name"] = HOSTILE
    store = extsearch.convert(graph, tmp_path / "store")
    with serving(store.address) as server:
        page = visit(server.url)
        answered(page, "gamma=2&disjoint=true")
        expect(page.locator("#index-advice")).to_contain_text(f"extsearch index {store.address}")
        page.get_by_role("combobox", name="Find a name").fill("script")
        page.get_by_role("option", name=HOSTILE).click()
        answered(page, f"around={near_limit - 1}")
        assert facts(page).items() >= {"Id": str(near_limit - 1), "Degree": "unknown"}.items()
        expect(page.locator("h1")).to_have_text(f"The circle of {HOSTILE}")
        assert page.locator("img").count() == 0

        page.get_by_role("button", name="Measure it now").click()
        expect(page.locator("#vertex dd").nth(2)).to_have_text("4")

        monkeypatch.setattr(settings, "edges_read_unasked", math.inf)
        extsearch.convert(CLIQUE, store.address, force=True)
        page.get_by_role("radio", name="Groups").check()
        expect(page.locator("#store-size")).to_have_text("4 vertices · 6 links")
        expect(page.locator("#members td:nth-child(2)").first).to_have_text("3")  # a degree
        expect(page.locator("#remarks")).to_contain_text("The store has been replaced")
        page.close()
