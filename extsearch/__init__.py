"""Exact top-k influential community search in graphs larger than memory.

The names in `__all__` are the public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING

from extsearch.api import Community, Profile, Search, Stats, Store, VertexTable, open
from extsearch.base.errors import (
    BudgetError,
    ExtsearchError,
    InputError,
    MissingExtraError,
    StoreError,
    UsageError,
)
from extsearch.output.pictures import plot

if TYPE_CHECKING:
    from extsearch.api import convert
else:
    from extsearch.api import __getattr__  # noqa: F401  it gives `convert` when first asked

__version__ = "0.3.0"
__all__ = [
    "BudgetError",
    "Community",
    "ExtsearchError",
    "InputError",
    "MissingExtraError",
    "Profile",
    "Search",
    "Stats",
    "Store",
    "StoreError",
    "UsageError",
    "VertexTable",
    "convert",
    "open",
    "plot",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
