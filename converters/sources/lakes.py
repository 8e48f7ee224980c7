"""Tables whose log says which of their files count. Read as folders, deleted rows come back."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from extsearch.base.errors import InputError

_LOGS = {
    "a Delta Lake": re.compile(r"(^|/)_delta_log/"),
    "an Iceberg": re.compile(r"(^|/)metadata/[^/]*\.metadata\.json(\.gz)?$"),
    "a Hudi": re.compile(r"(^|/)\.hoodie/"),
}

_DATA = re.compile(r"\.(parquet|orc|avro)$")
_MEND = "export its current rows to plain Parquet or CSV, and convert that"


def refuse_lakes(container: str, names: Iterable[str]) -> None:
    for name in names:
        for kind, log in _LOGS.items():
            if log.search(name):
                raise InputError(
                    f"{container} holds {kind} table (see {name}), whose files keep deleted rows; "
                    f"{_MEND}"
                )


def refuse_parts_of_lakes(path: Path, names: Iterable[str]) -> None:
    """A data file or a partition that is named by itself, as a shell's glob does."""
    if not any(map(_DATA.search, names)):
        return
    for inner in {Path(os.path.abspath(path)), path.resolve()}:
        for table, below in zip(inner.parents, [inner, *inner.parents], strict=False):
            marks = [f"{log}/" for log in ("_delta_log", ".hoodie") if os.path.isdir(table / log)]
            if below.name == "data" and os.path.isdir(table / "metadata"):
                marks += (f"metadata/{file.name}" for file in table.glob("metadata/*.json*"))
            for kind, log in _LOGS.items():
                if any(map(log.search, marks)):
                    raise InputError(
                        f"{path} is part of {kind} table ({table}), whose files keep deleted rows; "
                        f"{_MEND}, from outside that folder"
                    )
