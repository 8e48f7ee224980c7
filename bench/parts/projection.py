"""Joins the papers that are about the same gene, from the table of genes and papers.

With a cap on a gene's papers, the whole conversion, PageRank included, runs against DuckDB's
self-join and group-by alone. Without the cap, it gives the largest real graph that we have.
"""

import json
import shutil
import sys
from pathlib import Path

import extsearch
from bench import files, harness, real, stores
from bench.context import Bench
from bench.harness import EXTSEARCH, MIB
from bench.results import Result, relative

JOBS = ("capped", "uncapped")
_SECTION = "projection"
_BUDGET = 256  # MiB
_UNCAPPED_BUDGET = 2048
_GAMMA = 20  # as for the capped graph in the other parts

# DuckDB gets four times our memory, 32-bit ids, and leave to return rows in any order. It is not
# asked to drop repeated rows, to count shared genes or to keep the edges: it prints only their
# fingerprint. Larger ids, one packed key and sorted rows were no faster.
_DUCKDB = """
import sys, duckdb
table, cap, spill = sys.argv[1:]
settings = {"memory_limit": "1GB", "temp_directory": spill, "preserve_insertion_order": False}
db = duckdb.connect(config=settings)
db.execute("SET enable_progress_bar = false")
db.execute(f'''
    CREATE TABLE given AS SELECT * FROM read_csv(
        '{table}', delim = ' ', header = false, auto_detect = false,
        columns = {{gene: 'INTEGER', paper: 'INTEGER'}}
    );
    CREATE TABLE links AS SELECT * FROM given
    WHERE gene IN (SELECT gene FROM given GROUP BY gene HAVING count(*) <= {cap})
''')
print(*db.execute('''
    SELECT count(*), sum(low::BIGINT + high) FROM (
        SELECT a.paper AS low, b.paper AS high
        FROM links a JOIN links b ON a.gene = b.gene AND a.paper < b.paper
        GROUP BY low, high
    )
''').fetchone())
"""


def measure(bench: Bench) -> None:
    links = real.genes_and_papers(bench.options.genes)
    table = files.columns(bench.folder / "genes-and-papers.txt", *links.T)
    for job, measure_job in zip(JOBS, (_capped, _uncapped), strict=True):
        if job not in bench.options.skip:
            with bench.step(f"papers, {job}"):
                measure_job(bench, table)


def _capped(bench: Bench, table: Path) -> None:
    """Ours and DuckDB take turns, and must find the same edges."""
    cap = real.MOST_PAPERS_OF_A_GENE
    flags = ("--project=right", f"--max-group={cap}", f"--memory={_BUDGET}M")
    ours, theirs = [], []
    for _ in range(bench.repeats):
        ours.append(bench.convert(table, "capped", *flags))
        theirs.append(
            harness.run(sys.executable, "-c", _DUCKDB, table, cap, bench.folder / "spill")
        )
    their_fingerprint = [int(figure) for figure in theirs[0].output.split()]
    fingerprint = stores.fingerprint(bench.folder / "capped")
    harness.require_same("the graphs' fingerprints", fingerprint, their_fingerprint)
    run = harness.median(ours)
    job = f"papers: `--max-group {cap}` in {_BUDGET}M, with PageRank"
    result = relative(job, run, "DuckDB at 1 GB, the pairs alone", harness.median(theirs), most=1)
    bench.record(_SECTION, result.within_budget(run, _BUDGET))


def _uncapped(bench: Bench, table: Path) -> None:
    """It runs once, and prints its top ten as a table."""
    memory = f"--memory={_UNCAPPED_BUDGET}M"
    run = bench.convert(table, "uncapped", "--project=right", memory)
    folder = bench.folder / "uncapped"
    info = extsearch.open(folder).info()
    size = f"{info['vertices']:,} vertices, {info['edges']:,} edges, {info['bytes'] / MIB:,.0f} MiB"
    converted = Result("papers: no cap, in 2G, with PageRank", str(run), figure=size)
    bench.record(_SECTION, converted.within_budget(run, _UNCAPPED_BUDGET))

    question = (f"--gamma={_GAMMA}", "-k10", memory)
    top_ten = harness.run(*EXTSEARCH, "query", folder, *question, *harness.BRIEFLY)
    sizes = [json.loads(line)["size"] for line in top_ten.output.splitlines()]
    found = f"{len(sizes)} communities, of {min(sizes):,} to {max(sizes):,} papers"
    asked = Result(f"papers: no cap, the top ten at γ = {_GAMMA}", str(top_ten), figure=found)
    bench.record(_SECTION, asked.within_budget(top_ten, _UNCAPPED_BUDGET))
    print(harness.run(*EXTSEARCH, "query", folder, *question).output, flush=True)
    shutil.rmtree(folder)
