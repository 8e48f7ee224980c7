"""The arrays that stages leave for each other.

A vertex's *number* is the one that it got when the input was read. Most arrays have an entry for
each number, and an *order* lists the numbers in some sequence.
"""

import numpy as np

from extsearch_converters.stages.scratch.files import Bytes
from extsearch_converters.stages.scratch.journal import Scratch


class Arrays:
    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        # A graph has one kind of id or the other.
        self.integer_ids = scratch.array("ids", np.int64)
        self.text_ids = scratch.texts("id-text")
        self.names = scratch.texts("names")  # the distinct ones
        self.name_of = scratch.array("name-of", np.uint32)  # an index into `names`
        # How many rows name the vertex. With repeats and loops in it, this bounds the degree.
        self.mentions = scratch.array("mentions", np.uint32)
        self.degrees = scratch.array("degrees", np.uint32)
        self.weights = scratch.array("weights", np.float64)
        # If ids such as 3 and 3.0 were merged: the final number for each number in `pairs`.
        self.merged = scratch.array("merged", np.uint32)
        # If vertices were removed: the final number for each one before that, or ABSENT.
        self.remaining = scratch.array("remaining", np.uint32)
        # Until a projection has made its edges, the rows are memberships. These are of those rows.
        self.member_mentions = scratch.array("member-mentions", np.uint32)
        self.integer_group_ids = scratch.array("group-ids", np.int64)
        self.text_group_ids = scratch.texts("group-id-text")
        self.merged_groups = scratch.array("merged-groups", np.uint32)
        # Three orders.
        self.by_id = scratch.array("by-id", np.uint32)
        self.by_mentions = scratch.array("by-mentions", np.uint32)
        self.by_rank = scratch.array("by-rank", np.uint32)

    def tiles(self, partition: int) -> Bytes:
        """One partition's distinct edges, whose ends are positions in `by_mentions`."""
        return self._scratch.array(f"tiles-{partition}", np.uint8)
