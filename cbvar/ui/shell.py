"""What is around every page: navigation, styles and the address bar."""

import importlib.resources

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from cbvar.ui import address, display, inputs, missing, session

# Each address is its file's stem, which is what a cold server routes by.
PAGES = {
    "decide": "Decide",
    "prices": "Prices and bond",
    "sweeps": "Sweeps",
    "evidence": "Evidence",
    "learn": "Learn",
}
_STYLE, _SCRIPT = (
    importlib.resources.files(__package__).joinpath(name).read_text("utf-8")
    for name in ("shell.css", "history.js")
)


def run_app() -> None:
    page = _navigation()
    st.set_page_config(page_title=f"{page.title} · cbvar", page_icon="📈", layout="wide")
    st.html(f"<style>{_STYLE}</style>")
    st.container(key="script").html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
    address.read_once()
    with st.container(key="notices"):
        display.messages("top")
        editing = page.title == PAGES["prices"]
        for why in () if editing else inputs.left_on(PAGES["prices"]):
            display.cautions([f"An entry on Prices and bond is not in this answer. {why}"])
        if lacking := session.missing():
            missing.notice(lacking, with_upload=not editing)
    if editing or not lacking:
        st.session_state.update(routed=True, page=page.title)
        page.run()
    address.write()


def enter() -> None:
    """Start a page. A cold server runs a deep link's page without app.py, so do its work here."""
    if not st.session_state.pop("routed", False):
        run_app()
        st.stop()


def _navigation() -> StreamlitPage:
    pages = [st.Page(f"pages/{stem}.py", title=title) for stem, title in PAGES.items()]
    pages[0] = st.Page("pages/decide.py", title=PAGES["decide"], url_path="home", default=True)
    # The home page's own address is "/". This answers to its name as well.
    alias = st.Page(_go_home, title=PAGES["decide"], url_path="decide", visibility="hidden")
    return st.navigation([*pages, alias], position="top")


def _go_home() -> None:
    st.switch_page("pages/decide.py")
