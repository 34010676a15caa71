"""One visitor's case. It is the only copy: widgets show it, and their callbacks replace it."""

import dataclasses
import functools
import os
from typing import Any, NamedTuple

import streamlit as st

from cbvar.case import presets
from cbvar.case.case import Case
from cbvar.case.file import open_case
from cbvar.prices.series import Prices
from cbvar.ui import display


class Waiting(NamedTuple):
    """Terms from a link, or from the paper, for prices that are not loaded yet."""

    terms: Case
    from_paper: bool


def prepared_case() -> Case | None:
    path = os.environ.get(presets.PREPARED_CASE_VARIABLE)
    return _opened(path) if path else None


_opened = functools.lru_cache(maxsize=1)(open_case)


def case() -> Case:
    current: Case = st.session_state["case"]
    return current


def waiting() -> Waiting | None:
    return st.session_state.get("waiting")


def previous() -> Case | None:
    """The case before it was last replaced as a whole."""
    return st.session_state.get("previous")


def wait(terms: Waiting | None) -> None:
    st.session_state["waiting"] = terms


def change(place: str, **values: Any) -> None:
    """A refused value leaves the case alone, and is explained at `place`."""
    with display.guard(place):
        st.session_state["case"] = case().change(**values)


def replace(new: Case) -> None:
    if st.session_state.get("case", new) != new:
        st.session_state["previous"] = case()
    st.session_state["case"] = new
    wait(None)


def load_prices(prices: Prices) -> None:
    terms = waiting()
    if terms and not terms.from_paper:
        replace(dataclasses.replace(terms.terms, prices=prices))
    elif terms and presets.is_hynix(prices):
        replace(presets.paper_case(prices))
    else:
        if terms:
            display.tell(
                "terms",
                "warning",
                "These prices lack Hynix's closes of 2008-09-12 and 2010-01-08 as the paper "
                "prints them, so its bond was not applied.",
            )
        replace(presets.with_prices(case(), prices))


def choose_paper() -> None:
    paper = presets.paper_case(case().prices)
    if presets.is_hynix(paper.prices):
        replace(paper)
    else:
        wait(Waiting(paper, from_paper=True))


def accept_placeholders() -> None:
    st.session_state["case"] = dataclasses.replace(case(), placeholders=frozenset())
