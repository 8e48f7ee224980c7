"""One HTML file that works offline: the communities as a list, beside the graph. Bokeh brings the
scripts. Ids and names reach the page only as data, which its tables and tooltips show as text."""

import html
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
from bokeh import events, layouts, models, plotting
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.resources import INLINE

from extsearch.output.destination import text_file
from extsearch.output.escape import visible
from extsearch.output.pictures.colours import EDGE, FAINT, INK
from extsearch.output.pictures.scene import Answer, Scene
from extsearch.output.text import shorten

_MOST_VERTICES, _MOST_EDGES = 2000, 20_000
_ASPECT = 1.25
_SIDE = 440  # pixels

bokeh: Any = models  # its constructors' keywords are not typed


def write_page(answer: Answer, path: Path) -> None:
    scene = Scene(answer, _MOST_VERTICES, _MOST_EDGES, _ASPECT)
    shade = float(np.clip(5 / np.sqrt(len(scene.edges) / len(scene.cells) + 1), 0.03, 0.5))
    groups = _groups(answer)
    sources = {
        "groups": groups,
        "vertices": _vertices(answer, scene, groups["start"]),
        "edges": _edges(scene, shade),
        "names": {"x": [], "y": [], "label": [], "drop": []},
        "found": {"label": [], "weight": [], "joins": []},
    }
    parts = {name: bokeh.ColumnDataSource(data, name=name) for name, data in sources.items()}
    parts["plot"] = plot = _graph(parts, scene)
    parts["box"] = box = bokeh.TextInput(
        placeholder="Search for a name or an id", width=_SIDE - 110
    )
    parts["status"] = status = bokeh.Paragraph(width=_SIDE, height=36, disable_math=True)
    everything = bokeh.Button(label="Show all", width=100)
    code = resources.files(__package__).joinpath("page.js").read_text(encoding="utf-8")
    update = bokeh.CustomJS(args={**parts, "shade": shade}, code=code)
    parts["groups"].selected.js_on_change("indices", update)
    box.js_on_change("value_input", update)
    plot.js_on_event(events.RangesUpdate, update)
    plot.js_on_change("inner_width", update)
    clear = "groups.selected.indices = []; box.value = box.value_input = ''"
    everything.js_on_click(bokeh.CustomJS(args={"groups": parts["groups"], "box": box}, code=clear))

    level = "hops" if answer.query.closest else "influence"
    communities = {
        "rank": ("#", 35),
        "size": ("size", 55),
        level: (level, 75),
        "who": ("members", 275),
    }
    members = {"label": ("member", 250), "weight": ("weight", 100), "joins": ("joins at #", 90)}
    side = layouts.column(
        _table(parts["groups"], communities, selectable=True),
        layouts.row(box, everything),
        status,
        _table(parts["found"], members, selectable=False),
        width=_SIDE + 10,
        sizing_mode="stretch_height",
    )
    body = layouts.row(side, plot, sizing_mode="stretch_both")
    document = Document()
    document.add_root(layouts.column(_heading(answer, scene), body, sizing_mode="stretch_both"))
    document.js_on_event(events.DocumentReady, update)
    with text_file(path) as file:
        file.write(file_html(document, INLINE, answer.title()))


def _heading(answer: Answer, scene: Scene) -> Any:
    key = f"Vertices are sized by {answer.sizing()} and coloured by {answer.colouring()}. "
    key += "A star is a chosen vertex. " * bool(scene.chosen.any()) + "Drag to pan; scroll to zoom."
    if scene.extent:
        key = f"Only {scene.extent} are drawn, starting with the heaviest that each one adds. {key}"
    title, question, key = map(html.escape, (answer.title(), answer.question(), key))
    text = f'<h2 style="margin:4px 0">{title}</h2>{question}<br>'
    text += f'<span style="color:{FAINT}">{key}</span>'
    return bokeh.Div(text=text, disable_math=True, sizing_mode="stretch_width")


def _groups(answer: Answer) -> dict[str, Any]:
    """`start` and `stop` number the communities so that each one's descendants are a run."""
    communities, count = answer.communities, len(answer.communities)
    spans, starts, free = np.ones(count, int), np.zeros(count, int), np.zeros(count + 1, int)
    for at, parent in enumerate(answer.parents.tolist()):
        if parent >= 0:
            spans[parent] += spans[at]
    # free[-1] serves the roots.
    for at, parent in reversed(list(enumerate(answer.parents.tolist()))):
        starts[at], free[at], free[parent] = (
            free[parent],
            free[parent] + 1,
            free[parent] + spans[at],
        )
    inside = (
        ", ".join(f"#{child}" for child in one.children[:4]) + ", ..." * (len(one.children) > 4)
        for one in communities
    )
    return {
        "rank": [one.rank for one in communities],
        "size": [one.size for one in communities],
        "added": [len(one.listing("new")) for one in communities],
        "influence": [f"{one.influence:.4g}" for one in communities],
        "hops": [one.hops or 0 for one in communities],
        "who": [
            answer.summary(one, shown=1).replace("adds", f"{children}, plus", bool(children))
            for one, children in zip(communities, inside, strict=True)
        ],
        "start": starts,
        "stop": starts + spans,
    }


def _vertices(answer: Answer, scene: Scene, starts: Any) -> dict[str, Any]:
    ids, weights, names = zip(*scene.members, strict=True)
    labels, count = (
        [shorten(visible(name or id), 200) for id, name in zip(ids, names, strict=True)],
        len(ids),
    )
    sizes = np.clip(260 / np.sqrt(count), 12, 30) * np.sqrt(0.15 + 0.85 * scene.sizes)
    return {
        "x": scene.points[:, 0],
        "y": scene.points[:, 1],
        "id": [shorten(visible(id), 200) for id in ids],
        "name": [shorten(visible(name or ""), 200) for name in names],
        "label": labels,
        "short": [shorten(label, 24) for label in labels],
        "weight": [f"{weight:.6g}" for weight in weights],
        "first": scene.first,
        "joins": scene.first + 1,
        "start": starts[scene.first],
        "size": np.where(scene.chosen, 36, sizes),
        "usual_size": np.where(scene.chosen, 36, sizes),
        "marker": np.where(scene.chosen, "star", "circle").tolist(),
        "colour": [answer.colours[first] for first in scene.first],
        "alpha": [1] * count,
        "rim": ["#ffffff"] * count,
        "rim_width": [1] * count,
    }


def _edges(scene: Scene, shade: float) -> dict[str, Any]:
    (a, b), points = np.ascontiguousarray(scene.edges.T), scene.points.astype(np.float32)
    ends = {"x0": points[a, 0], "y0": points[a, 1], "x1": points[b, 0], "y1": points[b, 1]}
    return {"a": a, "b": b, **ends, "alpha": np.full(len(a), shade, np.float32)}


def _graph(sources: dict[str, Any], scene: Scene) -> Any:
    figure: Any = plotting.figure
    plot = figure(
        tools="pan,wheel_zoom,reset,save",
        active_scroll="wheel_zoom",
        x_range=(-0.04, _ASPECT + 0.04),
        y_range=(-0.04, 1.04),
        sizing_mode="stretch_both",
        min_width=400,
        min_height=400,
        name="graph",
    )
    plot.axis.visible = plot.grid.visible = False
    plot.toolbar.logo = None
    if len(scene.cells) > 1:
        left, bottom, right, top = np.array(list(scene.cells.values())).T
        plot.quad(left, right, top, bottom, fill_color="#f5f5f5", line_color="white", line_width=4)
        ranks = [f"#{root + 1}" for root in scene.cells]
        plot.text(
            left, top, ranks, x_offset=6, y_offset=20, text_color=FAINT, text_font_size="12px"
        )
    plot.segment("x0", "y0", "x1", "y1", source=sources["edges"], color=EDGE, line_alpha="alpha")
    looks = {
        "fill_color": "colour",
        "line_color": "rim",
        "line_width": "rim_width",
        "alpha": "alpha",
    }
    dots = plot.scatter("x", "y", size="size", marker="marker", source=sources["vertices"], **looks)
    looks = {"text_align": "center", "text_baseline": "top", "text_font_size": "12px"}
    looks |= {"text_color": INK, "background_fill_color": "#ffffffb0"}
    plot.text("x", "y", "label", y_offset="drop", source=sources["names"], **looks)
    tips = [("name", "@name")] * any(sources["vertices"].data["name"])
    tips += [("id", "@id"), ("weight", "@weight"), ("joins at", "#@joins")]
    plot.add_tools(bokeh.HoverTool(renderers=[dots], tooltips=tips, visible=False))
    return plot


def _table(source: Any, columns: dict[str, tuple[str, int]], selectable: bool) -> Any:
    return bokeh.DataTable(
        source=source,
        columns=[
            bokeh.TableColumn(
                field=field, title=title, width=width, formatter=bokeh.StringFormatter()
            )
            for field, (title, width) in columns.items()
        ],
        index_position=None,
        selectable=selectable,
        sortable=False,
        reorderable=False,
        width=_SIDE,
        min_height=150,
        sizing_mode="stretch_height",
    )
