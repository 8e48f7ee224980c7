"""Every `sh` and `python` example in the README and docs/ runs, and every link leads somewhere."""

import base64
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.image
import networkx
import pytest

import extsearch
from extsearch.cli.app import command_group
from tests.helpers import HUNG_SECONDS, flags_in, flags_of, run

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def write_genes():
    """Stand-ins for the two-mode recipe's tables: six genes that come up in many papers."""
    genes = ["BRCA1", "BRCA2", "BARD1", "RAD51", "ATM", "TP53"]
    rows = (f"{gene}\t{paper}\n" for gene in range(len(genes)) for paper in range(100, 106))
    Path("gene-paper.tsv").write_text("gene\tpaper\n" + "".join(rows))
    names = (f"{gene}\t{name}\n" for gene, name in enumerate(genes))
    Path("gene-names.tsv").write_text("id\tname\n" + "".join(names))


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_examples(page, social, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copy(social.parent / "edges.txt", tmp_path)
    shutil.copytree(social, "store")
    Path("today.txt").write_text("1 5000\n")
    Path("h-index.csv").write_text("id,h\n" + "".join(f"{v},{v % 50}\n" for v in range(3000)))
    write_genes()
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
    rows = table.partition("Loaded")[0]
    assert "Valjean" in rows and rows in PAGES[0].read_text()


def test_the_reference_names_every_flag_and_no_other():
    reference = (ROOT / "docs/commands.md").read_text()
    prose = re.sub(r"^```.*?^```", "", reference, flags=re.DOTALL | re.MULTILINE)
    flags = {"-h", "--help", "--version", "--install-completion", "--show-completion"}
    for command in command_group().commands:
        flags |= flags_of(command)
    assert flags_in(prose) == flags


def test_a_long_flag_does_not_stand_for_a_shorter_one():
    assert flags_in("`--output F`, --no-header and top-k") == {"--output", "--no-header"}


def test_the_tutorial_shows_tables_and_a_picture_in_a_fresh_kernel(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):  # not the user's
        monkeypatch.setenv(variable, str(tmp_path / "jupyter"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    extsearch.convert(networkx.les_miserables_graph(), tmp_path / "novel")
    tutorial = examples(ROOT / "docs/tutorial.md")
    codes = [code for language, code in tutorial if language == "python"]
    # Once pyplot has been used, IPython has its own way to show a figure. There must still be one.
    codes += ["import matplotlib.pyplot as plt; plt.close(plt.figure())", "extsearch.plot(groups)"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, codes)))
    client = nbclient.NotebookClient(notebook, timeout=HUNG_SECONDS, startup_timeout=HUNG_SECONDS)
    client.execute(cwd=tmp_path)
    shown = [[out.data for out in cell.outputs if "data" in out] for cell in notebook.cells]
    (profile,), (groups,), (picture,), (), (picture_after_pyplot,) = shown
    assert "The cores" in profile["text/html"] and "Valjean" in groups["text/html"]
    for one in (picture, picture_after_pyplot):
        pixels = matplotlib.image.imread(io.BytesIO(base64.b64decode(one["image/png"])))
        assert pixels.shape[1] > 1000 and pixels.min() < 0.2  # large, and not blank
