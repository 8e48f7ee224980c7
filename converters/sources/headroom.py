"""Room for a window or a page that shows up late, when earlier rows hold part of the budget."""

from extsearch.base.budget import MIB, format_size, resident
from extsearch_converters.reading import Reading
from extsearch_converters.sources.frames import USUAL_WINDOW

_AT_START = "resident at the start"
_SPARE = 16 * MIB  # for the vertices of a modest graph


def start_reading(reading: Reading) -> None:
    if _AT_START not in reading.learnt:
        reading.learnt[_AT_START] = resident()


def unspent(reading: Reading) -> int:
    now = resident()
    return reading.resources.budget.room - (now - int(reading.learnt.get(_AT_START, now)))


def shortfall(reading: Reading, size: int, fresh: int) -> int | None:
    """Reserves `size`, of which `fresh` bytes are about to be allocated. If the budget can't hold
    that, returns the least room that could."""
    room = reading.resources.budget.room
    grows, reading.reserved = size > reading.reserved, max(size, reading.reserved)
    taken = room - unspent(reading) if grows else 0
    if max(reading.needed(0), taken + fresh) <= room:
        return None
    return reading.needed(0) + max(taken + fresh - size, 0)


class Windows:
    """Those of a file's layers of compression, which are held at once with its archive's."""

    def __init__(self, name: str, reading: Reading, within: "Windows | None") -> None:
        self._name, self._reading, self._within = name, reading, within
        self._sizes: dict[int, int] = {}

    def total(self) -> int:
        return sum(self._sizes.values()) + (self._within.total() if self._within else 0)

    def clear(self) -> None:
        self._sizes.clear()

    def reserve(self, layer: int, codec: str, size: int) -> None:
        if size <= self._sizes.get(layer, 0):
            return
        self._sizes[layer] = size
        purpose = f"the {codec} window of {self._name}, which takes {format_size(size)}"
        if self.total() <= USUAL_WINDOW:  # reading on to count the vertices names a better budget
            self._reading.reserve(self.total(), purpose)
        elif needed := shortfall(self._reading, self.total(), size):
            raise self._reading.resources.budget.refuse(needed + _SPARE, purpose, certain=False)
