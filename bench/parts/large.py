"""The first commands and the index on social 26, in 4G. Most jobs take minutes, and run once."""

import extsearch
from bench import files, graphs, harness
from bench.context import Bench
from bench.harness import EXTSEARCH
from bench.parts import commands, index

JOBS = ("convert", "top-ten", "scan", "profile", "index", "names")


def measure(bench: Bench) -> None:
    graph = graphs.large(bench.scale)
    jobs = set(JOBS) - set(bench.options.skip)
    store = bench.store(graph)
    if extsearch.open(store).info()["index_bytes"]:
        raise harness.BenchError(f"{store} has an index, which would flatter every row")
    commands.record_graph(bench, graph)
    if "convert" in jobs and not bench.options.store:
        commands.measure_convert(bench, graph)
    files.warm(store)
    top_ten = profile = None
    if "top-ten" in jobs:
        with bench.step(f"{graph.title}: top ten"):
            top_ten = commands.measure_top_ten(bench, graph, graph.memory).run
            commands.record_budget(bench, graph, "the top ten", top_ten)
    if "scan" in jobs:
        with bench.step(f"{graph.title}: scan"):
            scan = harness.query(store, *commands.scan_flags(graph), graph.memory).run
            if top_ten:
                harness.require_same("the two algorithms' answers", top_ten.output, scan.output)
            commands.record_run(bench, graph, "scan", scan)
            commands.record_budget(bench, graph, "the scan", scan)
    if "profile" in jobs:
        with bench.step(f"{graph.title}: profile"):
            profile = harness.run(*EXTSEARCH, "profile", store, "--format=jsonl", graph.memory)
            commands.record_run(bench, graph, "`profile`", profile)
            commands.record_budget(bench, graph, "profile", profile)
    if "index" in jobs:
        index.measure_large(bench, graph, profile, with_names="names" in jobs)
