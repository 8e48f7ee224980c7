"""The tests' workers and `make demo` may all be the first to ask for a kernel."""

import fcntl
import sys

import pytest

from bench import kernels


def test_a_kernel_is_compiled_and_loaded_with_other_processes_locked_out(tmp_path, monkeypatch):
    build = tmp_path / "build"
    (tmp_path / "locked_kernel.pyx").write_text("cdef int six = 6\nanswer = six * 7\n")
    monkeypatch.syspath_prepend(tmp_path)
    import_module = kernels.importlib.import_module
    checked = []

    def import_under_the_lock(name, package=None):
        if name == "locked_kernel":
            with (build / "lock").open() as other, pytest.raises(BlockingIOError):
                fcntl.flock(other, fcntl.LOCK_SH | fcntl.LOCK_NB)
            checked.append(name)
        return import_module(name, package)

    monkeypatch.setattr(kernels.importlib, "import_module", import_under_the_lock)
    assert kernels.load("locked_kernel", build).answer == 42
    assert checked == ["locked_kernel"]
    with (build / "lock").open() as other:
        fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
    del sys.modules["locked_kernel"]


def test_no_kernel_can_be_compiled_without_the_lock(tmp_path, monkeypatch):
    kernels.load("bench._generate")
    (tmp_path / "unlocked_kernel.pyx").write_text("answer = 42\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ModuleNotFoundError):
        import unlocked_kernel  # noqa: F401
