"""One visitor's case. It is the only copy: widgets show it, and their callbacks replace it."""

import contextlib
import dataclasses
import functools
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from cbvar.case import markets, presets
from cbvar.case.case import Case
from cbvar.case.file import load_case
from cbvar.case.link import is_linked_stock
from cbvar.case.settings import Model, Venue
from cbvar.errors import InputError
from cbvar.prices.series import Prices, in_currency
from cbvar.ui import display


class Missing(NamedTuple):
    """The case's own prices are not here. Others stand in, and no answer may be shown on them.

    `source` is what its link said of them.
    """

    why: InputError
    source: dict[str, str]


class Earlier(NamedTuple):
    case: Case
    missing: Missing | None


def prepared_case() -> Case | None:
    path = os.environ.get(presets.PREPARED_CASE_VARIABLE)
    return _opened(path) if path else None


_opened = functools.lru_cache(maxsize=1)(load_case)


def case() -> Case:
    current: Case = st.session_state["case"]
    st.session_state.setdefault("latest", [current])[0] = current
    return current


def case_reader() -> Callable[[], Case]:
    """For a download, which is built in a thread that has no session."""
    case()
    latest: list[Case] = st.session_state["latest"]
    return lambda: latest[0]


def missing() -> Missing | None:
    return st.session_state.get("missing")


def previous() -> Earlier | None:
    """The case before it was last replaced as a whole."""
    return st.session_state.get("previous")


def change(place: str, **values: Any) -> None:
    """A refused value leaves the case alone, and is explained at `place`."""
    with display.guard(place):
        edit(case().change(**values))


def edit(new: Case) -> None:
    """A market or a market price means a real bond, which is the contract model's to answer."""
    old, settings = case().settings, new.settings
    quoted = settings.market_price is not None and old.market_price is None
    if (
        quoted or settings.market not in (old.market, Venue.PLAIN)
    ) and settings.model is Model.PAPER:
        new = new.change(model=Model.CONTRACT)
        display.tell("top", "toast", "The model is now the whole contract. Decide has the switch.")
    if old.market_price and settings.market_price == old.market_price and new.as_of != case().as_of:
        stays = f"The market price stays as typed. Give the one of {new.as_of} on Prices and bond."
        display.tell("top", "toast", stays)
    st.session_state["case"] = new


def replace(new: Case, lacking: Missing | None = None) -> None:
    if "case" in st.session_state and (case(), missing()) != (new, lacking):
        st.session_state["previous"] = Earlier(case(), missing())
    st.session_state.update(case=new, missing=lacking)


def load_prices(prices: Prices) -> None:
    lacking = missing()
    if lacking and is_linked_stock(prices, lacking.source):
        with contextlib.suppress(InputError):
            prices = in_currency(prices, prices.currency or lacking.source.get("currency", ""))
        st.session_state.update(case=dataclasses.replace(case(), prices=prices), missing=None)
    elif lacking:
        warning = (
            "These prices lack the closes of the stock that was awaited, so its bond was not "
            "applied."
        )
        display.tell("top", "warning", warning)
        replace(presets.for_another_stock(case(), prices))
    else:
        old, new = case(), presets.with_prices(case(), prices)
        example = markets.example(old.settings.market)
        if (
            new.bond != old.bond
            and old.bond != example.bond
            and "conversion_price" not in old.placeholders
        ):
            aside = (
                "These are another stock's prices, so the bond's terms were set aside. To keep "
                "them, press “Use the previous bond's terms”."
            )
            display.tell("top", "warning", aside)
        replace(new)


def choose_paper() -> None:
    paper = presets.paper_case(case().prices)
    if presets.is_hynix(paper.prices) and not missing():
        replace(paper)
    else:
        why = InputError("The paper's bond needs Hynix's prices, which are not loaded.")
        replace(paper, Missing(why, presets.PAPER_SOURCE))


def accept_placeholders() -> None:
    st.session_state["case"] = dataclasses.replace(case(), placeholders=frozenset())
