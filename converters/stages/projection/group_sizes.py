"""What the sizes of the groups say of a projection, before any of its pairs is made.

A group of s members makes s(s - 1)/2 *pairs*. An edge is a pair that comes up often enough, so a
few large groups can make more edges than any disk holds.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from extsearch.base.budget import format_size
from extsearch.base.errors import StoreError, quoted
from extsearch.base.wording import argument, counted, flag, listed
from extsearch_converters.options import Options

_NAMED_GROUPS = 3  # in a message
# Groups are few if they are at most one in a thousand. Among fewer groups, up to ten still are,
# as long as that is no more than one in five. A single group always is.
_FEW_OF_MANY = 1000
_FEW = 10
_FEW_OF_SOME = 5
_USABLE_DISK = 0.9  # by the limit that a refusal suggests, so that it still fits a little later
_FEWEST_PAIRS_TO_NOTE = 1000  # in a smaller graph, one group may well have most of the pairs


class GroupSizes:
    """sizes[g] is the number of distinct members of the group whose id is id_of(g)."""

    def __init__(
        self, sizes: NDArray[np.uint32], id_of: Callable[[int], bytes | int], options: Options
    ) -> None:
        self._id_of = id_of
        self._options = options
        self._sizes = sizes
        self.is_used = sizes <= (options.max_group or sizes.max(initial=0))
        # The sizes that occur among the used groups, ascending, and how many groups have each.
        distinct, counts = np.unique(sizes[self.is_used & (sizes > 0)], return_counts=True)
        self._histogram: list[tuple[int, int]] = [
            *zip(distinct.tolist(), counts.tolist(), strict=True)
        ]
        self._used = int(counts.sum())
        self.pairs = sum(count * _pairs_in(size) for size, count in self._histogram)

    def notes(self) -> list[tuple[str, bool]]:
        """Say how many pairs there are, and whether a few groups make most of them."""
        groups = "1 group makes" if self._used == 1 else f"{self._used:,} groups make"
        summary = f"{groups} {counted(self.pairs, 'pair')}"
        if ignored := len(self.is_used) - int(np.count_nonzero(self.is_used)):
            larger = "1 group" if ignored == 1 else f"{ignored:,} groups"
            summary += f"; ignored {larger} of over {self._options.max_group:,} members"
        notes = [(summary, False)]
        if self.pairs >= _FEWEST_PAIRS_TO_NOTE and (skew := self._skew()):
            notes.append((skew, True))
        return notes

    def refusal(self, edges: int, edge_bytes: int, free_bytes: int, disk: str) -> StoreError:
        """The error for about so many `edges`, which the `disk` of that name has no room for."""
        # An edge takes at least as many pairs as it has shared groups.
        affordable_pairs = int(_USABLE_DISK * free_bytes) // edge_bytes * self._options.least_shared
        mend = f"give {argument('--tmp')} a larger disk"
        if (cap := self._cap_for(affordable_pairs)) > 1:
            mend = f"use {flag('--max-group', cap)} or less, or {mend}"
        return StoreError(
            f"the groups make {self.pairs:,} pairs, whose edges would take about "
            f"{format_size(edges * edge_bytes)} of scratch disk, and {disk} has "
            f"{format_size(free_bytes)} free; {self._largest(_NAMED_GROUPS)}; {mend}"
        )

    def _skew(self) -> str | None:
        """A note, if the few largest groups make over half of the pairs."""
        few = max(self._used // _FEW_OF_MANY, min(_FEW, self._used // _FEW_OF_SOME), 1)
        groups = pairs = 0
        for at in reversed(range(1, len(self._histogram))):
            size, count = self._histogram[at]
            groups += count
            pairs += count * _pairs_in(size)
            if groups > few:
                return None
            if 2 * pairs > self.pairs:
                next_size, _ = self._histogram[at - 1]
                make, them = ("makes", "it") if groups == 1 else ("make", "them")
                return (
                    f"{groups:,} of the {self._used:,} groups {make} {100 * pairs // self.pairs}% "
                    f"of the pairs, and {self._largest(min(groups, _NAMED_GROUPS))}; to ignore "
                    f"{them}, use {flag('--max-group', max(next_size, 2))} or less"
                )
        return None

    def _cap_for(self, most_pairs: int) -> int:
        """A limit on a group's members that keeps as many groups as have at most so many pairs."""
        pairs = largest_kept = 0
        for size, count in self._histogram:
            pairs += count * _pairs_in(size)
            if pairs > most_pairs:
                return largest_kept if largest_kept > 1 else size - 1
            largest_kept = size
        return largest_kept

    def _largest(self, count: int) -> str:
        """Names that many of the used groups, as in "the largest is 'a' (90 members)"."""
        sizes = np.where(self.is_used, self._sizes, 0)
        named: list[str] = []
        for _ in range(min(count, self._used)):
            group = int(sizes.argmax())
            unit = "" if named else " members"
            named.append(f"{quoted(self._id_of(group))} ({sizes[group]:,}{unit})")
            sizes[group] = 0
        return f"the largest {'is' if len(named) == 1 else 'are'} {listed(named, 'and')}"


def _pairs_in(size: int) -> int:
    return size * (size - 1) // 2
