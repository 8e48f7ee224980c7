"""Exact top-k influential community search in graphs larger than memory.

The names in `__all__` are the public interface. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING

from extsearch._errors import (
    BudgetError,
    ExtsearchError,
    InputError,
    MissingExtraError,
    StoreError,
    UsageError,
)

if TYPE_CHECKING:
    from extsearch._community import Community
    from extsearch._convert import convert
    from extsearch._search import Search, Stats
    from extsearch._store import Store, open
else:
    # On first use, so that the command line can configure NumPy before it loads.
    _HOMES = {
        "Community": "_community",
        "Search": "_search",
        "Stats": "_search",
        "Store": "_store",
        "convert": "_convert",
        "open": "_store",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'extsearch' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"extsearch.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})


__version__ = "0.1.0"
__all__ = [
    "BudgetError",
    "Community",
    "ExtsearchError",
    "InputError",
    "MissingExtraError",
    "Search",
    "Stats",
    "Store",
    "StoreError",
    "UsageError",
    "convert",
    "open",
]
