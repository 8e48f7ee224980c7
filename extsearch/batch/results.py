"""The output folder: a result for each row, a record of what is finished, and stats.csv."""

import contextlib
import csv
import json
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from extsearch.api import Stats
from extsearch.base.errors import ExtsearchError
from extsearch.batch.rows import Row
from extsearch.output.destination import remove_abandoned_drafts, text_file
from extsearch.output.escape import as_cell


@dataclass(frozen=True)
class Outcome:
    row: Row
    status: str  # done, skipped or failed
    figures: dict[str, Any] = field(default_factory=dict)
    error: str = ""


class Results:
    """A result counts as finished only for the same query of the same store."""

    def __init__(self, folder: Path, digest: str) -> None:
        self.folder, self._digest, self._records = folder, digest, folder / ".finished"
        try:
            self._records.mkdir(parents=True, exist_ok=True)
            remove_abandoned_drafts(folder)
        except OSError as error:
            raise ExtsearchError(f"{folder} can't be used for results: {error.strerror}") from None

    def earlier(self, row: Row) -> Outcome | None:
        with contextlib.suppress(OSError, ValueError, KeyError):
            record = json.loads((self._records / row.file).read_bytes())
            if record["of"] == self._identity(row):
                return Outcome(row, "skipped", record["figures"])
        return None

    def forget(self, row: Row) -> None:
        """So that a result of the row as it once read can't pass for a new one."""
        if (self._records / row.file).exists():
            (self._records / row.file).unlink()
            (self.folder / row.file).unlink(missing_ok=True)

    def record(self, outcome: Outcome) -> None:
        with text_file(self._records / outcome.row.file) as file:
            json.dump({"of": self._identity(outcome.row), "figures": outcome.figures}, file)

    def write_table(self, outcomes: Iterable[Outcome]) -> None:
        figures = ["communities", *(field.name for field in fields(Stats))]
        with text_file(self.folder / "stats.csv") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["row", "file", "status", "gamma", "k", *figures, "error"])
            for outcome in sorted(outcomes, key=lambda outcome: outcome.row.number):
                row, query = outcome.row, outcome.row.query
                writer.writerow(
                    [row.number, "" if outcome.error else row.file, outcome.status]
                    + ([query.gamma, query.k or "all"] if query else ["", ""])
                    + [outcome.figures.get(figure, "") for figure in figures]
                    + [as_cell(outcome.error)]
                )

    def _identity(self, row: Row) -> list[object]:
        size = (self.folder / row.file).stat().st_size
        files = []
        if row.query and row.query.weights:
            weights = Path(row.query.weights)
            files = sorted(weights.rglob("*")) if weights.is_dir() else [weights]
        versions = [[file.stat().st_size, file.stat().st_mtime_ns] for file in files]
        return [self._digest, row.query and row.options, versions, size]
