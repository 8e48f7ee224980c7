"""A file, folder, archive or pipe as a source of blocks, through the reader for its format."""

import importlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from converters.blocks import Block
from converters.errors import BadInput
from converters.readers.context import Context
from converters.readers.detect import detect
from converters.readers.inputs import files_of, open_inputs

# Each is a module here with `read(source: Input, context: Context) -> Iterator[Block]`.
FORMATS = {
    "edgelist": "an edge list",
    "mtx": "Matrix Market",
    "metis": "METIS",
    "dimacs": "DIMACS",
    "parquet": "Parquet",
    "webgraph": "WebGraph BV",
    "graphml": "GraphML",
    "gml": "GML",
    "pajek": "Pajek",
}


@dataclass
class Files:
    """A path of None is standard input."""

    path: Path | None

    def __post_init__(self) -> None:
        if self.path is not None and not self.path.exists():
            raise BadInput(f"{self.path}: no such file or folder; check the path")

    @property
    def name(self) -> str:
        return "standard input" if self.path is None else str(self.path)

    @property
    def size(self) -> int | None:
        files = self._regular_files()
        return None if files is None else sum(file.stat().st_size for file in files)

    def identity(self) -> object | None:
        files = self._regular_files()
        if files is None or self.path is None:
            return None
        stem = re.sub(r"\.(e|graph)(\.\w+)?$", "", str(self.path))
        companions = [
            Path(stem + suffix + packing)
            for suffix in (".v", ".properties")
            for packing in ("", self.path.suffix)
        ]
        return [
            (str(file.resolve()), stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
            for file in files + companions
            if file.exists()
            for stat in [file.stat()]
        ]

    def _regular_files(self) -> list[Path] | None:
        files = files_of(self.path) if self.path else None
        return files if files and all(file.is_file() for file in files) else None


class GraphFiles(Files):
    def blocks(self, context: Context) -> Iterator[Block]:
        readings: dict[str, list[str]] = {}
        for source in open_inputs(self.path, context):
            context.current = source.name
            format = context.options.format or detect(source)
            reader = importlib.import_module(f"converters.readers.{format}")
            for block in reader.read(source, context):
                context.bytes_read = source.shared.get("position", lambda: 0)()
                yield block
            reading = ", ".join([FORMATS[format], *source.encodings(), *source.details])
            readings.setdefault(reading, []).append(source.name)
        for reading, names in readings.items():
            others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
            context.note(f"read {names[0]}{others} as {reading}")
