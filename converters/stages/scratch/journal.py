"""A conversion's scratch folder, with the journal of finished stages that lets a killed run resume.

A task deletes its input only after its output has appeared, so repeating the unfinished stage is
safe. After a power cut, the disk may hold any mixture of what the run wrote:

- A file, or the journal, is damaged or belongs to another run. Its checksum shows that.
- A file is missing. The stage that opens it raises FileNotFoundError, on which the caller of the
  pipeline empties the folder and starts again.
- The journal is behind the files, or a deleted file is back. Within one run, a name always gets the
  same content, so that only repeats some work.
"""

import json
import os
import shutil
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TypeVar, cast

import numpy as np

from extsearch.base.allocation import Scalar, trim_heap
from extsearch_converters.stages.scratch.files import UNFINISHED, ScratchArray, ScratchTexts
from extsearch_converters.stages.scratch.ledger import Ledger

Result = TypeVar("Result")

_JOURNAL = "journal"
_LAYOUT = 7  # raise it when a change makes older scratch files unfit to resume from


@dataclass
class _Journal:
    job: str  # JSON that tells the input and the options from any others
    piece: int
    run: str = field(default_factory=lambda: os.urandom(16).hex())  # in every file's checksum
    results: dict[str, object] = field(default_factory=dict)  # of the finished stages, in order


class Scratch:
    """Call `begin`, or `recover` with success, before anything else."""

    _journal: _Journal

    def __init__(self, folder: Path, ledger: Ledger) -> None:
        self.folder = folder
        self._ledger = ledger
        # The journal says which run this is, so its own checksum covers the layout instead.
        self._journal_file = ScratchArray(folder / _JOURNAL, np.uint8, f"layout {_LAYOUT}", ledger)

    def begin(self, job: object, piece: int) -> None:
        """Empty the folder for a new run, whose files will hold up to `piece` edges each."""
        self._journal_file.remove()
        for file in self.folder.iterdir():
            file.unlink()
        self._journal = _Journal(json.dumps(job), piece)

    def recover(self, job: object) -> bool:
        """Take up the journal of an interrupted run of the same job, if there is a sound one.

        Its files are not to be trusted before `find_damage` has passed them.
        """
        if not self._journal_file.is_intact():
            return False
        self._journal = _Journal(**json.loads(self._journal_file.load().tobytes()))
        for file in self.folder.glob(f"*{UNFINISHED}"):
            file.unlink()
        return self._journal.job == json.dumps(job)

    def find_damage(self) -> Path | None:
        """A file that is not as the recovered run wrote it, if there is any."""
        for file in self.folder.iterdir():
            if file.name != _JOURNAL and not self.array(file.name, np.uint8).is_intact():
                return file
        return None

    @property
    def piece(self) -> int:
        """The most edges in a file, and so the most that a worker holds."""
        return self._journal.piece

    @property
    def last_stage(self) -> str:
        """The name of the last stage that was finished."""
        return next(reversed(self._journal.results))

    def stage(self, name: str, work: Callable[[], Result]) -> Result:
        """Do `work`, unless an interrupted run finished it. Its result must suit JSON."""
        results = self._journal.results
        if name not in results:
            with self._ledger.stage(name):
                results[name] = work()
                text = json.dumps(asdict(self._journal))
                self._journal_file.save(np.frombuffer(text.encode(), np.uint8))
                trim_heap()
        return cast(Result, results[name])

    def discard(self, name: str) -> None:
        """Delete the files whose names are `name`, a hyphen, and anything more."""
        for file in self.folder.glob(f"{name}-*"):
            file.unlink()

    def free_bytes(self) -> int:
        """The room that is left on the folder's disk."""
        return shutil.disk_usage(self.folder).free

    def array(self, name: str, dtype: type[Scalar]) -> ScratchArray[Scalar]:
        return ScratchArray(self.folder / name, dtype, self._journal.run, self._ledger)

    def texts(self, name: str) -> ScratchTexts:
        return ScratchTexts(self.array(f"{name}-ends", np.int64), self.array(name, np.uint8))
