"""One GET of one file, over HTTP or from S3. fsspec makes the sessions, from `storage_options`.

Its own reads are not used: they have no limit on size, and S3's sends a HEAD first.
"""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from extsearch.base.errors import StoreError

SILENT_SECONDS = 10
MOST_AT_ONCE = 64


class Refused(Exception):
    """An answer that asking again won't change."""


async def _at_most(largest: int, read: Callable[[int], Awaitable[bytes]]) -> bytes:
    parts, size = [], 0
    while part := await read(2**18):
        parts.append(part)
        if (size := size + len(part)) > largest:
            raise Refused(f"it is over the limit of {largest:,} bytes for such a file")
    return b"".join(parts)


class Http:
    def __init__(self, url: str, options: Mapping[str, Any]) -> None:
        import aiohttp
        from fsspec.implementations.http import HTTPFileSystem

        self._base, mark, query = url.partition("#")[0].partition("?")
        self._query = mark + query
        timeout = aiohttp.ClientTimeout(sock_connect=SILENT_SECONDS, sock_read=SILENT_SECONDS)
        client = {"trust_env": True, "timeout": timeout, **options.get("client_kwargs", {})}
        settings = {**options, "client_kwargs": client, "skip_instance_cache": True}
        self._system = HTTPFileSystem(asynchronous=True, **settings)
        self._session: Any = None

    async def connect(self) -> None:
        self._session = await self._system.set_session()

    async def get(self, key: str, largest: int) -> bytes | None:
        import yarl

        url = self._system.encode_url(f"{self._base.rstrip('/')}/{key}")
        if self._query:  # as it was given, since a signature covers its spelling
            url = yarl.URL(f"{url}{self._query}", encoded=True)
        async with self._session.get(url, **self._system.kwargs) as response:
            status = f"HTTP {response.status} {response.reason}"
            if response.status == 404:
                return None
            if response.status >= 500 or response.status in (408, 429):
                raise ConnectionError(status)
            if response.status >= 300:
                raise Refused(status)
            return await _at_most(largest, response.content.read)

    async def close(self) -> None:
        await self._session.close()


class S3:
    def __init__(self, url: str, options: Mapping[str, Any]) -> None:
        from s3fs import S3FileSystem  # type: ignore[import-untyped]

        self._bucket, _, self._prefix = url.removeprefix("s3://").strip("/").partition("/")
        config: dict[str, Any] = {"connect_timeout": SILENT_SECONDS, "read_timeout": SILENT_SECONDS}
        once = {"retries": {"total_max_attempts": 1}, "max_pool_connections": MOST_AT_ONCE}
        config = {**config, **once, **options.get("config_kwargs", {})}
        settings = {**options, "config_kwargs": config, "skip_instance_cache": True}
        self._system = S3FileSystem(asynchronous=True, **settings)
        self._system.retries = 1  # the caller retries
        self._session: Any = None

    async def connect(self) -> None:
        self._session = await self._system.set_session()

    async def get(self, key: str, largest: int) -> bytes | None:
        place = {"Bucket": self._bucket, "Key": f"{self._prefix}/{key}".lstrip("/")}
        try:
            # In fsspec, an underscore marks the asynchronous form of a method.
            response = await self._system._call_s3("get_object", **place, **self._system.req_kw)  # noqa: SLF001
        except FileNotFoundError as error:
            if "NoSuchBucket" in str(error.__cause__):
                raise StoreError(
                    f"there is no bucket {self._bucket!r}; check its name, and the endpoint"
                ) from None
            return None
        except PermissionError as error:
            raise Refused(str(error)) from None
        try:
            return await _at_most(largest, response["Body"].read)
        finally:
            response["Body"].close()

    async def close(self) -> None:
        await self._session.close()
