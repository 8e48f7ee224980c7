"""Tables whose log says which of their files count. Read as folders, deleted rows come back."""

import re
from collections.abc import Iterable

from extsearch.base.errors import InputError

_LOGS = {
    "a Delta Lake": re.compile(r"(^|/)_delta_log/"),
    "an Iceberg": re.compile(r"(^|/)metadata/[^/]*\.metadata\.json(\.gz)?$"),
    "a Hudi": re.compile(r"(^|/)\.hoodie/"),
}


def refuse_lakes(container: str, names: Iterable[str]) -> None:
    for name in names:
        for kind, log in _LOGS.items():
            if log.search(name):
                raise InputError(
                    f"{container} holds {kind} table (see {name}), whose files keep deleted rows; "
                    "export its current rows to plain Parquet or CSV, and convert that"
                )
