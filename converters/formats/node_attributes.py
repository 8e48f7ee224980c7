"""One attribute of a graph file's nodes, as a weight or name file gives its values."""

import json as standard_json
from collections.abc import Iterator, Sequence
from dataclasses import replace

from extsearch.base.errors import InputError, quoted
from extsearch.base.wording import argument
from extsearch_converters.blocks import Ids, Texts, Vertices
from extsearch_converters.formats import gexf, gml, graphml, json, json_values, jsonl
from extsearch_converters.formats.detect import detect_json, detect_signature, first_lines_of
from extsearch_converters.formats.markup import OfferedAttributes
from extsearch_converters.reading import Reading
from extsearch_converters.sources.inputs import Input

_READERS = {
    "graphml": graphml.read_nodes,
    "gexf": gexf.read_nodes,
    "gml": gml.read_nodes,
    "json": json.read_nodes,
    "jsonl": jsonl.read_nodes,
}


def graph_format(source: Input) -> str | None:
    """The format of a text, if it is one whose nodes have attributes. A table is not."""
    format = detect_signature(source) or detect_json(source)
    if format != "jsonl":
        return format if format in _READERS else None
    lines = first_lines_of(source)
    first = json_values.as_record(standard_json.loads(lines[0]))
    if json_values.is_node(first):
        return "jsonl"
    # One line without an id is a whole document that maps ids to values.
    return "json" if len(lines) == 1 and "id" not in first else None


def read_attribute(
    source: Input, format: str, wanted: Sequence[str], reading: Reading
) -> Iterator[tuple[Ids, Texts]]:
    """Node ids, with the first of the `wanted` attributes that each has, or else an empty value."""
    # The file's edges are not the graph's, so what was asked of those doesn't apply here.
    options = replace(
        reading.options,
        directed=False,
        edge_weights=None,
        min_edge_weight=None,
        bipartite=False,
        project=None,
        min_shared=None,
        max_group=None,
        columns=None,
    )
    source.reading = replace(reading, options=options, ignored=set(), notes=[])
    found = False
    for block in _READERS[format](source, wanted):
        if isinstance(block, Vertices) and block.names is not None:
            found |= bool(block.names.lengths().any())
            yield block.ids, block.names
    if not found:
        for_names = "label" in wanted or wanted[0] == reading.options.name_column
        chooser = argument("--name-column" if for_names else "--weight-column")
        offered = ", ".join(source.memo.of(OfferedAttributes).names)
        choices = f" of {quoted(offered)}" if offered else ""
        raise InputError(
            f"{source.name}: no node has an attribute called {quoted(wanted[0])}; pick one"
            f"{choices} with {chooser}"
        )
