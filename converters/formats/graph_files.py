"""A file, folder, archive or pipe as a source of blocks, through the reader for its format."""

import importlib
from collections.abc import Iterator

from extsearch_converters.blocks import Block, Vertices
from extsearch_converters.formats import FORMATS, SHAPES, TWO_SIDED, partitioned
from extsearch_converters.formats.detect import detect
from extsearch_converters.formats.sides import one_sided, with_sides
from extsearch_converters.reading import Reading
from extsearch_converters.sources.files import Files
from extsearch_converters.sources.inputs import open_inputs


class GraphFiles(Files):
    def blocks(self, reading: Reading) -> Iterator[Block]:
        names_by_account: dict[str, list[str]] = {}
        declared = 0
        for source in open_inputs(self.path, reading):
            reading.current, reading.inputs = source.name, reading.inputs + 1
            source.shared["declared"] = declared
            format = detect(source)
            title = (FORMATS | SHAPES | {"partitioned": partitioned.TITLE})[format]
            if format in ("json", "jsonl"):
                partitioned.refuse_in_json(source)
            if reading.options.bipartite and format not in (*TWO_SIDED, "partitioned"):
                raise one_sided(f"{source.name}, as {title},")
            reader = importlib.import_module(f"{__package__}.{format}")
            for block in with_sides(reader.read(source, reading), reading):
                reading.bytes_read = source.shared.get("position", lambda: 0)()
                declared += len(block.ids) if isinstance(block, Vertices) else 0
                yield block
            title = source.learnt.get("title") or title
            account = ", ".join([title, *source.encodings(), *source.details])
            names_by_account.setdefault(account, []).append(source.name)
        for account, names in names_by_account.items():
            others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
            reading.note(f"read {names[0]}{others} as {account}")
