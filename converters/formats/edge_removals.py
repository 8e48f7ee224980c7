"""Reads a list of edges to remove, which may be in any form that a graph may.

The options that say how to read a file are meant for the graph's own inputs, and the list may be
laid out in another way. So its layout is detected, and only these carry over:

- the encoding, the words for a missing end, and `bipartite`, which all concern the ids;
- the columns, if the list has them;
- that there is no header, since at worst a header is then counted as an edge that isn't there.

If none of the graph's inputs is a file, as when a store is updated, all the options are the list's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from extsearch.base.errors import InputError, UsageError, marked
from extsearch.base.wording import argument
from extsearch_converters.blocks import Block
from extsearch_converters.formats.graph_files import GraphFiles
from extsearch_converters.formats.objects import InMemory
from extsearch_converters.options import Options
from extsearch_converters.reading import Reading, Source

_LAYOUT_FLAGS = ("--format", "--delimiter", "--header", "--bipartite", "--project")
_OTHER_MEND = (
    f". But a list for {argument('--without')} takes no such option from the inputs, so save it "
    "with the header source,target and a comma between the ends"
)


def listed_blocks(source: Source, inputs: Sequence[Source], reading: Reading) -> Iterator[Block]:
    """The blocks of one list. `reading` is that of the graph's `inputs`, and gets the notes."""
    has_files = any(isinstance(one, GraphFiles) for one in inputs)
    own = Reading(_options_for_a_list(source, reading.options, has_files), reading.resources)
    own.bipartite_suggested = True  # the graph's inputs have settled how many kinds there are
    if isinstance(source, GraphFiles) and not reading.options.project:
        own.likely_ends = reading.options.endpoints
    own.preview_deadline = reading.preview_deadline
    try:
        yield from source.blocks(own)
        own.check_promises()
    except InputError as error:
        if isinstance(source, InMemory):  # whose name, such as "the list", could be the graph's too
            raise UsageError(f"{argument('--without')}: {marked(error)}") from None
        raise InputError(_with_a_mend(marked(error), has_files)) from None
    finally:
        reading.reserved = max(reading.reserved, own.reserved)
        for text, guess in own.notes:
            reading.note(_with_a_mend(text, has_files), guess)


def _options_for_a_list(source: Source, given: Options, has_files: bool) -> Options:
    """`has_files` says whether there are other files that the `given` options could be for."""
    options = Options(
        source,
        given.store,
        weights=None,  # nothing is computed from the list
        bipartite=given.bipartite,
        header=False if given.header is False else None,
        encoding=given.encoding,
        missing=given.missing,
        dry_run=given.dry_run,
    )
    if has_files or given.project or not isinstance(source, GraphFiles):
        return options
    return replace(
        options,
        columns=given.columns,
        format=given.format,
        delimiter=given.delimiter,
        header=given.header,
    )


def _with_a_mend(message: str, has_files: bool) -> str:
    """A reader's message, which must not end on a flag that would not reach the list."""
    offers_a_flag = any(name in message for name in _LAYOUT_FLAGS)
    return message + _OTHER_MEND if has_files and offers_a_flag else message
