"""A running `extsearch serve`, and a browser to look at it with."""

import contextlib
import re
import shutil
import subprocess
import urllib.error
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from bench.harness import EXTSEARCH, BenchError

_WINDOW = {"width": 1360, "height": 850}  # a laptop's
_BROWSER_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
_PATIENCE_MILLISECONDS = 600_000  # a missed target should be measured, and not time out
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass(frozen=True)
class Served:
    url: str
    process_id: int

    def get(self, path: str) -> str:
        """The whole body, over a new connection. A refusal is a BenchError."""
        try:
            with _DIRECT.open(self.url + path) as response:
                return response.read().decode()
        except urllib.error.HTTPError as refusal:
            raise BenchError(f"/{path} was refused: {refusal.read().decode()}") from None

    def peak(self) -> float:
        """The most resident MiB that it has held, which only Linux tells of a running process."""
        status = Path(f"/proc/{self.process_id}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) / 1024


@contextlib.contextmanager
def serving(store: Path, *flags: str) -> Iterator[Served]:
    command = [*EXTSEARCH, "serve", str(store), "--port=0", "--quiet", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().strip()
            if not url:
                raise BenchError(f"{' '.join(command)} did not start")
            yield Served(url, process.pid)
        finally:
            process.kill()


@contextlib.contextmanager
def browsing(url: str, pixel_ratio: float = 1) -> Iterator[Page]:
    """The explorer in Chromium, once it shows its first answer."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        raise BenchError("there is no chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_BROWSER_FLAGS)
        page = browser.new_page(viewport=_WINDOW, device_scale_factor=pixel_ratio)
        page.set_default_timeout(_PATIENCE_MILLISECONDS)
        page.goto(url)
        page.locator("main[aria-busy=false]").wait_for()
        yield page
