"""One attribute of a graph file's nodes, as a weight or name file gives its values."""

import importlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Ids, Texts, Vertices
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input

ATTRIBUTED = ("graphml", "gexf", "gml")  # their readers take the attribute that names a vertex


def read_attribute(
    source: Input, format: str, wanted: Sequence[str], reading: Reading
) -> Iterator[tuple[Ids, Texts]]:
    """A node without it gets an empty value."""
    reader, found = importlib.import_module(f"{__package__}.{format}"), False
    plain = replace(reading.options, directed=False, edge_weights=None, min_edge_weight=None)
    source.reading = aside = replace(reading, options=plain, ignored=set())  # it has other edges
    for block in reader.read(source, aside, wanted):
        if isinstance(block, Vertices) and block.names is not None:
            found |= bool(block.names.lengths().any())
            yield block.ids, block.names
    if not found:
        offered = ", ".join(source.learnt.get("attributes", []))
        mend = f"pick one{f' of {quoted(offered)}' * bool(offered)} with --weight-column"
        raise InputError(
            f"{source.name}: no node has an attribute called {quoted(wanted[0])}; "
            + ("add one" if "label" in wanted else mend)
        )
