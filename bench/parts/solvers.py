"""Runs bench/solvers.py, on the first WebGraph file among --files if there is one."""

import subprocess
import sys

from bench.context import Bench


def measure(bench: Bench) -> None:
    webgraphs = [file for file in bench.options.files if file.endswith(".graph")]
    command = [sys.executable, "-m", "bench.solvers", *webgraphs[:1], "--tmp", str(bench.folder)]
    subprocess.run(command, check=True)
