"""What is known of the graph before it is sorted. The journal keeps it, for a resumed run.

Reading the input makes the first census. A stage that projects the rows, or removes some of them,
returns another.
"""

from typing import TypedDict


class Pairs(TypedDict):
    """Some rows in scratch files, each as a pair of vertex numbers; see sorting/pieces.py."""

    files: list[str]  # their names
    pair_bytes: int  # of one pair's two vertex numbers
    weighted: bool  # a weight follows each pair


class Groups(TypedDict):
    """The side of a projection's input that is not kept."""

    count: int
    text_ids: bool
    merged: bool


class Removals(TypedDict):
    """How much has been taken out of the graph."""

    vertices: int
    edges: int  # distinct ones
    base_edges: int  # those of them that the job's base store had


class EdgeList(TypedDict):
    """The edges that the user has listed, to be removed."""

    name: str  # of their sources, for messages
    pairs: Pairs  # the rows that join two different vertices of the graph
    other_rows: int


class Census(TypedDict):
    vertices: int
    text_ids: bool  # the ids are text, and not integers
    merged: bool  # the pairs have numbers from before ids such as 3 and 3.0 became one vertex
    named: bool  # some vertex has a name
    weighed: bool  # the vertices have their weights, so the edges can be sorted by rank at once
    needed: int  # the bytes of memory that these vertices take, in the hungriest stage

    pairs: Pairs  # with their repeats and self-loops
    lines: int  # how many they are
    # Two kinds of pair have files to themselves, so that they can be counted after a removal.
    mirror_files: list[str]  # the pairs that were added, for edges that point both ways
    base_files: list[str]  # the edges of the job's base store, if the job removes anything
    mirrored: int  # the pairs in `mirror_files`
    weight_bytes: int  # what the first sort carries beside an edge, for its weight or direction

    groups: Groups | None  # while the pairs are memberships, which have yet to be projected
    listed: EdgeList | None  # while there are edges to remove
    removed: Removals

    # These were dropped when a store among the inputs was made, or the memberships were sorted.
    earlier_loops: int
    earlier_repeats: int

    notes: list[tuple[str, bool]]  # of the stage that made it: each text, and if it is a guess
