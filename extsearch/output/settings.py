"""Thresholds of writing results. Tests shrink them, so that a small answer crosses them."""

from dataclasses import dataclass


@dataclass(slots=True)
class Settings:
    # A Parquet row group is written once it holds this many bytes. It is held in memory until then,
    # and `vertices.PARQUET_BYTES` must cover it.
    row_group_bytes: int = 2**22
    # The most vertices and edges on an HTML page. The browser's layout takes time for each pair of
    # vertices, and it redraws every edge whenever the view moves.
    page_vertices: int = 2000
    page_edges: int = 20_000
    # Without an index, a page has its members' degrees and core numbers only if the store has no
    # more edges than this. Finding them then takes about a second.
    page_core_edges: int = 20_000_000
    # `profile` counts a γ's groups only within the store's first this many edges.
    edges_for_groups: int = 2**18


settings = Settings()
