"""Fetches a store's files."""

import os
import re
from collections.abc import Mapping
from typing import Any, Protocol

from extsearch.base.errors import StoreError

LARGEST_FILE = 2**23  # several times the largest chunk


class Files(Protocol):
    def fetch(self, key: str) -> bytes | None:
        """None if there is no such file; any other failure is a StoreError."""


def is_remote(location: str) -> bool:
    return "://" in location


def shown(location: str) -> str:
    """For messages: a URL has no user, password or query string."""
    if not is_remote(location):
        return location.rstrip("/") or location
    scheme, _, rest = location.partition("://")
    if not re.match(r"(\[.*?\]|[^/?#@:]*)(:\d*)?([/?#]|$)", rest):  # it doesn't start with a host
        user = re.match(r"[^?]*@", rest) or re.match(r".*@", rest)
        rest = rest[user.end() :] if user else ""
    return f"{scheme}://{re.split('[?#]', rest)[0].rstrip('/')}"


def files_at(location: str, storage_options: Mapping[str, Any] | None) -> Files:
    if not is_remote(location):
        return LocalFiles(location)
    from extsearch.store.remote import RemoteFiles

    return RemoteFiles(location, storage_options)


class LocalFiles:
    def __init__(self, folder: str) -> None:
        self._folder = os.path.abspath(folder)

    def fetch(self, key: str) -> bytes | None:
        try:
            with open(f"{self._folder}/{key}", "rb") as file:
                return file.read(min(os.fstat(file.fileno()).st_size, LARGEST_FILE))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise StoreError(f"{error.filename} can't be read: {error.strerror}") from None
