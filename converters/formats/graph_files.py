"""A file, folder, archive or pipe as a source of blocks, through the reader for its format."""

import importlib
from collections.abc import Iterator

from extsearch_converters.blocks import Block, Vertices
from extsearch_converters.formats import FORMATS, SHAPES, TWO_SIDED, partitioned
from extsearch_converters.formats.detect import detect
from extsearch_converters.formats.incomplete_rows import IncompleteRows
from extsearch_converters.formats.sides import one_sided, with_sides
from extsearch_converters.reading import EndColumns, Pins, Reading
from extsearch_converters.sources.files import Files
from extsearch_converters.sources.inputs import Input, open_inputs

_TITLES = FORMATS | SHAPES  # by the name of the reader's module


class GraphFiles(Files):
    def blocks(self, reading: Reading) -> Iterator[Block]:
        """The blocks of every part. Ends by saying how they were read, also if it is closed."""
        parts_by_account: dict[str, list[str]] = {}
        incomplete = IncompleteRows(reading)
        try:
            for source in open_inputs(self.path, reading):
                reading.current = source.name
                reading.inputs += 1
                reading.pins = Pins()
                reading.end_columns = EndColumns()
                format = detect(source)
                try:
                    yield from _read(source, format, incomplete, reading)
                finally:
                    _pin(source, format, reading.pins)
                    parts_by_account.setdefault(_account(source, format), []).append(source.name)
        finally:
            for account, parts in parts_by_account.items():
                others = f" and {len(parts) - 1:,} more" if len(parts) > 1 else ""
                reading.note(f"read {parts[0]}{others} as {account}")
        incomplete.report(self.name)


def _read(
    source: Input, format: str, incomplete: IncompleteRows, reading: Reading
) -> Iterator[Block]:
    if format in ("json", "jsonl"):
        partitioned.refuse_in_json(source)
    if reading.options.two_sided and format not in TWO_SIDED:
        raise one_sided(f"{source.name}, as {_TITLES[format]},", reading.options)
    reader = importlib.import_module(f"{__package__}.{format}")
    blocks = incomplete.dropped_from(source.checked(reader.read(source, reading)))
    for block in with_sides(blocks, reading):
        reading.bytes_read = source.parts.position()
        if isinstance(block, Vertices):
            source.parts.declared_vertices += len(block.ids)
            reading.has_names |= block.names is not None and bool(block.names.lengths().any())
        yield block


def _account(source: Input, format: str) -> str:
    """As in "an edge list, gzip, separated by commas, a header"."""
    return ", ".join([source.title or _TITLES[format], *source.encodings(), *source.details])


def _pin(source: Input, format: str, pins: Pins) -> None:
    """Add the format and a guessed encoding to what the reader has pinned."""
    is_another_kind_of_table = format == "edgelist" and source.title
    if format in FORMATS and not (pins.format or is_another_kind_of_table):
        pins.format = format
    for encoding in source.encodings():
        if encoding not in source.stream.codecs and not encoding.startswith("utf"):
            pins.encoding = encoding
