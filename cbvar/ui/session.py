"""One visitor's case. It is the only copy: widgets show it, and their callbacks replace it."""

import dataclasses
import functools
import os
from typing import Any, NamedTuple

import streamlit as st

from cbvar.case import presets
from cbvar.case.case import Case
from cbvar.case.file import load_case
from cbvar.case.link import is_linked_stock
from cbvar.prices.series import Prices
from cbvar.ui import display


class Waiting(NamedTuple):
    """Terms from a link, or without one from the paper, for prices that are not loaded yet."""

    terms: Case
    link: dict[str, str] | None = None


def prepared_case() -> Case | None:
    path = os.environ.get(presets.PREPARED_CASE_VARIABLE)
    return _opened(path) if path else None


_opened = functools.lru_cache(maxsize=1)(load_case)


def case() -> Case:
    current: Case = st.session_state["case"]
    return current


def waiting() -> Waiting | None:
    return st.session_state.get("waiting")


def previous() -> Case | None:
    """The case before it was last replaced as a whole."""
    return st.session_state.get("previous")


def offered() -> Case | None:
    """The case whose terms placeholders took the place of."""
    return st.session_state.get("offered")


def wait(terms: Waiting | None) -> None:
    st.session_state["waiting"] = terms


def change(place: str, **values: Any) -> None:
    """A refused value leaves the case alone, and is explained at `place`."""
    with display.guard(place):
        st.session_state["case"] = case().change(**values)


def replace(new: Case) -> None:
    if st.session_state.get("case", new) != new:
        st.session_state["previous"] = st.session_state["offered"] = case()
    st.session_state["case"] = new
    wait(None)


def load_prices(prices: Prices) -> None:
    match waiting():
        case None:
            replace(presets.with_prices(case(), prices))
        case Waiting(_, None) if presets.is_hynix(prices):
            replace(presets.paper_case(prices))
        case Waiting(terms, dict(link)) if is_linked_stock(prices, link):
            replace(dataclasses.replace(terms, prices=prices))
        case Waiting(terms, link):
            whose = "the link's" if link else "the paper's"
            warning = f"These prices lack the closes of {whose} stock, so its bond was not applied."
            display.tell("terms", "warning", warning)
            replace(presets.with_prices(case(), prices))
            st.session_state["offered"] = terms


def choose_paper() -> None:
    paper = presets.paper_case(case().prices)
    if presets.is_hynix(paper.prices):
        replace(paper)
    else:
        wait(Waiting(paper))


def accept_placeholders() -> None:
    st.session_state["case"] = dataclasses.replace(case(), placeholders=frozenset())
