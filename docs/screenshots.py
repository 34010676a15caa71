"""Photograph each page of the built-in example, for the manual."""

from benchmarks.harness import ROOT, chromium, serve, wait_until_ready
from cbvar.ui.shell import PAGES

HEIGHTS = {"decide": 740, "prices": 740, "sweeps": 1330, "evidence": 1200, "learn": 1100}

with serve() as server, chromium() as browser:
    for stem in PAGES:
        page = browser.new_page(viewport={"width": 1366, "height": HEIGHTS[stem]})
        page.goto(f"{server.url}/{stem}")
        wait_until_ready(page)
        page.wait_for_timeout(1500)  # For fonts and fades.
        page.screenshot(path=ROOT / "docs" / "images" / f"{stem}.png")
