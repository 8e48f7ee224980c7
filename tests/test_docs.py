"""The README and docs/: examples run and print what is shown, and links lead somewhere.

Every `sh` and `python` block runs, page by page, in a folder that has the tutorial's graph. A
`text` block directly after one is its output. Commands that can't run here are in `text` blocks.
"""

import base64
import contextlib
import io
import itertools
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from unittest import mock

import matplotlib.image
import networkx
import pytest

import extsearch
from docs.tools import reference
from extsearch.base.budget import Budget
from extsearch.cli import run as run_command
from extsearch.cli.app import command_group
from tests.helpers import HUNG_SECONDS, flags_in, flags_of

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]

EXAMPLE = re.compile(
    r"^```(?P<language>sh|python)\n(?P<code>.*?)^```\n(?:\n```text\n(?P<output>.*?)^```)?",
    re.DOTALL | re.MULTILINE,
)
# A line that is one extsearch command, and needs no shell.
PLAIN_COMMAND = re.compile(r"^extsearch ([^|<>$#\n]*)\n", re.MULTILINE)
# Times, memory and compressed sizes differ between machines.
MEASUREMENT = re.compile(r"[\d.,]+ (m?s|[KMG]iB|bytes)\b")
# The outside data of these commands is not in the repository. They run on stand-ins.
STAND_IN_STORES = ("genes/", "marvel/", "teams/")


def name_of(page):
    return str(page.relative_to(ROOT))


def examples(page):
    return list(EXAMPLE.finditer(page.read_text()))


def write_stand_ins():
    """Tables with the columns of the recipes' outside data: six genes, and five heroes."""
    genes = ["BRCA1", "BRCA2", "BARD1", "RAD51", "ATM", "TP53"]
    rows = (f"{gene}\t{paper}\n" for gene in range(len(genes)) for paper in range(100, 106))
    Path("gene-paper.tsv").write_text("gene\tpaper\n" + "".join(rows))
    names = (f"{gene}\t{name}\n" for gene, name in enumerate(genes))
    Path("gene-names.tsv").write_text("id\tname\n" + "".join(names))
    pairs = itertools.combinations(["Hawk", "Thor", "Vision", "Wasp", "Storm"], 2)
    rows = (f"{one},{other},120\n" for one, other in pairs)
    Path("marvel-unimodal-edges.csv").write_text("Source,Target,Weight\n" + "".join(rows))


def run_shell(code):
    """Run a block. Plain extsearch commands run in this process, which is far quicker."""
    for place, part in enumerate(PLAIN_COMMAND.split(code.replace("\\\n", ""))):
        if place % 2:
            with mock.patch.object(Budget, "for_process", Budget.of):
                assert run_command(shlex.split(part)) == 0, sys.stdout.getvalue()
        elif part.strip():
            done = subprocess.run(
                ["bash", "-eo", "pipefail", "-c", part],
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            assert done.returncode == 0, done.stdout
            print(done.stdout, end="")


def output_of(example, names):
    """What a terminal would show. Python examples share the variables in `names`."""
    terminal = io.StringIO()
    with contextlib.redirect_stdout(terminal), contextlib.redirect_stderr(terminal):
        if example["language"] == "python":
            exec(example["code"], names)
        else:
            run_shell(example["code"])
    return terminal.getvalue()


def comparable(output):
    """Its lines, without measurements, and without the last digits of a float's repr."""
    output = re.sub(r"(\.\d{6})\d+", r"\1", MEASUREMENT.sub("...", output))
    return [line.rstrip() for line in output.splitlines()]


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=name_of)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("COLUMNS", "80")
    if "extsearch convert novel.txt novel/" not in page.read_text():
        networkx.write_edgelist(networkx.les_miserables_graph(), "novel.txt", data=False)
        extsearch.convert("novel.txt", "novel")
    write_stand_ins()
    names = {}
    for example in examples(page):
        printed = output_of(example, names)
        if any(store in example["code"] for store in STAND_IN_STORES):
            assert re.search(r"^ +1 .*(BRCA1|Thor)", printed, re.MULTILINE), printed
        elif example["output"]:
            assert comparable(printed) == comparable(example["output"])


def anchors_of(page):
    """As GitHub and the site make them from the headings."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.DOTALL | re.MULTILINE)
    headings = re.findall(r"^#+ (.*)", prose.lower(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


def test_the_contents_and_the_site_list_every_page():
    contents = DOCS / "README.md"
    listed = {DOCS / file for file in re.findall(r"\]\((.*?\.md)\)", contents.read_text())}
    in_the_site = {
        DOCS / file for file in re.findall(r"\S+\.md", (ROOT / "mkdocs.yml").read_text())
    }
    assert listed | {contents} == in_the_site == set(DOCS.rglob("*.md"))


@pytest.mark.parametrize("page", reference.PAGES, ids=name_of)
def test_the_generated_reference_is_up_to_date(page):
    assert page.read_text() == reference.PAGES[page](), "run `python -m docs.tools.reference`"


def test_each_section_of_the_reference_names_all_its_command_s_flags():
    sections = re.split(r"^## (.*)", reference.commands_page(), flags=re.MULTILINE)
    text_of = dict(zip(sections[1::2], sections[2::2], strict=True))
    for command in command_group().commands:
        assert flags_of(command) <= flags_in(text_of[command])


def test_a_long_flag_does_not_stand_for_a_shorter_one():
    assert flags_in("`--output F`, --no-header and top-k") == {"--output", "--no-header"}


def test_the_tutorial_shows_tables_and_a_picture_in_a_fresh_kernel(tmp_path, monkeypatch):
    import nbclient
    import nbformat

    for variable in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):  # not the user's
        monkeypatch.setenv(variable, str(tmp_path / "jupyter"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    extsearch.convert(networkx.les_miserables_graph(), tmp_path / "novel")
    tutorial = examples(DOCS / "tutorial.md")
    codes = [example["code"] for example in tutorial if example["language"] == "python"]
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
