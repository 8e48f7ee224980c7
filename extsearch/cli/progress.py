"""A conversion's notes on stderr, with a bar for each stage on a terminal."""

from extsearch.base.progress import Progress
from extsearch.cli.options import say


class Notes(Progress):
    def note(self, text: str, guess: bool = False) -> None:
        say(f"note: {text}" if guess else text)


class Bars(Notes):
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self._bars = progress.Progress(
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True, soft_wrap=True),
        )
        self._task: progress.TaskID | None = None

    def stage(self, title: str, total: float | None) -> None:
        self._bars.start()
        if self._task is not None:
            self._bars.update(self._task, total=1, completed=1)
        self._task = self._bars.add_task(title, total=total)

    def reach(self, done: float) -> None:
        if self._task is not None:
            self._bars.update(self._task, completed=done)

    def close(self) -> None:
        if self._task is not None:
            self._bars.stop()
