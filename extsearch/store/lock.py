"""Keeps two conversions out of one build folder, with `flock` or without.

Each run leaves a claim, and then looks for others, so of two that start together at least one sees
the other. A claim is void only if its maker is surely gone: it held the lock that we now hold, or
it ran here and its process has ended.
"""

import contextlib
import errno
import fcntl
import os
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from extsearch.base.errors import StoreError
from extsearch.base.limits import is_running

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)
_CLAIM = re.compile(r"claim,(?P<host>[^,]*),(?P<place>\w+),(?P<pid>\d+),(?P<lock>\w+),\w+")
_UNLOCKED = "none"


def finishing(clean_up: Callable[..., None], *arguments: Path) -> None:
    """A Ctrl-C that lands in the clean-up must not leave it half done."""
    try:
        clean_up(*arguments)
    except BaseException:
        clean_up(*arguments)
        raise


@contextlib.contextmanager
def locked(build: Path, given: Path) -> Iterator[None]:
    lock = build / "lock"
    while True:
        build.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as held:
            try:
                inode = _flock(held.enter_context(lock.open("ab")).fileno(), lock)
                held.callback(finishing, _unlink, lock)
                host = re.sub(r"[^\w.-]", "", os.uname().nodename)[:64]
                mine = (
                    build / f"claim,{host},{_place()},{os.getpid()},{inode},{os.urandom(4).hex()}"
                )
                held.callback(finishing, _unlink, mine)
                mine.touch()
            except BlockingIOError:
                raise StoreError(f"another conversion is writing {given}; wait for it") from None
            except FileNotFoundError:
                continue  # the last holder removed it under us
            for claim in build.iterdir():
                if claim != mine and (found := _CLAIM.fullmatch(claim.name)):
                    _dismiss(claim, found, inode, given)
            yield
            return


def _flock(descriptor: int, lock: Path) -> str:
    """Returns what tells this lock from any other."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
        return _UNLOCKED
    if not os.path.samestat(stat := os.fstat(descriptor), lock.stat()):
        raise FileNotFoundError
    return str(stat.st_ino)


def _dismiss(claim: Path, maker: re.Match[str], inode: str, given: Path) -> None:
    ended = maker["place"] == _place() and not is_running(int(maker["pid"]))
    if not (ended or maker["lock"] == inode != _UNLOCKED):
        raise StoreError(
            f"another conversion is writing {given}, as process {maker['pid']} on {maker['host']}; "
            f"wait for it, or if it was killed, delete {claim}"
        )
    _unlink(claim)


def _place() -> str:
    """Where a process id means the same: containers may share a host's name."""
    marks = [os.uname().nodename]
    with contextlib.suppress(OSError):
        marks.append(Path("/proc/sys/kernel/random/boot_id").read_text())
        marks.append(os.readlink("/proc/self/ns/pid"))
    return f"{zlib.crc32(repr(marks).encode()):08x}"


def _unlink(path: Path) -> None:
    path.unlink(missing_ok=True)
