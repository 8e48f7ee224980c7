"""A conversion resumes from whatever a kill leaves, and starts afresh after what a power cut may.

A kill leaves the scratch folder as it was at that moment. So one conversion's folder is copied each
time that a file appears in it, and a test puts a copy back before it converts again.
"""

import itertools
import logging
from dataclasses import dataclass
from pathlib import Path

import pytest

import extsearch
from extsearch_converters.stages import pipeline
from extsearch_converters.stages.scratch.files import ArrayWriter
from extsearch_converters.stages.settings import settings
from tests.helpers import files_in, skewed_edges, write_edges

STAGES = ["read", "number", "split", "sort", "weigh", "rank", "renumber"]


@dataclass
class Run:
    edges: Path
    options: dict
    store: dict  # each of these folders is its files' bytes, by name
    moments: list  # the scratch folder, whenever a file had just appeared
    after: dict  # the same, at the end of each stage

    def resume(self, scratch, folder):
        """Convert again, over this scratch folder. Returns the store."""
        place = folder / ".store.extsearch-build/scratch"
        place.mkdir(parents=True)
        for name, content in scratch.items():
            (place / name).write_bytes(content)
        extsearch.convert(self.edges, folder / "store", threads=1, **self.options)
        return files_in(folder / "store")


def record(edges, folder, stages=STAGES, **options):
    moments, ends, finish = [], [], ArrayWriter.finish

    def finish_and_copy(writer):
        finish(writer)
        moments.append(files_in(folder / ".store.extsearch-build/scratch"))
        if writer._path.name == "journal":
            ends.append(moments[-1])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(settings, "piece", 500)
        patch.setattr(ArrayWriter, "finish", finish_and_copy)
        extsearch.convert(edges, folder / "store", threads=1, **options)
    after = dict(zip(stages, ends, strict=True))
    return Run(edges, options, files_in(folder / "store"), moments, after)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    rows = (f"{u} {v} {(u + v) % 7 / 4}\n" for u, v in skewed_edges(1000, 100))
    (folder / "edges").write_text("".join(rows))
    return record(folder / "edges", folder)


@pytest.fixture(scope="module")
def earlier_run(run, tmp_path_factory):
    """Of the same job, so that only the checksums tell its files apart."""
    return record(run.edges, tmp_path_factory.mktemp("earlier"))


@pytest.fixture(autouse=True)
def all_notes(caplog):
    caplog.set_level(logging.INFO, "extsearch")


@pytest.mark.parametrize("stage", STAGES)
def test_sound_files_are_resumed(run, stage, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(pipeline, "ingest", None)
    assert run.resume(run.after[stage], tmp_path) == run.store
    assert f"after its {stage} stage" in caplog.text


def test_edge_weights_and_directions_are_resumed(run, tmp_path, monkeypatch):
    flows = record(run.edges, tmp_path, directed=True, edge_weights=3)
    assert run.resume(flows.after["weigh"], tmp_path / "plain") == run.store != flows.store
    monkeypatch.setattr(pipeline, "ingest", None)
    for stage in ("read", "split", "sort", "rank"):
        assert flows.resume(flows.after[stage], tmp_path / stage) == flows.store


JOBS = {
    "projection": (["group", "project", "weigh", "rank", "split"], {"project": "left"}),
    "everything": (
        ["group", "project", "edge removal", "recount", *STAGES[1:]],
        {
            "project": "left",
            "edge_weights": "shared",
            "without": "ended",
            "without_vertices": "gone",
        },
    ),
    "removal": (
        ["edge removal", "vertex removal", "recount", *STAGES[1:]],
        {"without": "ended", "without_vertices": "gone"},
    ),
}


@pytest.mark.parametrize("job", JOBS)
def test_projections_and_removals_resume_from_any_moment(job, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    stages, options = JOBS[job]
    if "project" in options:
        rows = [(vertex, (vertex * step) % 41) for vertex in range(60) for step in (1, 7, 11)]
    else:
        rows = skewed_edges(3000, 400)
    write_edges(tmp_path / "ended", [*rows[::2], *itertools.combinations(range(0, 400, 5), 2)])
    (tmp_path / "gone").write_text("3\n17\n")
    run = record(write_edges(tmp_path / "rows", rows), tmp_path, ["read", *stages], **options)
    summary = caplog.messages[-1]
    monkeypatch.setattr(pipeline, "ingest", None)
    first, last = (run.moments.index(run.after[stage]) for stage in ("read", stages[3]))
    for number in range(first, last + 1, 1 + (last - first) // 25):
        caplog.clear()
        assert run.resume(run.moments[number], tmp_path / str(number)) == run.store
        assert "resuming" in caplog.text and caplog.messages[-1] == summary


# Each takes a file's content, that of another file, and that of its namesake in an earlier run.
DAMAGE = {
    "zeroed": lambda own, other, earlier: bytes(len(own)),
    "zeroed but for its checksum": lambda own, other, earlier: bytes(len(own) - 4) + own[-4:],
    "emptied": lambda own, other, earlier: b"",
    "cut": lambda own, other, earlier: own[: len(own) // 2],
    "cut before its checksum": lambda own, other, earlier: own[:-12] + own[-4:],
    "grown": lambda own, other, earlier: own[:-4] + bytes(8) + own[-4:],
    "flipped": lambda own, other, earlier: bytes([own[0] ^ 1]) + own[1:],
    "rotated": lambda own, other, earlier: own[8:-4] + own[:8] + own[-4:],
    "swapped": lambda own, other, earlier: other,
    "stale": lambda own, other, earlier: earlier,
}


@pytest.mark.parametrize("kind", DAMAGE)
@pytest.mark.parametrize(
    ("stage", "name", "other"),
    [
        ("read", "pairs-0", "pairs-1"),
        ("sort", "tiles-0", "tiles-1"),
        ("renumber", "by-rank", "by-id"),
        ("split", "journal", "ids"),
    ],
)
def test_damage_starts_it_afresh(run, earlier_run, stage, name, other, kind, tmp_path, caplog):
    scratch = dict(run.after[stage])
    scratch[name] = DAMAGE[kind](scratch[name], scratch[other], earlier_run.after[stage][name])
    assert run.resume(scratch, tmp_path) == run.store
    assert "resuming" not in caplog.text
    assert name == "journal" or f"{name} is damaged; starting afresh" in caplog.text


@pytest.mark.parametrize("stage", ["read", "split", "renumber"])
def test_any_file_may_be_lost(run, stage, tmp_path):
    for lost in run.after[stage]:
        scratch = {name: content for name, content in run.after[stage].items() if name != lost}
        assert run.resume(scratch, tmp_path / lost) == run.store, lost


def test_the_journal_and_the_files_may_be_from_different_moments(run, tmp_path):
    ever = {name: content for moment in run.moments for name, content in moment.items()}
    folders = [run.after["number"], run.moments[-4], ever]
    for stage in ("read", "split", "sort", "renumber"):
        for number, files in enumerate(folders):
            scratch = {**files, "journal": run.after[stage]["journal"]}
            assert run.resume(scratch, tmp_path / f"{stage}{number}") == run.store
