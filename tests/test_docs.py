"""Every `sh` and `python` example in the README and docs/ runs, and every link leads somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import networkx
import pytest

import extsearch
from tests.helpers import run
from tests.test_compatibility import FLAGS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_examples(page, social, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copy(social.parent / "edges.txt", tmp_path)
    shutil.copytree(social, "store")
    Path("today.txt").write_text("1 5000\n")
    Path("h-index.csv").write_text("id,h\n" + "".join(f"{v},{v % 50}\n" for v in range(3000)))
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
        else:
            done = subprocess.run(["bash", "-eo", "pipefail", "-c", code], capture_output=True)
            assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()


def test_the_readme_shows_what_its_example_prints(tmp_path):
    store = extsearch.convert(networkx.les_miserables_graph(), tmp_path / "novel")
    table = run("query", store.address, "--gamma=4", "--disjoint", "-k", 3).stdout
    assert table.partition("Loaded")[0] in PAGES[0].read_text()


def test_the_reference_names_every_flag():
    reference = (ROOT / "docs/commands.md").read_text()
    assert [
        flag for flags in FLAGS.values() for flag in flags.split() if flag not in reference
    ] == []
