"""What the parts of one run share: its options, its graphs and stores, and where rows go."""

import contextlib
import json
import pickle
import shutil
import sys
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bench import files, generate, graphs, harness, pages, real, results
from bench.graphs import Graph
from bench.harness import EXTSEARCH, BenchError, Command, Run


@dataclass(frozen=True)
class Options:
    """The flags of `python -m bench`, whose help explains each."""

    write: bool
    tmp: Path | None
    data: Path | None
    scale: int
    repeats: int
    graphs: list[str] | None
    files: list[str]
    genes: Path | None
    dictionary: Path | None
    limit: float | None
    skip: list[str]
    store: Path | None
    against: str
    against_command: str | None
    against_store: Path | None


class Bench:
    """Each part runs in a process of its own, so what the parts share is kept in `folder`."""

    def __init__(self, options: Options, folder: Path) -> None:
        self.options = options
        self.folder = folder
        self.scale = options.scale
        self.repeats = options.repeats
        self._failures = folder / "failures.txt"
        self._failures.touch()

    def graph(self, name: str) -> Graph:
        return graphs.named(name, self.scale)

    def chosen(self, usual: Sequence[str]) -> list[Graph]:
        """The graphs that the user asked for, or else a part's usual ones."""
        return [self.graph(name) for name in self.options.graphs or usual]

    def among(self, possible: Sequence[str]) -> list[Graph]:
        """Those of the graphs with a target that the user has not left out."""
        return [self.graph(name) for name in possible if name in (self.options.graphs or possible)]

    def file(self, graph: Graph) -> Path:
        """The graph's edge list, which is made unless the cache has it."""
        if graph.file:
            return graph.file
        path = (self.options.data or self.folder) / f"{graph.stem}.txt"
        if path.exists():
            return path
        print(f"making {path.name}", file=sys.stderr, flush=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        if graph.family == "papers":
            return files.edge_list(path, real.papers(self.options.genes))
        if graph.family == "words":
            return files.edge_list(path, real.words(self.options.dictionary))
        assert graph.family and graph.scale
        return files.edge_list(path, generate.standard(graph.family, graph.scale))

    def convert(self, source: Path, name: str, *flags: object, program: Command = EXTSEARCH) -> Run:
        """Make the store `folder / name`. An earlier one is deleted first, off the clock."""
        shutil.rmtree(self.folder / name, ignore_errors=True)
        return harness.run(*program, "convert", source, self.folder / name, *flags)

    def stats_flag(self, name: str) -> str:
        """Has a conversion leave the figures that `stage_times` reads."""
        return f"--stats={self.folder / name}.stats"

    def stage_times(self, name: str) -> str:
        path = self.folder / f"{name}.stats"
        if not path.exists():  # an early commit's `convert` has no such flag
            return "no stages were timed"
        stages = json.loads(path.read_text())["stages"]
        return ", ".join(f"{one['stage']} {pages.duration(one['seconds'])}" for one in stages)

    def conversion(self, graph: Graph) -> Run:
        """The run that made the graph's store, with PageRank and in its budget. It happens once."""
        record = self.folder / f"{graph.stem}.conversion"
        if not record.exists():
            files.warm(self.file(graph))
            done = self.convert(
                self.file(graph), graph.stem, graph.memory, self.stats_flag(graph.stem)
            )
            record.write_bytes(pickle.dumps(done))
        return pickle.loads(record.read_bytes())

    def store(self, graph: Graph) -> Path:
        """The graph's store, which no part may change."""
        if self.options.store and graph == graphs.large(self.scale):
            return self.options.store
        self.conversion(graph)
        return self.folder / graph.stem

    def record_row(self, table: pages.Table, row: pages.Cells) -> None:
        """With --write, put a row in its table, and name this machine on that page."""
        if self.options.write:
            table.merge(row, graphs.position)
            pages.replace_section(table.page, "machine", pages.machine())

    def record_cell(self, table: pages.Table, row_name: str, column: str, text: str) -> None:
        """As `record_row`, for one cell. The row's other cells stay as they are."""
        cells: list[str | None] = [row_name, *(None for _ in table.header[1:])]
        cells[table.header.index(column)] = text
        self.record_row(table, cells)

    def record(self, section: str | None, result: results.Result) -> None:
        """Print a result, note a missed target, and keep it in that section unless that is None."""
        print(*filter(None, result.cells()), sep=" | ", flush=True)
        if not result.met:
            self.fail(f"{result.job}: {result.figure or result.ours}; wanted {result.target}")
        if section:
            columns = results.SECTIONS[section]
            row = [getattr(result, field) for field in columns.values()]
            self.record_row(pages.Table(section, list(columns)), row)

    def publish(
        self, page: Path, section: str, header: Sequence[str], rows: Sequence[Sequence[object]]
    ) -> None:
        """Print a whole table, and with --write, replace that section of the page."""
        pages.print_table(header, rows)
        if self.options.write:
            content = f"{pages.table(header, rows)}\n\n{pages.machine()}"
            pages.replace_section(page, section, content)

    def fail(self, reason: str) -> None:
        """Make the run end with status 1, and with this line in its summary."""
        with self._failures.open("a") as file:
            print(reason, file=file)

    def failures(self) -> list[str]:
        return self._failures.read_text().splitlines()

    @contextlib.contextmanager
    def step(self, title: str) -> Iterator[None]:
        """Report an error inside the block as a failure, and carry on after it."""
        try:
            yield
        except BenchError as error:
            print(f"{title}: {error}", file=sys.stderr, flush=True)
            self.fail(f"{title}: {str(error).splitlines()[0]}")
        except Exception as error:
            traceback.print_exc()
            self.fail(f"{title}: {error!r}")
