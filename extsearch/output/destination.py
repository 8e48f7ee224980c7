"""Output files that appear whole or not at all."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from extsearch.base.errors import ExtsearchError
from extsearch.base.limits import is_running


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write, which replaces `path` if the block finishes."""
    try:
        if path.exists() and (not path.is_file() or path.parent.parts[:2] == ("/", "dev")):
            yield path  # a pipe or a device
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name[:200]}.{os.getpid()}.partial")
        try:
            yield draft
            draft.replace(target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ExtsearchError(f"{path} can't be written: {error.strerror}") from None


def remove_abandoned_drafts(folder: Path) -> None:
    for draft in folder.glob(".*.partial"):
        owner = draft.suffixes[-2][1:] if len(draft.suffixes) > 1 else ""
        if re.fullmatch(r"[0-9]{1,9}", owner) and not is_running(int(owner)):
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def text_file(path: Path) -> Iterator[TextIO]:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        yield file
