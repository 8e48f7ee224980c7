"""The peers, each run as a process: python bench/peers.py NAME EDGES [WEIGHTS FOLDER]

Each prints a fingerprint of the graph that it built: the edge count, and the sum of both ends of
every edge.
"""

import sys


def duckdb(edges: str, weights: str, folder: str) -> tuple[int, int]:
    import duckdb

    db = duckdb.connect(config={"memory_limit": "512MB", "temp_directory": f"{folder}/spill"})
    db.execute("SET enable_progress_bar = false")
    plain = "delim = ' ', header = false, auto_detect = false"
    db.execute(f"""
        CREATE TABLE ranks AS
        SELECT id, weight, (row_number() OVER (ORDER BY weight DESC, id))::UINTEGER AS rank
        FROM read_csv('{weights}', {plain}, columns = {{id: 'BIGINT', weight: 'DOUBLE'}})
    """)
    db.execute(f"COPY ranks TO '{folder}/vertices.parquet'")
    db.execute(f"""
        COPY (
            SELECT DISTINCT greatest(a.rank, b.rank) AS low, least(a.rank, b.rank) AS high
            FROM read_csv('{edges}', {plain}, columns = {{u: 'BIGINT', v: 'BIGINT'}})
            JOIN ranks a ON u = a.id JOIN ranks b ON v = b.id
            WHERE u <> v ORDER BY low, high
        ) TO '{folder}/edges.parquet'
    """)
    return 0, 0  # its files are fingerprinted afterwards, off the clock


def duckdb_fingerprint(folder: str) -> tuple[int, int]:
    import duckdb

    return duckdb.sql(f"""
        SELECT count(*), sum(a.id + b.id) FROM '{folder}/edges.parquet'
        JOIN '{folder}/vertices.parquet' a ON low = a.rank
        JOIN '{folder}/vertices.parquet' b ON high = b.rank
    """).fetchall()[0]


def igraph_directed(edges: str) -> tuple[int, int]:
    """Its fingerprint is the arc count, and the most influential vertex."""
    import igraph

    graph = igraph.Graph.Read_Edgelist(edges, directed=True)
    graph.simplify()
    scores = graph.pagerank(damping=0.85, directed=True)
    return graph.ecount(), scores.index(max(scores))


def igraph(edges: str) -> tuple[int, int]:
    import igraph

    graph = igraph.Graph.Read_Edgelist(edges, directed=False)
    graph.simplify()
    graph.pagerank(damping=0.85)
    return graph.ecount(), sum(id * degree for id, degree in enumerate(graph.degree()))


def networkit(edges: str) -> tuple[int, int]:
    import networkit
    import numpy as np
    from pyarrow import csv

    columns = csv.read_csv(
        edges, csv.ReadOptions(column_names=["u", "v"]), csv.ParseOptions(delimiter=" ")
    )
    u, v = (columns[name].to_numpy().view(np.uint64) for name in "uv")
    keys = (np.maximum(u, v) << 32 | np.minimum(u, v))[u != v]
    del columns, u, v
    keys.sort()
    keys = keys[np.concatenate([[True], keys[1:] != keys[:-1]])]
    u, v = keys >> 32, keys & 0xFFFFFFFF
    graph = networkit.GraphFromCoo((u, v), n=int(u[-1]) + 1)
    networkit.centrality.PageRank(graph, damp=0.85).run()
    return graph.numberOfEdges(), int(u.sum() + v.sum())


if __name__ == "__main__":
    known = duckdb, duckdb_fingerprint, igraph, igraph_directed, networkit
    peers = {peer.__name__: peer for peer in known}
    print(*peers[sys.argv[1]](*sys.argv[2:]))
