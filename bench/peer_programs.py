"""What each peer runs, as a process of its own: python bench/peer_programs.py NAME ARGUMENT...

`edges` is a file with two integer ids on each line. Most programs print a fingerprint of the graph
that they built: the number of edges, and the sum of the ids at both ends of every edge. The two
databases leave their graph in `folder`, where another program fingerprints it off the clock.
Imports are local, so that each peer pays only for its own.
"""

import sys
from typing import Any

Figures = tuple[float, ...]
_ID_BITS = 32  # an edge is sorted as one number, with its higher end in the high half


def _simple_edges(edges: str) -> tuple[Any, Any]:
    """The higher and the lower ends of the distinct edges, in order and without self-loops."""
    import numpy as np
    from pyarrow import csv

    columns = csv.read_csv(
        edges, csv.ReadOptions(column_names=["u", "v"]), csv.ParseOptions(delimiter=" ")
    )
    u, v = (columns[name].to_numpy().view(np.uint64) for name in "uv")
    keys = (np.maximum(u, v) << _ID_BITS | np.minimum(u, v))[u != v]
    del columns, u, v
    keys.sort()
    keys = keys[np.concatenate([[True], keys[1:] != keys[:-1]])]
    return keys >> _ID_BITS, keys & (2**_ID_BITS - 1)


def duckdb(edges: str, weights: str, folder: str, mebibytes: str) -> Figures:
    """Rank the vertices by weight, and write the distinct edges in that order."""
    import duckdb

    settings = {"memory_limit": f"{mebibytes}MiB", "temp_directory": f"{folder}/spill"}
    db = duckdb.connect(config=settings)
    db.execute("SET enable_progress_bar = false")
    db.execute("SET preserve_insertion_order = false")  # as its manual advises for little memory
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
    return ()


def duckdb_fingerprint(folder: str) -> Figures:
    import duckdb

    duckdb.execute("SET enable_progress_bar = false")
    return duckdb.sql(f"""
        SELECT count(*), sum(a.id + b.id) FROM '{folder}/edges.parquet'
        JOIN '{folder}/vertices.parquet' a ON low = a.rank
        JOIN '{folder}/vertices.parquet' b ON high = b.rank
    """).fetchall()[0]


def igraph(edges: str) -> Figures:
    import igraph

    graph = igraph.Graph.Read_Edgelist(edges, directed=False)
    graph.simplify()
    graph.pagerank(damping=0.85)
    return graph.ecount(), sum(id * degree for id, degree in enumerate(graph.degree()))


def igraph_directed(edges: str) -> Figures:
    """Its fingerprint is the number of arcs, and the most influential vertex."""
    import igraph

    graph = igraph.Graph.Read_Edgelist(edges, directed=True)
    graph.simplify()
    scores = graph.pagerank(damping=0.85, directed=True)
    return graph.ecount(), scores.index(max(scores))


def _networkit_pagerank(graph: Any) -> Figures:
    import networkit

    networkit.centrality.PageRank(graph, damp=0.85).run()
    return graph.numberOfEdges(), sum(id * graph.degree(id) for id in range(graph.numberOfNodes()))


def networkit_arrays(edges: str) -> Figures:
    """Load sorted arrays, at a cost that the degrees don't affect."""
    import networkit

    higher, lower = _simple_edges(edges)
    graph = networkit.Graph(int(higher[-1]) + 1)
    graph.addEdges((higher, lower))
    return _networkit_pagerank(graph)


def networkit_reader(edges: str) -> Figures:
    """Load with NetworKit's own reader, which searches a vertex's neighbours for each repeat."""
    import networkit

    graph = networkit.graphio.EdgeListReader(" ", 0).read(edges)
    graph.removeSelfLoops()
    return _networkit_pagerank(graph)


def _kuzu_connection(folder: str) -> Any:
    import kuzu

    return kuzu.Connection(kuzu.Database(f"{folder}/kuzu"))


def kuzu(edges: str, folder: str) -> Figures:
    """Load and run PageRank. Kuzu gets each edge one way only, which halves its work."""
    import numpy as np
    import pyarrow

    higher, lower = (ends.view(np.int64) for ends in _simple_edges(edges))
    db = _kuzu_connection(folder)
    db.execute("CREATE NODE TABLE V(id INT64 PRIMARY KEY)")
    db.execute("CREATE REL TABLE E(FROM V TO V)")
    db.execute("COPY V FROM $rows", {"rows": pyarrow.table({"id": np.arange(higher[-1] + 1)})})
    db.execute("COPY E FROM $rows", {"rows": pyarrow.table({"u": higher, "v": lower})})
    db.execute("CALL project_graph('G', ['V'], ['E'])")
    db.execute("CALL page_rank('G') RETURN max(rank)").get_all()
    return ()


def kuzu_fingerprint(folder: str) -> Figures:
    query = "MATCH (a:V)-[:E]->(b:V) RETURN count(*), sum(a.id + b.id)"
    return tuple(_kuzu_connection(folder).execute(query).get_all()[0])


def kuzu_cores(folder: str) -> Figures:
    """The sum of the core numbers, for which Kuzu ignores directions."""
    db = _kuzu_connection(folder)
    db.execute("CALL project_graph('G', ['V'], ['E'])")
    return tuple(db.execute("CALL k_core_decomposition('G') RETURN sum(k_degree)").get_all()[0])


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    print(*globals()[name](*arguments))
