"""Formats that are known and not read. Each is refused by name, lest it be taken for a table."""

import itertools
import re
from pathlib import PurePosixPath

from extsearch.base.errors import InputError
from extsearch.base.wording import flag
from extsearch_converters.sources.inputs import Input

# By a file's first bytes or words: what it is, and the mend.
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|\xff\x06\0\0sNaPpY": "packed in an unsupported way; "
    "unpack it first",
    rb"PK\x03\x04": "an archive inside an archive; unpack it first",
    rb"ARROW1|\x89HDF|MATLAB |SQLite format|%PDF-": "not a supported format; export the edges as "
    "CSV or Parquet",
}
_DOT_COMMENTS = r"(?:\s|(?://|#)[^\r\n]*+|/\*(?s:.*?)\*/)*+"
_TEXT = {
    r"(?i)\s*<(!doctype html|html)": "a web page, not a graph; download the raw file",
    r"\s*<(\?xml|!--|!DOCTYPE|graph\b|rdf:RDF)": "XML, but not GraphML or GEXF; export it as one "
    "of those, or as CSV",
    r'\s*(?:(?://|#|```)[^\r\n]*+\s*+)+\[?\s*\{\s*"': "JSON below a comment; delete the comment",
    r"\s*(?:var|let|const)\s+\w+\s*=\s*[\[{]": "JavaScript; keep only the JSON after its =",
    r"version https://git-lfs": "a Git LFS pointer; fetch the real file with `git lfs pull`",
    rf'(?i){_DOT_COMMENTS}(strict\s+)?(di)?graph(\s+\w+|\s*"[^"]*")?\s*\{{(?![\'}}])': "Graphviz "
    "DOT; convert it to GML with Graphviz's gv2gml",
    r"(?i)\s*(nodedef>|dl[\s,]+n[rcm]?\s*=)": "GDF or UCINET DL; export it as GraphML or CSV",
    r"\s*(Weighted)?Adjacency(Hyper)?[Gg]raph\s": "in Ligra's format; export it as an edge list",
    r"(?i)(?:\s|#[^\r\n]*+)*+(@prefix|@base|prefix\s+\w*:\s*<)": "Turtle; convert it to N-Triples",
    r"\s*\(tlp\s|>>(graph|sparse|digraph)6<<": "Tulip or graph6; export it as GraphML or CSV",
    r"format-version: ": "an OBO ontology; convert the ontology's OBO JSON file instead",
    r"33D32945 STP": "SteinLib's STP; keep its E lines, without the E, as an edge list",
}
_BY_SUFFIX = {
    ".lgl": "LGL; export it as an edge list, such as igraph's ncol",
    ".tgf": "the Trivial Graph Format; keep the lines below its # as an edge list",
    ".hgr": "a hypergraph; export the pairs that you want joined as an edge list",
}
_CONTROL_BYTE = re.compile(rb"[\0-\x08\x0e-\x1a\x1c-\x1f]")
# A tenth of random bytes are control characters. Text has a stray one at most.
_NOISE_SHARE, _STRAY_CONTROL_BYTES = 0.04, 8


def is_noise(data: bytes) -> bool:
    """Whether it has too many control characters to be text."""
    return len(_CONTROL_BYTE.findall(data)) > max(_NOISE_SHARE * len(data), _STRAY_CONTROL_BYTES)


def refuse_binary(source: Input, head: bytes) -> None:
    """Refuses a file that is not text. `head` is its first bytes."""
    for signature, what in _BINARY.items():
        if re.match(signature, head):
            raise InputError(f"{source.name} is {what}")
    text = source.text()
    start = text.peek(len(head))
    if not is_noise(start):
        return
    rest = start.replace(b"\0", b"")
    if not _CONTROL_BYTE.search(rest) and (b"\n" in rest or not rest):  # text, but for its NULs
        line = text.line + start.count(b"\n", 0, start.index(b"\0"))
        raise text.error(f"this line {text.not_text()}", line)
    raise InputError(
        f"{source.name} is not text or a known format; see docs/reference/formats.md, or try "
        f"{flag('--encoding')}"
    )


def refuse_text(source: Input, start: str, lines: list[str]) -> None:
    """Refuses a text by its `start`, its first `lines` or its suffix."""
    for signature, what in _TEXT.items():
        if re.match(signature, start):
            raise InputError(f"{source.name} is {what}")
    suffix = PurePosixPath(source.leaf).suffix
    if _is_lgl(lines):
        suffix = ".lgl"
    elif _is_tgf(lines):
        suffix = ".tgf"
    if suffix in _BY_SUFFIX and not source.reading.options.columns:
        raise InputError(f"{source.name} is {_BY_SUFFIX[suffix]}")


def _is_lgl(lines: list[str]) -> bool:
    """LGL has `# vertex`, and then a neighbour on each line, perhaps with a weight.

    Unlike comments, such heads stand among the rows, and about half of them are neighbours too.
    """
    heads = [line.removeprefix("#").strip() for line in lines if re.fullmatch(r"# \S+\s*", line)]
    rows = [line.split() for line in lines if not line.startswith("#")]
    if len(heads) < 2 or len(heads) + len(rows) < len(lines) or not lines[0].startswith("#"):
        return False
    head_follows_a_row = any(
        line.startswith("#") and not above.startswith("#")
        for above, line in itertools.pairwise(lines)
    )
    also_neighbours = set(heads) & {row[0] for row in rows}
    return (
        head_follows_a_row
        and max(map(len, rows)) <= 2
        and 2 * len(also_neighbours) >= len(heads) - 1
    )


def _is_tgf(lines: list[str]) -> bool:
    """TGF has vertices numbered from 1 with their labels, a lone #, and then edges."""
    above = [line.split() for line in itertools.takewhile(lambda line: line.strip() != "#", lines)]
    numbered = [row[0] for row in above] == [str(at + 1) for at in range(len(above))]
    return 1 < len(above) < len(lines) and numbered and not "".join(above[0][1:]).isdigit()
