"""Draws the manual's two pictures, of the characters of Les Misérables."""

import contextlib
from pathlib import Path

import networkx

import extsearch
from bench import harness
from bench.explorer import browsing, serving
from bench.pages import DOCS

_GAMMA = 4  # as in the README's example
_PIXEL_RATIO = 1.5  # sharp on a dense screen, and still under half a megabyte


def main() -> None:
    with harness.workspace(None) as folder, contextlib.chdir(folder):
        store = extsearch.convert(networkx.les_miserables_graph(), "novel")
        groups = store.search(_GAMMA, disjoint=True)
        extsearch.plot(groups, DOCS / "img/communities.png", title="Who is who in Les Misérables")
        view = f"?gamma={_GAMMA}&disjoint=true#vertex=Valjean"
        with serving(Path("novel")) as server:
            server.get("api/profile")  # so that the first answer has its core numbers
            with browsing(server.url + view, _PIXEL_RATIO) as page:
                page.get_by_text("are in a group this tight").wait_for()
                page.screenshot(path=DOCS / "img/explorer.png")


if __name__ == "__main__":
    main()
