"""What EnumIC reports."""

from typing import NamedTuple


class Found(NamedTuple):
    """A community. Vertices are positions in the query's order."""

    influence: float
    keynode: int
    size: int
    edges: int
    children: bytes  # their ranks, as 32-bit words
    head: int  # where the list of its members starts; it ends at the keynode
    new_head: int  # where, in that list, the members that are in no child start
    new_size: int
