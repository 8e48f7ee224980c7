"""Runs convert, query, compare and serve of the installed extsearch on an edge list."""

import importlib.util
import json
import re
import subprocess
import sys
import urllib.request

_QUESTION = "--gamma", "20"
_DIRECTLY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def run(*arguments: str) -> str:
    return subprocess.check_output(["extsearch", *arguments], text=True)


def fetch(url: str) -> str:
    with _DIRECTLY.open(url) as response:
        return str(response.read().decode())


def sizes(jsonl: str) -> list[int]:
    return [json.loads(line)["size"] for line in jsonl.splitlines()]


def main(edges: str) -> None:
    assert importlib.util.find_spec("converters") is None, "it must be installed under our name"
    run("convert", edges, "store")
    expected = sizes(run("query", "store", *_QUESTION, "--format=jsonl"))
    assert len(expected) == 10
    run("compare", "store", *_QUESTION)

    command = ["extsearch", "serve", "store", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            address = re.findall(r"http://[^\s/]+", server.stdout.readline())[0]
            assert sizes(fetch(f"{address}/api/query?gamma=20")) == expected
            assert "<script" in fetch(address)  # the page is put together from packaged files
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
