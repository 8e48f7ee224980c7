"""Builds a store beside its target, under a lock, and puts it in place in one step.

.STORE.extsearch-build/
    lock       held while a conversion runs
    claim,...  names that conversion, for file systems without locks
    store/     the new store; after the swap, the old one
    scratch/   kept only by a run that is killed, for the next one to resume
    elsewhere  with --tmp, a link to the scratch folder there
    replaced/  the old store, between two renames, on a file system that can't swap
"""

import contextlib
import ctypes
import errno
import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from extsearch.base.errors import StoreError
from extsearch.base.progress import current_progress
from extsearch.base.wording import flag
from extsearch.store.format import INDEX, INDEX_DTYPES, ROOT, STORE_DTYPES
from extsearch.store.lock import despite_interrupt, locked

INDEX_BUILD = ".index-build"  # within a store, while its index is built; see index/publish.py
_SCRATCH_PREFIX = "extsearch-scratch-"
_LONGEST_NAME = 200  # characters of the target's name in the build folder's, which may have 255
_ROOT_HEAD_BYTES = 4096  # our attribute's name comes well within this start of a root's zarr.json

# From the C headers, as Python has no call that swaps two folders.
_AT_FDCWD = -100  # Linux: paths are relative to the working directory
_RENAME_EXCHANGE = 2  # Linux
_RENAME_SWAP = 2  # macOS


@dataclass(frozen=True)
class Workspace:
    """The folder to write the new store in, and the folder for scratch files."""

    store: Path
    scratch: Path

    def clear(self) -> None:
        """Empties both, to start afresh."""
        for folder in (self.store, self.scratch):
            for entry in folder.iterdir():
                if entry.is_dir():
                    _remove(entry)
                else:
                    entry.unlink()


def is_store(folder: Path) -> bool:
    """Whether the folder is an extsearch store, even a damaged one."""
    try:
        with (folder / ROOT).open("rb") as root:
            return b'"extsearch"' in root.read(_ROOT_HEAD_BYTES)
    except OSError:
        return False


@contextlib.contextmanager
def building(
    given: Path, tmp: Path | None, force: bool, inputs: Sequence[Path]
) -> Iterator[Workspace]:
    """Gives a workspace for a store at the path `given`, with its scratch folder under any `tmp`.

    If the block finishes, its store is put at that path. Either way, nothing else is left. An old
    store there is replaced only with `force`, and never if it holds one of the `inputs`. Those
    leave out the old store itself, which may be read to make the new one.
    """
    target = given.resolve()
    build = target.parent / f".{target.name[:_LONGEST_NAME]}.extsearch-build"
    new_parents = [parent for parent in target.parents if not parent.exists()]
    with contextlib.ExitStack() as undo:
        for folder in [*reversed(new_parents), build]:
            undo.callback(despite_interrupt, remove_if_empty, folder)
        undo.enter_context(locked(build, f"another conversion is writing {given}"))
        undo.callback(despite_interrupt, _tidy, build, target)
        _restore(build, target)
        _check_target(given, force, inputs, tmp)
        _remove(build / "store")
        (build / "store").mkdir()
        yield Workspace(build / "store", _scratch_folder(build, tmp))
        _check_target(given, force, inputs, tmp)  # again, since a conversion takes a while
        _publish(build, target)
    if leftovers := [old for old in (build / "store", build / "replaced") if old.exists()]:
        # It may hold vertices that this conversion was to remove for good.
        current_progress().note(
            f"the store that was replaced could not be deleted; delete {leftovers[0]}", guess=True
        )


def _tidy(build: Path, target: Path) -> None:
    """Removes all that a conversion put in its build folder, but for the lock's files."""
    _restore(build, target)
    _remove_elsewhere(build)
    for name in ("scratch", "store", "replaced"):
        _remove(build / name)


def remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()


def _check_target(given: Path, force: bool, inputs: Sequence[Path], tmp: Path | None) -> None:
    """Raises a StoreError if publishing at `given` would fail, or destroy a user's file."""
    target = given.resolve()
    in_use = [*inputs, tmp] if tmp else inputs
    for path in in_use:
        # A link within the target is lost with it, wherever it leads, hence the parent.
        if any(form.is_relative_to(target) for form in (path.resolve(), path.parent.resolve())):
            raise StoreError(f"{given} is or holds {path}, which is in use; choose another target")
        if path is not tmp and target.is_relative_to(path.resolve()):
            raise StoreError(f"{given} is inside the input {path}; choose another target")
    if target.is_mount():
        raise StoreError(
            f"{given} is a mount point, which can't be swapped; name a folder inside it"
        )
    if not target.exists() or (target.is_dir() and not any(target.iterdir())):
        return
    if not is_store(target):
        raise StoreError(
            f"{given} exists and is not an extsearch store, so even {flag('--force')} won't "
            "replace it; choose another target"
        )
    if not force:
        raise StoreError(f"{given} already exists; use {flag('--force')} to replace it")
    _refuse_others(given, (*STORE_DTYPES, INDEX, INDEX_BUILD))
    check_index_folder(given)


def check_index_folder(store: Path) -> None:
    """Raises a StoreError if replacing the store's index would destroy a user's file."""
    folder = store / INDEX
    if folder.is_dir() and not folder.is_symlink():
        _refuse_others(folder, [Path(name).name for name in INDEX_DTYPES])
    elif os.path.lexists(folder):
        raise _not_ours(folder)


def _refuse_others(group: Path, members: Sequence[str]) -> None:
    for entry in group.iterdir():
        if entry.name not in (*members, ROOT, ".DS_Store"):
            raise _not_ours(entry)


def _not_ours(path: Path) -> StoreError:
    return StoreError(f"{path} is not part of the store; move it out first")


def _scratch_folder(build: Path, tmp: Path | None) -> Path:
    """Creates the scratch folder, or finds the one that a killed run left in the same place."""
    link = build / "elsewhere"
    if tmp is None:
        _remove_elsewhere(build)
        (build / "scratch").mkdir(exist_ok=True)
        return build / "scratch"
    _remove(build / "scratch")
    if not (link.is_dir() and link.readlink().parent == tmp.resolve()):
        _remove_elsewhere(build)
        # The link comes first, so that a kill can't leave a folder that nothing points to.
        link.symlink_to(tmp.resolve() / f"{_SCRATCH_PREFIX}{os.urandom(8).hex()}")
        link.readlink().mkdir(mode=0o700)
    return link.readlink()


def _remove_elsewhere(build: Path) -> None:
    """Removes the link to a scratch folder outside the build folder, and that folder if ours."""
    link = build / "elsewhere"
    if link.is_symlink():
        if link.readlink().name.startswith(_SCRATCH_PREFIX):
            _remove(link.readlink())
        link.unlink()


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


def _publish(build: Path, target: Path) -> None:
    """Moves the new store to the target, which is absent, empty, or an old store."""
    if not is_store(target):
        (build / "store").rename(target)
    elif not swap(build / "store", target):
        _remove(build / "replaced")
        target.rename(build / "replaced")
        (build / "store").rename(target)
    sync(target.parent)


def _restore(build: Path, target: Path) -> None:
    """Puts the old store back, if a run was stopped between the two renames of `_publish`."""
    if (build / "replaced").exists() and (build / "store").exists() and not target.exists():
        (build / "replaced").rename(target)


def swap(first: Path, second: Path) -> bool:
    """Exchanges two folders in one step. Returns False if the system or file system can't."""
    libc = ctypes.CDLL(None)
    if hasattr(libc, "renameat2"):
        status = libc.renameat2(_AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE)
    elif hasattr(libc, "renamex_np"):
        status = libc.renamex_np(bytes(first), bytes(second), _RENAME_SWAP)
    else:
        return False
    return bool(status == 0)


def sync(path: Path) -> None:
    """Forces a file, or a folder's list of names, to the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some file systems can't sync a folder
            raise
    finally:
        os.close(descriptor)
