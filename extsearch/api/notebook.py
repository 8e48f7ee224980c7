"""Small tables for notebooks. Everything in them is escaped."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from extsearch.api.community import Community

ROWS = 10
_NAMES = 12


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    import html

    def cell(tag: str, value: object) -> str:
        text = f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)
        # A notebook would typeset what lies between dollars, unless each has an element to itself.
        return f"<{tag}>{html.escape(text[:300]).replace('$', '<span>$</span>')}</{tag}>"

    head = "".join(cell("th", title) for title in header)
    body = "".join(f"<tr>{''.join(cell('td', value) for value in row)}</tr>" for row in rows)
    parts = f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
    return f"<table>{cell('caption', caption)}{parts}</table>"


def communities(caption: str, found: Sequence["Community"], which: str = "new") -> str:
    """With `which` "new", a nested community shows what it adds."""
    rows = []
    for one in found:
        members, inside = one.listing(which), one.children[:_NAMES] if which == "new" else []
        names = ", ".join(str(name or id) for id, _, name in members[:_NAMES])
        names += f" and {len(members) - _NAMES:,} more" * (len(members) > _NAMES)
        names = f"{', '.join(map(str, inside))}, plus {names}" if inside else names
        rows.append(
            [
                one.rank,
                one.influence,
                one.size,
                one.edges,
                *[one.hops] * (one.hops is not None),
                names,
            ]
        )
    hops = ["hops"] * any(one.hops is not None for one in found)
    return table(
        caption if found else "No communities",
        ["rank", "influence", "size", "edges", *hops, "members"],
        rows,
    )
