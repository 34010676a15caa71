"""Keeping the address bar a link to the case."""

import contextlib

import streamlit as st

from cbvar.case.link import apply_link, link_lacks, to_link
from cbvar.case.presets import example_case, with_prices
from cbvar.errors import InputError, quote
from cbvar.ui import display, session
from cbvar.ui.yahoo import fetch


def read_once() -> None:
    """Start a new visitor on the link's case, the prepared one, or the example."""
    if "case" in st.session_state:
        return
    link, prepared = st.query_params.to_dict(), None
    with display.guard("top"):
        prepared = session.prepared_case()
    base, source = prepared or example_case(), link.get("prices")
    lacking = None
    if "symbol" in link:
        try:
            base = with_prices(base, fetch(link["symbol"]))
        except InputError as error:
            lacking = f"The link's prices could not be fetched. {error}"
    elif source == "example":
        base = example_case()
    elif source == "file" or (source == "prepared" and not prepared):
        lacking = "This link lacks its prices, which came from a file."
    elif source not in (None, "prepared"):
        lacking = f"The link names unknown prices, {quote(source)}."
    linked, problems = apply_link(base, link)
    for problem in problems:
        display.tell("top", "warning", problem)
    session.replace(base if lacking else linked)
    if lacking:
        session.wait(session.Waiting(linked, link))
        display.tell("top", "warning", lacking)


def write() -> None:
    # A reload must not lose the terms that are still waiting for their prices.
    terms = session.waiting()
    link = (terms and terms.link) or _link()
    if st.query_params.to_dict() != link:
        st.query_params.from_dict(link)


def link_note() -> str:
    if lacking := link_lacks(session.case(), _link()):
        return (
            f"The address bar links to this bond and these settings, but the link lacks "
            f"{' and '.join(lacking)}. Send the case file for those."
        )
    return "The address bar is a link to this case: copy it to share the view."


def _link() -> dict[str, str]:
    prepared = None
    with contextlib.suppress(InputError):
        prepared = session.prepared_case()
    return to_link(session.case(), prepared)
