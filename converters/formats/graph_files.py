"""A file, folder, archive or pipe as a source of blocks, through the reader for its format."""

import importlib
from collections.abc import Iterator

from extsearch_converters.blocks import Block
from extsearch_converters.formats import FORMATS
from extsearch_converters.formats.detect import detect
from extsearch_converters.reading import Reading
from extsearch_converters.sources.files import Files
from extsearch_converters.sources.inputs import open_inputs


class GraphFiles(Files):
    def blocks(self, reading: Reading) -> Iterator[Block]:
        names_by_account: dict[str, list[str]] = {}
        for source in open_inputs(self.path, reading):
            reading.current = source.name
            format = reading.options.format or detect(source)
            reader = importlib.import_module(f"{__package__}.{format}")
            for block in reader.read(source, reading):
                reading.bytes_read = source.shared.get("position", lambda: 0)()
                yield block
            account = ", ".join([FORMATS[format], *source.encodings(), *source.details])
            names_by_account.setdefault(account, []).append(source.name)
        for account, names in names_by_account.items():
            others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
            reading.note(f"read {names[0]}{others} as {account}")
