"""Sizes of the pieces in which a file is read.

They decide how the work is done, and never what its result is. Tests and the fuzzer shrink them, so
that the boundaries between pieces fall everywhere in a small file.
"""

from dataclasses import dataclass


@dataclass(slots=True)
class Settings:
    # The bytes of a text that are read at a time. None chooses them by the budget.
    text_block_bytes: int | None = None
    # The compressed bytes of a WebGraph file that are read at a time.
    webgraph_read_bytes: int = 2**20
    # The edges of a WebGraph file that are decoded at a time.
    webgraph_block_edges: int = 2**16
    # The bytes of a huge input that leave the page cache at a time.
    uncached_stretch_bytes: int = 2**26


settings = Settings()
