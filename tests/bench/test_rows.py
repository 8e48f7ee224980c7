"""Rows, their targets, and how they reach a page."""

import os
import re
import sys

import pytest

from bench import __main__ as entry
from bench import chart, graphs, harness, pages, results
from bench.parts import commands, earlier, growth, index, questions
from tests.helpers import svg_texts


@pytest.fixture
def table(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Before.\n<!-- a -->\n<!-- /a -->\nBetween.\n<!-- b -->\nkept\n<!-- /b -->\n")
    return pages.Table("a", ["graph", "one", "two"], page)


def test_a_row_replaces_its_namesake_and_leaves_the_rest(table):
    for row in (["words: x", "1", ""], ["words: y", "2", "3"], ["words: x", "4", ""]):
        table.merge(row, graphs.position)
    assert table.rows() == [["words: x", "4", ""], ["words: y", "2", "3"]]
    text = table.page.read_text()
    assert text.startswith("Before.\n<!-- a -->\n| graph | one | two |\n")
    assert text.endswith("|\n<!-- /a -->\nBetween.\n<!-- b -->\nkept\n<!-- /b -->\n")


def test_a_cell_that_was_not_measured_is_kept(table):
    table.merge(["papers", "1", None], graphs.position)
    assert table.rows() == [["papers", "1", ""]]
    table.merge(["papers", None, "2"], graphs.position)
    assert table.rows() == [["papers", "1", "2"]]


def test_real_graphs_come_first_whatever_ran_first(table):
    names = ["papers, with names: x", "words", "email-Enron", "social 9", "social 26", "R-MAT 21"]
    for name in reversed(names):
        table.merge([name, "", ""], graphs.position)
    assert [row[0] for row in table.rows()] == names


def test_the_pages_have_every_section_that_a_part_writes():
    sources = "".join(path.read_text() for path in pages.ROOT.glob("bench/parts/*.py"))
    recorded = set(re.findall(r'(?:bench\.record\(\s*|_SECTION = )"(\w+)"', sources))
    assert recorded == set(results.SECTIONS)
    tables = [commands.GRAPHS, commands.COMMANDS, commands.IN_BUDGET, commands.README, index.TABLE]
    tables += [pages.Table(section, list(columns)) for section, columns in results.SECTIONS.items()]
    for table in tables:
        text = table.page.read_text()
        assert f"<!-- {table.section} -->\n{pages.table(table.header, [])}\n" in text
        assert f"<!-- /{table.section} -->" in text and "<!-- machine -->\n" in text


def test_the_chart_is_drawn_from_the_recorded_rows(tmp_path):
    page = tmp_path / "page.md"
    graph = pages.table(commands.GRAPHS.header, [["big", "9", "843,000,000", "1 MiB", "2"]])
    row = ["big", "1,200 s, 9 MiB", "250 ms, 9 MiB", "1%", "", "2.5 s, 9 MiB"]
    times = pages.table(commands.COMMANDS.header, [row])
    page.write_text(
        f"<!-- graphs -->\n{graph}\n<!-- /graphs -->\n"
        f"<!-- commands -->\n{times}\n<!-- /commands -->\n"
    )
    (axes,) = chart.draw(page, tmp_path / "chart.svg").axes
    drawn = {line.get_label(): list(line.get_xdata()) for line in axes.lines}
    assert drawn == {"convert": [1200], "top ten": [0.25], "scan": [], "profile": [2.5]}
    assert "843M edges" in svg_texts(tmp_path / "chart.svg")


def test_a_target_is_missed_by_time_or_by_memory():
    run = harness.Run(seconds=2, peak=300, output="", messages="", status=0, bytes_read=0)
    assert results.relative("job", run, "other", 1.0, most=2).met
    assert not results.relative("job", run, "other", 0.9, most=2).met
    assert not results.faster("job", run, "other", 7.0, least=4).met
    quick = results.faster("job", run, "other", 8.0, least=4)
    assert quick.within_budget(run, 300).met
    assert quick.within_budget(run, 299).cells()[-1] == "at least 4×, within budget: **missed**"


def test_answers_agree_but_for_rounding_and_new_fields():
    old = '{"influence": 0.5, "size": 3}\n'
    assert earlier.agree('{"influence": 0.5000001, "size": 3, "gamma": 2}\n', old)
    for other in ('{"influence": 0.51, "size": 3}\n', '{"influence": 0.5, "size": 4}\n', ""):
        assert not earlier.agree(other, old)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_crashed_part_fails_the_run_and_the_next_still_runs(monkeypatch, capfd):
    def miss(bench):
        bench.record(None, results.relative("slow job", 2.0, "other", 1.0, most=1))

    monkeypatch.setattr(growth, "measure", lambda _: os._exit(3))
    monkeypatch.setattr(questions, "measure", miss)
    monkeypatch.setattr(harness.compileall, "compile_dir", lambda *_, **__: None)
    monkeypatch.setattr(sys, "argv", ["bench", "growth", "questions"])
    assert entry.main() == 1
    summary = capfd.readouterr().out.partition("Missed or failed:")[2]
    assert "growth: its process ended with status 3" in summary and "slow job" in summary
