"""Exact top-k influential community search in graphs larger than memory.

The names in `__all__` are the public interface. Every submodule is private.
"""

from extsearch._community import Community
from extsearch._convert import convert
from extsearch._errors import (
    BudgetError,
    ExtsearchError,
    InputError,
    MissingExtraError,
    StoreError,
    UsageError,
)
from extsearch._search import Search, Stats
from extsearch._store import Store, open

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
