"""The other browser tests read a page as soon as it is ready, so ready must mean drawn."""

import pytest

from benchmarks.harness import wait_until_ready

pytestmark = pytest.mark.long

# Streamlit gives a component an empty shadow root, then its markup, then its script from a blob.
LATE_MARKUP = """ShadowRoot.prototype.appendChild = function (child) {
    setTimeout(() => this.append(child), 3000);
    return child;
};"""
LATE_SCRIPT = """window.Blob = class extends Blob {
    constructor(parts, options) {
        const late = String(parts?.[0]).includes("%s");
        const pause = "await new Promise((resume) => setTimeout(resume, 4000));";
        window.heldBack ||= late;
        super(late ? [pause, ...parts] : parts, options);
    }
};"""
DELAYS = {
    "everything": LATE_MARKUP + LATE_SCRIPT % "parentElement",
    "controls": LATE_SCRIPT % "class Controls",
    "payoffs": LATE_SCRIPT % "drawPayoffs",
}


@pytest.mark.parametrize("late", DELAYS)
def test_a_ready_page_has_every_component_drawn(server, visit, late):
    page = visit(server.url)
    page.add_init_script(DELAYS[late])
    page.reload()
    wait_until_ready(page)
    parts = (".headline:not(:empty)", "#range-alpha", "path.current", "rect.rest")
    assert [part for part in parts if not page.locator(part).count()] == []
    assert page.evaluate("window.heldBack")
