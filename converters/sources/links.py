"""Hard and symbolic links in an archive, followed as they would be once it was unpacked."""

import posixpath
from collections.abc import Collection, Mapping

_MOST_HOPS = 40


def follow(files: Collection[str], links: Mapping[str, str]) -> dict[str, str]:
    """Where each link leads, which may be to none of `files`. A link to a folder stands for all
    that is in it. Targets are relative to the archive's root."""
    ends = {name: _resolved(name, links) for name in links}
    known, found = {posixpath.normpath(file): file for file in files}, {}
    for name, end in ends.items():
        prefix = "" if end == "." else f"{end}/"
        if end in known:
            found[name] = known[end]
        elif not name.startswith(prefix):  # a link to a folder above it adds nothing
            inside = {one: one for one in known} | ends
            found |= {
                f"{name}/{one.removeprefix(prefix)}": known.get(target, target)
                for one, target in inside.items()
                if one.startswith(prefix)
            } or {name: end}
    return found


def beside(name: str, target: str) -> str:
    """A symbolic link's target, from the root."""
    return posixpath.join(posixpath.dirname(name), target)


def _resolved(path: str, links: Mapping[str, str]) -> str:
    for _ in range(_MOST_HOPS):
        parts = posixpath.normpath(path).split("/")
        starts = ("/".join(parts[: count + 1]) for count in range(len(parts)))
        if (link := next((start for start in starts if start in links), None)) is None:
            break
        path = links[link] + "/".join(parts)[len(link) :]
    return posixpath.normpath(path)
