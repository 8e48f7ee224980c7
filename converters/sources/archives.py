"""The files in a zip or a tar."""

import posixpath
import stat
import tarfile
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from typing import IO, cast

from extsearch.base.errors import InputError, quoted
from extsearch_converters.reading import Reading
from extsearch_converters.sources.headroom import Windows
from extsearch_converters.sources.links import beside, follow
from extsearch_converters.sources.stream import Stream
from extsearch_converters.sources.zip_member import CODECS, ZipMember

Opener = Callable[[], IO[bytes]]

_LONGEST_PATH = 4096


class Members:
    def __init__(
        self, name: str, files: Mapping[str, Opener], links: Mapping[str, str], windows: Windows
    ) -> None:
        self._name, self.files, self.windows = name, files, windows
        self.links = follow(files, {posixpath.normpath(one): to for one, to in links.items()})
        self.names = list({**files, **self.links})

    def open(self, name: str) -> IO[bytes] | None:
        target = self.links.get(name, name)
        if name in self.links and target not in self.files:
            raise InputError(
                f"{self._name}/{name} is a link to {quoted(target)}, which is not a file in the "
                "archive; pack the file itself, as `tar -h` and `zip` without -y do"
            )
        return self.files[target]() if target in self.files else None


def zip_members(name: str, archive: zipfile.ZipFile, reading: Reading) -> Members:
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise InputError(f"{name} is a spreadsheet or document; save the edges as .xlsx or CSV")
    files, links, windows = dict[str, Opener](), dict[str, str](), Windows(name, reading, None)

    def open_member(member: zipfile.ZipInfo) -> IO[bytes]:
        if not (codec := CODECS.get(member.compress_type)):
            return archive.open(member)
        return cast(IO[bytes], ZipMember(archive, member, partial(windows.reserve, 0, codec)))

    for member in archive.infolist():
        if stat.S_ISLNK(member.external_attr >> 16):
            try:
                target = open_member(member).read(_LONGEST_PATH).decode(errors="replace")
            except (RuntimeError, ValueError, OSError, EOFError) as error:
                raise InputError(f"{name} can't be unpacked ({error}); unpack it first") from None
            links[member.filename] = beside(member.filename, target)
        elif not member.filename.endswith("/"):
            files[member.filename] = partial(open_member, member)
    return Members(name, files, links, windows)


def tar_members(stream: Stream, reading: Reading) -> Members:
    if not stream.seekable():
        stream = Stream(stream.name, stream.random_access(), reading)
    archive = tarfile.TarFile(fileobj=cast(IO[bytes], stream))
    members = {member.name.removeprefix("./"): member for member in archive}
    # tarfile takes a cut or damaged header for the end. A real end is zeros, and checksummed.
    if stream.tell() < archive.offset + tarfile.BLOCKSIZE:
        raise tarfile.ReadError("no end marker")
    while rest := stream.read(2**20):
        if rest.strip(b"\0"):
            raise tarfile.ReadError("data after a bad header")
    # A file that was named twice is packed again as a link to itself.
    files = {
        member.name.removeprefix("./"): cast(Opener, partial(archive.extractfile, member))
        for member in archive
        if member.isfile()
    }
    links = {
        name: beside(name, member.linkname) if member.issym() else member.linkname
        for name, member in members.items()
        if member.issym() or (member.islnk() and member.linkname.removeprefix("./") != name)
    }
    return Members(stream.name, files, links, stream.windows)
