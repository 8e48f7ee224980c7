"""Tells a file's format from its content, and from its name where the content can't say."""

import re

from extsearch.base.errors import InputError
from extsearch_converters.formats import metis
from extsearch_converters.sources.inputs import Input

_UNREADABLE_BINARY = {
    rb"\x93NUMPY": "a NumPy file; pass the array to extsearch.convert in Python",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook; save the edges as CSV",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|\xff\x06\0\0sNaPpY": "packed in an unsupported way; "
    "unpack it first",
    rb"PK\x03\x04": "an archive inside an archive; unpack it first",
    rb"ARROW1|\x89HDF|MATLAB |SQLite format|%PDF-": "not a supported format; export the edges as "
    "CSV or Parquet",
}
_UNREADABLE_TEXT = {
    r"(?i)\s*<(!doctype html|html)": "a web page, not a graph; download the raw file",
    r"\s*<(\?xml|gexf|!--|!DOCTYPE)": "XML, but not GraphML; export it as GraphML or CSV",
    r"version https://git-lfs": "a Git LFS pointer; fetch the real file with `git lfs pull`",
    r'\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{])': "JSON; export the edges as CSV",
    r"\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{\s*[\r\n]": "Graphviz DOT; export the edges as CSV",
    r"(?i)nodedef>|dl\s+n\s*=": "GDF or UCINET DL; export it as GraphML or CSV",
}
_SIGNATURES = {
    "mtx": r"(?i)\s*%+\s*MatrixMarket",
    "graphml": r"(?s)\s*<(?:.*?<)?(\w+:)?graphml[\s>]",
    "pajek": r"(?i)(?:\s|%[^\r\n]*+)*+\*(vertices|network)\b",
    "gml": r'(?:\s|#[^\r\n]*+|(?!graph)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*+graph\s*\[',
    "dimacs": r"(?:\s|c(?![^\s])[^\r\n]*+)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
}
_SUFFIXES = {".mtx": "mtx", ".graphml": "graphml", ".gml": "gml", ".metis": "metis"}


def detect_binary(source: Input) -> str | None:
    """None for text."""
    head = source.stream.peek(4096)
    if head.startswith(b"PAR1") and not head[4:5].isalnum() and b"\0" in head:
        return "parquet"
    # Compressed graph bits have no signature.
    if source.leaf.endswith(".graph") and (
        source.sibling(".graph", ".properties") or _noise(source.text().peek(4096))
    ):
        return "webgraph"
    for magic, what in _UNREADABLE_BINARY.items():
        if re.match(magic, head):
            raise InputError(f"{source.name} is {what}")
    if _noise(source.text().peek(4096)):
        raise InputError(
            f"{source.name} is not text or a known format; see docs/input.md, or try --encoding"
        )
    return None


def detect(source: Input) -> str:
    if binary := detect_binary(source):
        return binary
    start = source.text().peek(2**16).decode(errors="ignore")
    for name, signature in _SIGNATURES.items():
        if re.match(signature, start):
            return name
    for signature, what in _UNREADABLE_TEXT.items():
        if re.match(signature, start):
            raise InputError(f"{source.name} is {what}")
    options = source.reading.options
    if options.columns or options.delimiter or options.header is not None:
        return "edgelist"
    if metis.resembles(source.text(), by_name=source.leaf.endswith(".graph")):
        return "metis"
    return next((name for end, name in _SUFFIXES.items() if source.leaf.endswith(end)), "edgelist")


def _noise(data: bytes) -> bool:
    return len(re.findall(rb"[\0-\x08\x0e-\x1a\x1c-\x1f]", data)) > max(len(data) / 25, 8)
