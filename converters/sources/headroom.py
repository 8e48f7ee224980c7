"""Room for a window or a page that shows up late, when earlier rows hold part of the budget."""

from extsearch.base.budget import resident
from extsearch_converters.reading import Reading

_AT_START = "resident at the start"


def start_reading(reading: Reading) -> None:
    if _AT_START not in reading.learnt:
        reading.learnt[_AT_START] = resident()


def shortfall(reading: Reading, size: int, fresh: int) -> int | None:
    """Reserves `size`, of which `fresh` bytes are about to be allocated. If the budget can't hold
    that, returns the least room that could."""
    grows, reading.reserved = size > reading.reserved, max(size, reading.reserved)
    taken = resident() - reading.learnt.get(_AT_START, resident()) if grows else 0
    needed = max(reading.needed(0), taken + fresh)
    return reading.needed(0) + max(taken - size + fresh, 0) if needed > reading.resources.budget.room else None
