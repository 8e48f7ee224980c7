"""A module for each format, with `read(source: Input, reading: Reading) -> Iterator[Block]`."""

# Each module's name, which is also the value that selects it, and its title in the summary.
FORMATS = {
    "edgelist": "an edge list",
    "adjlist": "an adjacency list",
    "matrix": "a matrix",
    "sif": "SIF",
    "mtx": "Matrix Market",
    "metis": "METIS",
    "dimacs": "DIMACS",
    "parquet": "Parquet",
    "webgraph": "WebGraph BV",
    "graphml": "GraphML",
    "gexf": "GEXF",
    "gml": "GML",
    "pajek": "Pajek",
    "tntp": "TNTP",
    "ntriples": "N-Triples",
    "json": "JSON",
    "jsonl": "JSON Lines",
    "npy": "a NumPy array",
    "npz": "a NumPy archive",
}
# These are detected, and no option names them.
SHAPES = {
    "tagged": "t, v and e lines",
    "edge_index": "a row of sources and a row of targets",
    "partitioned": "a partitioned edge list",
}
# These can have two kinds of vertex: their ends come from separate columns, or rows and columns.
TWO_SIDED = set(
    "edgelist partitioned adjlist matrix edge_index mtx parquet json jsonl npy npz".split()
)
