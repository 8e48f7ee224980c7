"""An answer as a still picture, or as a page to explore.

`answer` holds the communities, `words` describes them, and `scene` picks the members and edges that
fit. `still` draws that with Matplotlib, where `layout` places them, and `output/page/` makes a page
of it. Matplotlib and SciPy are an extra, so every one of these modules is imported on use.
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from extsearch.api import Community, Query, Search, Store, marked_explanation
from extsearch.base.budget import MIB
from extsearch.base.errors import ExtsearchError, UsageError, described, quoted, require
from extsearch.base.resources import PathLike, path_text
from extsearch.output.destination import text_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from extsearch.output.pictures.answer import Answer

STILLS = ("png", "svg", "pdf")
MOST_COMMUNITIES = 200  # at this many, a still picture has three pixels for each one's bar
FIGURE_BYTES = 128 * MIB  # what a command sets aside from its budget for the layout and the drawing


def plot(
    search: Search | Community, path: PathLike | None = None, *, title: str | None = None
) -> "Figure | None":
    """Draw a search's communities, from its first and without using it up; or draw one community.

    Returns the Matplotlib figure, which a notebook shows, and writes it if `path` ends in .png,
    .svg or .pdf. For .html, it writes a page that works offline, and returns None. `title` replaces
    the usual heading. All but a page need the `plot` extra.
    """
    _check_drawable(search)
    if not isinstance(title, str | None):
        raise UsageError(f"title must be a str, or None, not {described(title)}")
    target = None if path is None else _checked_path(path)
    prepare(target)
    from extsearch.output.pictures.answer import answer_of_community, answer_of_search

    if isinstance(search, Community):
        return _render(answer_of_community(search, title), None, target)
    k = min(search.query.k or MOST_COMMUNITIES, MOST_COMMUNITIES)
    with search.again(k=k) as fresh:
        answer = answer_of_search(fresh, title)
        if answer is None:
            reason = marked_explanation(fresh)[0]
            raise ExtsearchError(f"there is nothing to draw, as the search {reason}")
        if k != search.query.k and fresh.found == k:
            details = f"{answer.words.details}; only the first {k} are drawn"
            answer = replace(answer, words=answer.words._replace(details=details))
        return _render(answer, fresh.query, target)


def _check_drawable(given: object) -> None:
    if isinstance(given, Search | Community):
        return
    wanted = "plot takes a Search or one Community"
    if isinstance(given, Store):
        raise UsageError(f"{wanted}, not a Store; try plot(store.search(gamma=5))")
    if isinstance(given, list | tuple) and given and isinstance(given[0], Community):
        raise UsageError(f"{wanted}, not several; give it the search that found them")
    raise UsageError(f"{wanted}, not {described(given)}; Store.search makes a Search")


def _checked_path(path: object) -> Path:
    text = path_text(path)
    if text is None:
        raise UsageError(f"path must be a str or a Path, or None, not {described(path)}")
    if "\0" in text:
        raise UsageError(f"path can't hold a null character, as {quoted(text)} does")
    return Path(text)


def prepare(path: Path | None) -> None:
    """Check the path's suffix, and import what it takes to draw such a file, or just a figure."""
    if path is not None and path.suffix.lower().removeprefix(".") not in (*STILLS, "html"):
        raise UsageError(f"the suffix of {path} must be .png, .svg, .pdf or .html")
    if _is_page(path):
        return
    for module in ("scipy.sparse.csgraph", "scipy.spatial", "matplotlib.backends.backend_agg"):
        require(module, "plot", "a picture")


def draw(search: Search, path: Path, title: str | None) -> None:
    """Use up a new search, and draw it to a `prepare`d path. With no community, write nothing."""
    from extsearch.output.pictures.answer import answer_of_search

    answer = answer_of_search(search, title)
    if answer is not None:
        _render(answer, search.query, path)


def _is_page(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".html"


def _render(answer: "Answer", query: Query | None, path: Path | None) -> "Figure | None":
    if path and _is_page(path):
        from extsearch.output.page import write_page

        with text_file(path) as out:
            write_page(answer, query, out)
        return None
    from extsearch.output.pictures.still import figure_of
    from extsearch.output.pictures.style import save

    figure = figure_of(answer)
    if path:
        save(figure, path)
    return figure
