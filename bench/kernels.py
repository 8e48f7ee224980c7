"""Loads the benchmarks' Cython kernels. They are not shipped, so they compile on first use."""

import fcntl
import importlib
from pathlib import Path
from types import ModuleType

import pyximport

_BUILD = Path(__file__).parent.parent / "build" / "bench"


def load(module: str, build: Path = _BUILD) -> ModuleType:
    """Imports the kernel named `module`, after compiling it in `build` if it has changed.

    Processes that share `build` take turns. Otherwise one could compile a C file, or load a
    library, that another has only begun to write.
    """
    build.mkdir(parents=True, exist_ok=True)
    with (build / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        importers = pyximport.install(
            build_dir=str(build), language_level=3, setup_args={"script_args": ["--quiet"]}
        )
        try:
            return importlib.import_module(module)
        finally:
            pyximport.uninstall(*importers)
