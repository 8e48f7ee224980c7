"""How long Ctrl-C takes, sent at moments spread over long commands. Exits 1 if over a second."""

import signal
import subprocess
import sys
import time

from bench import harness
from bench.harness import EXTSEARCH


def slowest_stop(command: tuple[object, ...], seconds: float, tries: int) -> float:
    delays = []
    for moment in range(1, tries + 1):
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            [*EXTSEARCH, *map(str, command)], stdout=quiet, stderr=quiet
        ) as child:
            time.sleep(seconds * moment / (tries + 1))
            child.send_signal(signal.SIGINT)
            sent = time.perf_counter()
            if child.wait():
                delays.append(time.perf_counter() - sent)
    return max(delays)


def main() -> int:
    parser = harness.options(__doc__)
    parser.add_argument("--scale", type=int, default=22)
    parser.add_argument("--tries", type=int, default=8)
    given = parser.parse_args()
    with harness.workspace(given.tmp) as folder:
        edges = harness.graph_file(folder / "edges.txt", "rmat", given.scale)
        convert = "convert", edges, folder / "store", "--force"
        scan = "query", folder / "store", "--gamma", 20, "--algorithm", "online-all"
        commands = {
            "convert": (convert, harness.run(*EXTSEARCH, *convert).seconds),
            "online-all": (scan, harness.run(*EXTSEARCH, *scan).seconds),
            "global truss": ((*scan, "--cohesion", "truss"), 12),
        }
        delays = {name: slowest_stop(*run, given.tries) for name, run in commands.items()}
    print(*(f"{name}: at most {delay:.2f} s" for name, delay in delays.items()), sep="\n")
    return int(max(delays.values()) > 1)


if __name__ == "__main__":
    sys.exit(main())
