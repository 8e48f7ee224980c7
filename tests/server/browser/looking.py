"""What a person sees on the page."""

import itertools
import re

from playwright.sync_api import expect

HOSTILE = "</script><img src=x onerror=alert(1)>"


def answered(page, question):
    """Waits until the URL has this question, and its whole answer is shown."""
    expect(page).to_have_url(re.compile(rf"\?{re.escape(question)}(#|$)"))
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")


def labels_of(community, which="all"):
    return {str(name or id) for id, _weight, name in community.listing(which)}


def dots(page, which=".member"):
    """The names of the dots, in a set for each card."""
    cards = page.locator(".card").all()
    return [set(card.locator(f"{which} title").all_text_contents()) for card in cards]


def dot(page, name):
    return page.locator("#stage").get_by_role("button", name=name, exact=True)


def column(page, table, number):
    return page.locator(f"#{table} td:nth-child({number})").all_text_contents()


def facts(page):
    """What the panel says of the chosen vertex."""
    expect(page.locator("#vertex")).to_be_visible()
    names, values = (page.locator(f"#vertex {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def boxes(parent, selector):
    read = "(all) => all.map((one) => one.getBoundingClientRect().toJSON())"
    return parent.locator(selector).evaluate_all(read)


def is_within(inner, outer, slack=1):
    return all(inner[side] >= outer[side] - slack for side in ("left", "top")) and all(
        inner[side] <= outer[side] + slack for side in ("right", "bottom")
    )


def assert_readable(page):
    """Nothing sticks out sideways, and every dot has a label in its card that covers no other."""
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    for card in page.locator(".card").all():
        [frame], labels = boxes(card, ".picture"), boxes(card, ".label")
        assert len(labels) == card.locator(".member").count()
        assert all(is_within(box, frame, slack=2) and box["height"] >= 12 for box in labels)
        for one, other in itertools.combinations(labels, 2):
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert min(across, down) <= 4  # a text's box is a little larger than its letters
