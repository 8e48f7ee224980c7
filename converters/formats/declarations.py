"""What an edge list says of itself: in SNAP's and KONECT's comments, and in Graphalytics' files."""

import re
from dataclasses import dataclass

from extsearch.base.errors import quoted
from extsearch_converters.reading import DIRECTIONS, Reading
from extsearch_converters.sources.inputs import Input
from extsearch_converters.tables.columns import is_column_word
from extsearch_converters.tables.edge_layout import KONECT_KIND, EdgeLayout
from extsearch_converters.tables.sample import Sample
from extsearch_converters.tables.spelling import is_integer

_SNAP_SIZES = re.compile(r"#\s*Nodes:\s*\d+,?\s+Edges:\s*(\d{1,30})\s*")
_KONECT_SIZES = re.compile(r"%\s*(\d{1,30})\s+\d+\s+\d+\s*")
_COULD_BE_AN_ID = re.compile(r"[#%][^\s#%]")
_PROPERTIES_BYTES = 2**16


@dataclass
class Declarations:
    undirected: bool = False
    konect: bool = False  # whose third column is the weight, and whose fourth is a time


def read_declarations(source: Input, sample: Sample, found: EdgeLayout) -> Declarations:
    """Also records a declared number of edges, and refuses a bipartite graph read as one kind."""
    reading = source.reading
    # Only the first part of a split file has its comments.
    declared = source.parts.memo.of(Declarations)
    for line, comment in sample.comments:
        if kind := KONECT_KIND.fullmatch(comment):
            declared.konect = True
            _read_konects_kind(kind, found.width, sample, line, reading)
        if comment.startswith("# Undirected graph") or (kind and kind[1] != "asym"):
            declared.undirected = True
        elif comment.startswith("# Directed graph") or kind:
            declared.undirected = False
            reading.ignored.add(DIRECTIONS)
        sizes = _SNAP_SIZES.fullmatch(comment)
        if sizes := sizes or (_KONECT_SIZES.fullmatch(comment) if declared.konect else None):
            reading.promises.append((f"{source.name}, line {line}", int(sizes[1])))
            break
    _note_comments_like_ids(sample, found, reading)
    return Declarations(declared.undirected or _says_undirected_beside(source), declared.konect)


def _read_konects_kind(
    kind: re.Match[str], width: int, sample: Sample, line: int, reading: Reading
) -> None:
    if kind[2] != "unweighted" and width > 2:
        reading.found_weights("3")
    if kind[1] == "bip" and not reading.options.two_sided:
        raise sample.text.error(
            "a bipartite KONECT graph numbers each side from 1, so equal ids are different "
            f"vertices; use {reading.two_sided_mend()}",
            line,
        )


def _note_comments_like_ids(sample: Sample, found: EdgeLayout, reading: Reading) -> None:
    """Among ids that are text, `#tag other` could be an edge."""
    if all(is_integer(row[at]) for row in found.body for at in found.layout.columns):
        return
    ends_with_names = not found.header and sum(map(is_column_word, found.table.header)) > 1
    for line, comment in sample.comments[:-1] if ends_with_names else sample.comments:
        if _COULD_BE_AN_ID.match(comment):
            taken = f"{sample.text.name}, line {line}: took {quoted(comment)} for a comment"
            reading.note(f"{taken}; if it is an edge, quote its first id", guess=True)


def _says_undirected_beside(source: Input) -> bool:
    """Graphalytics has a `.properties` file beside the edges."""
    properties = source.sibling(".e", ".properties") if source.leaf.endswith(".e") else None
    text = properties.text().peek(_PROPERTIES_BYTES) if properties else b""
    said = re.search(rb"\.directed *= *(true|false)", text)
    if said and said[1] == b"true":
        source.reading.ignored.add(DIRECTIONS)
    return bool(said and said[1] == b"false")
