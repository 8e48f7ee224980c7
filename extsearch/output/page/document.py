"""Joins the files of `web/` into one HTML document, with a policy that lets nothing else run.

The scripts are ES modules, so that each says what it uses and a linter can check that. A single
file can't hold several modules, so they are joined into one, without their `import` and `export`.
No two of them may therefore have a top-level name in common.
"""

import base64
import functools
import hashlib
import html
import re
import string
from importlib import resources

from extsearch.output.escape import as_json
from extsearch.output.page.records import Saved

_FIRST_SCRIPT = "main.js"
_STYLES = ("page.css", "controls.css", "drawing.css")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(?P<file>[\w-]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def document(title: str, saved: Saved | None) -> str:
    """The page with a `saved` answer inside; or with None, the explorer, which asks its server."""
    return string.Template(_read("index.html")).substitute(
        title=html.escape(title),
        policy=security_policy(has_server=saved is None),
        style=_style(),
        script=_script(),
        saved=as_json(saved).replace("<", "\\u003c"),  # so that no name can end its element
    )


def security_policy(has_server: bool) -> str:
    """A content security policy that allows our own script and style, by their digests."""
    rules = [
        "default-src 'none'",
        f"script-src {_digest(_script())}",
        f"style-src {_digest(_style())}",
        "img-src data:",
        "base-uri 'none'",
        "form-action 'none'",
    ]
    if has_server:
        rules.append("connect-src 'self'")
    return "; ".join(rules)


def _read(name: str) -> str:
    return resources.files(__package__).joinpath("web", name).read_text(encoding="utf-8")


@functools.cache
def _style() -> str:
    return "".join(map(_read, _STYLES))


@functools.cache
def _script() -> str:
    """Every module once, each after those that it imports."""
    bodies: dict[str, str] = {}

    def add(name: str) -> None:
        source = _read(name)
        for imported in _IMPORT.findall(source):
            if imported not in bodies:
                add(imported)
        bodies[name] = _EXPORT.sub("", _IMPORT.sub("", source))

    add(_FIRST_SCRIPT)
    return "\n".join(bodies.values())


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
