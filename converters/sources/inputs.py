"""Turns a path into open inputs: folders are listed, and archives and workbooks are entered."""

import contextlib
import os
import sys
import time
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from extsearch.base.errors import InputError, quoted
from extsearch_converters.blocks import Block, Vertices
from extsearch_converters.memo import Memo
from extsearch_converters.reading import Reading
from extsearch_converters.sources.archives import Members, is_tar, is_zip, tar_members, zip_members
from extsearch_converters.sources.choice import (
    COMPRESSION_SUFFIX,
    choose_files,
    is_clutter,
    plain_name,
)
from extsearch_converters.sources.headroom import Windows, start_reading
from extsearch_converters.sources.hive import Partition
from extsearch_converters.sources.lakes import refuse_parts_of_lakes
from extsearch_converters.sources.page_cache import crowds_the_cache, open_uncached
from extsearch_converters.sources.stream import DAMAGE, Stream
from extsearch_converters.sources.text import Text
from extsearch_converters.sources.workbook import Sheet, is_workbook, read_sheet

_POSITION_SECONDS = 0.05  # more often than a progress bar is redrawn


@dataclass
class Parts:
    """What is common to all the files under one path, which are the parts of one graph."""

    count: int = 1
    position: Callable[[], int] = lambda: 0  # the bytes read so far, for the progress bar
    declared_vertices: int = 0  # by the parts before the one in hand
    memo: Memo = field(default_factory=Memo)  # what a reader keeps for the later parts


@dataclass
class Input:
    """One file to read."""

    name: str
    raw: IO[bytes]  # its bytes as they are stored, perhaps compressed
    reading: Reading
    siblings: Callable[[str], IO[bytes] | None]  # opens another file beside it, if that exists
    parts: Parts = field(default_factory=Parts)
    title: str | None = None  # for the summary, if its reader knows better than its format's name
    details: list[str] = field(default_factory=list)  # what was detected, for the summary
    memo: Memo = field(default_factory=Memo)  # what the detection keeps for the reader
    sheet: Sheet | None = None  # the sheet of a workbook that `raw` is the text of
    arrays: Sequence[str] = ()  # the members of a NumPy archive, which `siblings` opens
    partition: Partition = field(default_factory=Partition)
    within: Windows | None = None  # the decompression windows of the archive that it is in

    @property
    def leaf(self) -> str:
        """Its name in lower case, without its folders and the suffix of any compression."""
        return PurePosixPath(plain_name(self.name)).name

    @property
    def delimiter(self) -> str | None:
        """The one that it is known to have, because it was made from a sheet."""
        return "\t" if self.sheet else None

    @cached_property
    def stream(self) -> Stream:
        return Stream(self.name, self.raw, self.reading, self.within)

    @cached_property
    def _text(self) -> Text:
        return Text(self.stream, self.reading)

    def text(self) -> Text:
        """The same one at each call, so that the reader goes on where the detection looked."""
        return self._text

    def encodings(self) -> list[str]:
        """Its layers of compression and any encoding of its text, for the summary."""
        if self.arrays:
            return []
        was_read_as_text = "_text" in vars(self) and not self.sheet
        encoding = self._text.encoding if was_read_as_text else None
        return self.stream.codecs + ([encoding] if encoding else [])

    def sibling(self, suffix: str, replacement: str) -> "Input | None":
        """The file with `replacement` for this one's `suffix`, plain or compressed alike."""
        stem = COMPRESSION_SUFFIX.sub("", self.name)
        if stem.lower().endswith(suffix):
            name = stem[: -len(suffix)] + replacement
            for candidate in (name, name + self.name[len(stem) :]):
                if raw := self.siblings(candidate):
                    return Input(candidate, raw, self.reading, self.siblings)
        return None

    def checked(self, blocks: Iterator[Block]) -> Iterator[Block]:
        """Passes on the blocks that were read from it, but refuses ids that a sheet has rounded."""
        for block in blocks:
            if self.sheet:
                self.sheet.refuse_rounded(block.ids if isinstance(block, Vertices) else block.ends)
            yield block


def files_of(path: Path) -> list[Path]:
    """The path itself, or every file below a folder."""
    if not path.is_dir():
        return [path]

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}")

    walk = os.walk(path, onerror=refuse, followlinks=True)
    return sorted(Path(folder, name) for folder, _, names in walk for name in names)


def open_inputs(path: Path | None, reading: Reading, of_vertices: bool = False) -> Iterator[Input]:
    """Each input under `path`, or standard input for None.

    `of_vertices` asks for a workbook's sheet of vertices, and not its sheet of edges. Between
    inputs, `reading.bytes_read` is kept current; within one, `Parts.position` tells it.
    """
    start_reading(reading)
    if path is None:
        piped = Input("standard input", sys.stdin.buffer, reading, siblings=lambda _: None)
        yield from _unpack(piped, of_vertices)
        return
    folder, names = path.parent, [path.name]
    if path.is_dir():
        relative = [file.relative_to(path).as_posix() for file in files_of(path)]
        folder, names = path, choose_files(str(path), relative, reading, archive=False)
    refuse_parts_of_lakes(path, names)
    parts = Parts(count=len(names))
    regular_files = filter(Path.is_file, (folder / name for name in names))
    uncached = crowds_the_cache(sum(file.stat().st_size for file in regular_files))
    for name, partition in Partition.around(folder).below(names).items():
        file = folder / name
        with contextlib.ExitStack() as opened:
            raw = opened.enter_context(_open(file, uncached))
            before = reading.bytes_read
            parts.position = _positions(raw, before).__next__
            siblings = partial(_open_if_there, opened)
            source = Input(str(file), raw, reading, siblings, parts, partition=partition)
            yield from _unpack(source, of_vertices)
            reading.bytes_read = before + file.stat().st_size


def _positions(raw: IO[bytes], before: int) -> Iterator[int]:
    """How far the file has been read, plus `before`, each time that it is asked.

    It asks the system, as `tell` would disturb the buffer of a reader on another thread; and it
    asks seldom, as the answer waits for that thread's read.
    """
    while True:
        position = before + (os.lseek(raw.fileno(), 0, os.SEEK_CUR) if raw.seekable() else 0)
        stale_at = time.monotonic() + _POSITION_SECONDS
        yield position
        while time.monotonic() < stale_at:
            yield position


def _open(path: Path, uncached: bool = False) -> IO[bytes]:
    try:
        return open_uncached(path) if uncached else path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None


def _open_if_there(opened: contextlib.ExitStack, name: str) -> IO[bytes] | None:
    return opened.enter_context(_open(Path(name))) if Path(name).is_file() else None


def _unpack(outer: Input, of_vertices: bool) -> Iterator[Input]:
    """The inputs in an archive, the sheet of a workbook, or else the file itself."""
    try:
        if is_zip(outer.stream):
            file = outer.stream.random_access()
            archive = zipfile.ZipFile(file)
            if is_workbook(archive):
                return iter([_sheet_of(outer, file, of_vertices)])
            return _inputs_in(outer, zip_members(outer.name, archive, outer.reading))
        if is_tar(outer.stream):
            return _inputs_in(outer, tar_members(outer.stream, outer.reading))
    except (*DAMAGE, UnicodeError, NotImplementedError) as error:
        complaint = f"{outer.name} is truncated or damaged ({error}); download or copy it again"
        raise InputError(complaint) from None
    return iter([outer])


def _sheet_of(workbook: Input, file: IO[bytes], of_vertices: bool) -> Input:
    sheet = read_sheet(workbook.name, file, workbook.reading, of_vertices)
    details = [f"the sheet {quoted(sheet.title)}"]
    return replace(workbook, raw=sheet.text, sheet=sheet, details=details, partition=Partition())


def _inputs_in(archive: Input, members: Members) -> Iterator[Input]:
    prefix = f"{archive.name}/"

    def open_member(name: str) -> IO[bytes] | None:
        try:
            return members.open(name.removeprefix(prefix))
        except (RuntimeError, ValueError, OSError, zipfile.BadZipFile) as error:
            raise InputError(f"{name} can't be unpacked ({error}); unpack it first") from None

    if members.names and all(name.endswith(".npy") for name in members.names):
        yield replace(archive, siblings=open_member, arrays=members.names)
        return
    chosen = _choose_members(archive, members)
    archive.parts.count += len(chosen) - 1  # they take the archive's place
    for name, partition in archive.partition.below(chosen).items():
        yield Input(
            prefix + name,
            cast(IO[bytes], open_member(prefix + name)),
            archive.reading,
            open_member,
            archive.parts,
            partition=partition,
            within=members.windows,
        )


def _choose_members(archive: Input, members: Members) -> list[str]:
    names, reading = members.names, archive.reading
    try:
        chosen = choose_files(archive.name, names, reading, archive=True)
    except InputError:  # another name for a file is not another graph, so try without the links
        files = {name for name in members.files if not is_clutter(name)}
        unique = [name for name in names if members.links.get(name) not in files]
        chosen = choose_files(archive.name, unique, reading, archive=True)
    read = set(chosen)
    if twice := [name for name in chosen if members.links.get(name) in read]:
        repeat = f"{twice[0]} is a link to {members.links[twice[0]]}"
        reading.note(f"{archive.name}: {repeat}, and both were read", guess=True)
    return chosen
