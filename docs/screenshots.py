"""Photograph each page of the built-in examples, for the manual."""

from benchmarks.harness import ROOT, chromium, serve, wait_until_ready

PICTURES = {
    "decide": ("", 640),
    "contract": ("?market=china", 660),
    "prices": ("prices?market=korea", 900),
    "sweeps": ("sweeps?model=contract", 768),
    "evidence": ("evidence", 1220),
    "learn": ("learn?learn_step=answer", 720),
}

with serve() as server, chromium() as browser:
    for name, (address, height) in PICTURES.items():
        page = browser.new_page(viewport={"width": 1366, "height": height})
        page.goto(f"{server.url}/{address}")
        wait_until_ready(page)
        page.wait_for_timeout(1500)  # For fonts and fades.
        page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")
        page.close()
