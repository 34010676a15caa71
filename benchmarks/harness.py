"""A server on loopback and a headless Chromium. The browser tests use them too."""

import contextlib
import http.client
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
APP = (sys.executable, "-m", "cbvar", "app", "--port")


class Server(NamedTuple):
    url: str
    pid: int
    log: Path


@contextlib.contextmanager
def serve(
    command: Sequence[str] = APP, *more: str, folder: Path = ROOT, cache: Path | None = None
) -> Iterator[Server]:
    """Run `command`, then a free port, then `more`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as scratch, (Path(scratch) / "log").open("w") as log:
        settings = {"STREAMLIT_SERVER_HEADLESS": "true", "CBVAR_CACHE_DIR": str(cache or scratch)}
        process = subprocess.Popen(
            [*command, str(port), *more],
            cwd=folder,
            env=os.environ | settings,
            stdout=log,
            stderr=log,
        )
        try:
            deadline = time.monotonic() + 60
            while not _answers(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{Path(log.name).read_text()}")
                time.sleep(0.1)
            yield Server(f"http://127.0.0.1:{port}", process.pid, Path(log.name))
        finally:
            process.kill()
            process.wait()


def _answers(port: int) -> bool:
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=5)) as connection:
        try:
            connection.request("GET", "/_stcore/health")
            return connection.getresponse().status == 200
        except OSError:
            return False


def find_chromium() -> str | None:
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=quiet)


def wait_until_ready(page: Page) -> None:
    """The script has ended, and every chart and control is drawn.

    A component starts empty and gets its markup before its script, so each must show what its
    script writes: a headline or a plot.
    """
    page.wait_for_function(
        """() => document.querySelector('[data-test-script-state="notRunning"] .js-plotly-plot')
            && !document.querySelector('[data-testid="stSkeleton"], [data-stale="true"]')
            && !document.querySelector('.cbvar-ahead')
            && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
                .every((chart) => chart.querySelector('.main-svg'))
            && [...document.querySelectorAll('[data-testid="stBidiComponentIsolated"]')]
                .every((host) => host.shadowRoot?.querySelector('.headline:not(:empty), svg *'))""",
        timeout=90_000,
    )
