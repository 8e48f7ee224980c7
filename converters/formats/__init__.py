"""A module for each format, with `read(source: Input, reading: Reading) -> Iterator[Block]`."""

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
