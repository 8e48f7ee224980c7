"""Real processes and real signals: the target is always one whole store, and nothing is left."""

import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import extsearch
from extsearch.store import publish
from extsearch_converters.stages import pipeline
from tests.helpers import CLIQUE, COMMAND, cli, files_in, skewed_edges, write_edges


class Scene:
    """An old store at the target, and what a conversion should put there."""

    def __init__(self, folder):
        self.edges = write_edges(folder / "edges.txt", skewed_edges(4000, 500))
        self.home, self.tmp, self.pristine = folder / "home", folder / "tmp", folder / "old"
        self.target = self.home / "store"
        self.inputs = [self.edges]
        self.tmp.mkdir()
        extsearch.convert(CLIQUE, self.pristine)
        extsearch.convert(self.edges, folder / "new")
        self.old, self.new = files_in(self.pristine), files_in(folder / "new")

    def interrupt(self, name, change, *flags):
        shutil.rmtree(self.home, ignore_errors=True)
        shutil.copytree(self.pristine, self.target)
        command = [sys.executable, "-m", "tests.interrupted", name, str(change), "convert"]
        return subprocess.run(
            [*command, *self.inputs, self.target, "--force", "--threads", "2", *flags],
            capture_output=True,
            text=True,
            cwd=Path(__file__).parents[2],
        )

    def changes(self, *flags):
        return int(self.interrupt("SIGKILL", 0, *flags).stdout)

    def assert_tidy(self):
        assert os.listdir(self.home) == ["store"] and os.listdir(self.tmp) == []


@pytest.fixture
def scene(tmp_path):
    return Scene(tmp_path)


def test_sigkill_at_every_stage_then_resume(scene, caplog):
    caplog.set_level("INFO", "extsearch")
    outcomes = set()
    for change in range(1, scene.changes("--tmp", scene.tmp), 3):
        assert scene.interrupt("SIGKILL", change, "--tmp", scene.tmp).returncode == -signal.SIGKILL
        assert files_in(scene.target) in (scene.old, scene.new)
        outcomes.add(files_in(scene.target) == scene.new)
        extsearch.convert(scene.edges, scene.target, force=True, tmp=scene.tmp)
        assert files_in(scene.target) == scene.new
        scene.assert_tidy()
    assert outcomes == {False, True}
    for stage in ("number", "split", "sort", "rank"):
        assert f"after its {stage} stage" in caplog.text


def test_a_killed_update_in_place_leaves_the_old_or_the_new_with_its_index(scene, tmp_path):
    extsearch.open(scene.pristine).index()
    gone = tmp_path / "gone.txt"
    gone.write_text("4\n")
    both = [scene.pristine, scene.edges]
    updated = extsearch.convert(both, tmp_path / "updated", without_vertices=gone, index=True)
    old, new = files_in(scene.pristine), files_in(tmp_path / "updated")
    scene.inputs.insert(0, scene.target)
    flags = "--without-vertices", gone
    last = scene.changes(*flags)
    outcomes = set()
    for change in [*range(20, last, last // 4), last - 1]:
        assert scene.interrupt("SIGKILL", change, *flags).returncode == -signal.SIGKILL
        assert files_in(scene.target) in (old, new)
        outcomes.add(files_in(scene.target) == new)
        again = extsearch.convert(scene.inputs, scene.target, without_vertices=gone, force=True)
        assert again.edges == updated.edges and again.info()["index"]
        scene.assert_tidy()
    assert outcomes == {False, True}


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_polite_signal_leaves_nothing(scene, name):
    last = scene.changes()
    for change in [*range(1, last, 23), last - 12, last - 1]:
        done = scene.interrupt(name, change)
        assert done.returncode == 128 + signal.Signals[name]
        assert done.stderr.endswith(f"stopped by {name}\n") and "Traceback" not in done.stderr
        assert files_in(scene.target) in (scene.old, scene.new)
        scene.assert_tidy()


def test_a_resumed_conversion_does_not_read_its_input_again(scene, monkeypatch):
    scene.interrupt("SIGKILL", 40)
    monkeypatch.setattr(pipeline, "ingest", None)
    extsearch.convert(scene.edges, scene.target, force=True, memory="1G", threads=1)
    assert files_in(scene.target) == scene.new


@pytest.mark.parametrize("change", ["input", "weights", "no tmp"])
def test_another_jobs_scratch_is_not_resumed(scene, tmp_path, change):
    scene.interrupt("SIGKILL", 40, "--tmp", scene.tmp)
    options = {"tmp": scene.tmp}
    assert any(scene.tmp.glob("*/journal"))
    if change == "input":
        stat = scene.edges.stat()
        scene.edges.write_text(scene.edges.read_text().replace("7", "8"))
        # Only the time of the change gives it away, and a file system's clock may tick slowly.
        while True:
            os.utime(scene.edges, ns=(stat.st_atime_ns, stat.st_mtime_ns))
            if scene.edges.stat().st_ctime_ns != stat.st_ctime_ns:
                break
    else:
        options = {**options, "weights": "degree"} if change == "weights" else {}
    for target in (scene.target, tmp_path / "fresh"):
        extsearch.convert(scene.edges, target, force=True, **options)
    assert files_in(scene.target) == files_in(tmp_path / "fresh")
    scene.assert_tidy()


def test_without_an_atomic_swap_the_next_run_restores_the_old_store(scene, monkeypatch):
    build = scene.home / ".store.extsearch-build"
    shutil.copytree(scene.pristine, build / "replaced")
    (build / "store").mkdir()
    with pytest.raises(extsearch.StoreError) as refusal:
        extsearch.convert(scene.edges, scene.target)
    assert "--force" in refusal.value.args[0]
    assert files_in(scene.target) == scene.old
    monkeypatch.setattr(publish, "swap", lambda *_: False)
    extsearch.convert(scene.edges, scene.target, force=True)
    assert files_in(scene.target) == scene.new
    scene.assert_tidy()


@pytest.mark.parametrize("largest_file", [100, 5000, 20_000])
def test_a_full_disk_keeps_the_old_store(scene, largest_file):
    shutil.copytree(scene.pristine, scene.target)

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

    done = cli("convert", scene.edges, scene.target, "--force", status=1, preexec_fn=limit)
    assert "free space" in done.stderr
    assert files_in(scene.target) == scene.old
    scene.assert_tidy()


def test_two_conversions_do_not_mix_and_a_stalled_pipe_can_be_stopped(scene):
    command = [*COMMAND, "convert", "-", scene.target]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as first:
        # No pipe holds this much, so the write ends only once the conversion is reading.
        first.stdin.write(b"1 2\n" * 2**20)
        first.stdin.flush()
        assert "another conversion" in cli("convert", scene.edges, scene.target, status=1).stderr
        first.terminate()
        assert first.wait() == 128 + signal.SIGTERM
    assert not scene.target.exists()


def test_force_replaces_only_a_store(scene, tmp_path):
    (tmp_path / "photos").mkdir()
    (tmp_path / "photos/zarr.json").write_text('{"zarr_format": 3, "node_type": "group"}')
    inside = shutil.copy(scene.edges, scene.pristine)
    before = files_in(tmp_path)
    for source, target, words in (
        (scene.edges, tmp_path / "photos", "not an extsearch store"),
        (CLIQUE, scene.edges, "not an extsearch store"),
        (inside, scene.pristine, "in use"),
        (tmp_path / "photos", tmp_path / "photos", "not an extsearch store"),
        (scene.edges, scene.pristine, "edges.txt is not part of the store"),
    ):
        with pytest.raises(extsearch.StoreError, match=words):
            extsearch.convert(source, target, force=True)
    assert files_in(tmp_path) == before


def test_a_search_of_a_store_that_gets_replaced_fails_clearly(social, tmp_path):
    shutil.copytree(social, tmp_path / "store")
    search = extsearch.open(tmp_path / "store").search(3, None)
    next(search)
    extsearch.convert(social.parent / "edges.txt", tmp_path / "store", weights="degree", force=True)
    with pytest.raises(extsearch.StoreError, match="was replaced"):
        list(search)
