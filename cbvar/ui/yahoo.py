"""Fetching prices from Yahoo Finance, with progress shown."""

import streamlit as st

from cbvar.case.presets import PAPER_SYMBOL, paper_case
from cbvar.errors import quote
from cbvar.prices import yahoo
from cbvar.prices.series import Prices
from cbvar.prices.yahoo_cache import fetch_prices
from cbvar.ui import display, session


def fetch(symbol: str) -> Prices:
    with st.spinner(display.plain(f"Asking Yahoo for {quote(symbol)}…"), show_time=True):
        return fetch_prices(symbol)


def symbol_form() -> None:
    with st.form("yahoo", border=False):
        text = st.text_input(
            "Yahoo symbol, or a company's name", placeholder="AAPL, 000660.KS, Hynix", key="symbol"
        )
        with st.container(horizontal=True):
            fetching = st.form_submit_button("Fetch", type="primary", key="fetch")
            searching = st.form_submit_button("Find by name", key="search")
    with display.guard():
        if fetching or searching:
            st.session_state["symbols"] = {}
        if searching or (fetching and yahoo.korean_symbols(text)):
            with st.spinner("Asking Yahoo…", show_time=True):
                st.session_state["symbols"] = yahoo.find_symbols(text)
        elif fetching:
            _load(text)
    for symbol, name in st.session_state.get("symbols", {}).items():
        if st.button(display.plain(f"{symbol} · {name}"), key=f"symbol:{symbol}"):
            with display.guard():
                _load(symbol)


def paper_button(key: str) -> None:
    if st.button(f"Fetch Hynix ({PAPER_SYMBOL}) and use the paper's bond", key, type="primary"):
        with display.guard():
            session.replace(paper_case(fetch(PAPER_SYMBOL)))
            st.rerun()


def _load(symbol: str) -> None:
    session.load_prices(fetch(symbol))
    st.session_state["symbols"] = {}
    st.rerun()
