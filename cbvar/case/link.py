"""A case as the parameters of a link. Their names are the fields', and are public."""

import contextlib
import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from cbvar import typed
from cbvar.bond.terms import Bond
from cbvar.case import markets
from cbvar.case.case import FIELDS, SAVED_FIELDS, Case
from cbvar.case.settings import Settings, Venue
from cbvar.errors import InputError, quote
from cbvar.fields import Kind, to_text
from cbvar.prices.example import example_prices
from cbvar.prices.series import Prices, in_currency

# Proxies commonly refuse addresses of over 8,000 characters.
MAX_VALUE_LENGTH = 2_000
SOURCE_PARAMETERS = ("prices", "symbol", "close", "name", "currency", "kept")
_SIZES = ("face", "conversion_price", "ratio")


def to_link(case: Case, prepared: Case | None = None) -> dict[str, str]:
    """Where the prices are from, and every field that is off its default and fits."""
    return source_of(case, prepared) | terms_of(case)


def source_of(case: Case, prepared: Case | None = None) -> dict[str, str]:
    prices = case.prices
    if prepared and prices == prepared.prices:
        return {"prices": "prepared"}
    if prices.source == "yahoo":
        # Without the date, tomorrow's fetch would give another view.
        return {"symbol": prices.name, "as_of": str(case.as_of)}
    if prices.source == "example":
        renamed = prices.currency != example_prices().currency
        return {"prices": "example"} | ({"currency": prices.currency} if renamed else {})
    # One close, by which to know the stock again.
    known = prices.close[: pd.Timestamp(max(case.as_of, prices.first_date))]
    close = f"{known.index[-1]:%Y-%m-%d}:{known.iloc[-1]:g}"
    link = {"prices": "file", "name": prices.name[:80], "close": close, "currency": prices.currency}
    return {name: text for name, text in link.items() if text}


def terms_of(case: Case) -> dict[str, str]:
    link = {name: text for name, text in _texts(case).items() if len(text) <= MAX_VALUE_LENGTH}
    return link | (
        {"placeholders": ",".join(sorted(case.placeholders))} if case.placeholders else {}
    )


def too_long(case: Case) -> dict[str, str]:
    """The values that `terms_of` leaves out."""
    return {name: text for name, text in _texts(case).items() if len(text) > MAX_VALUE_LENGTH}


def _texts(case: Case) -> dict[str, str]:
    values = ((name, case.value(name), field.default) for name, field in SAVED_FIELDS.items())
    return {name: to_text(value) for name, value, default in values if value != default}


def is_linked_stock(prices: Prices, link: Mapping[str, str]) -> bool:
    """False only where the link quotes a close that these prices lack."""
    day, _, close = link.get("close", "").partition(":")
    try:
        return prices.has_close(dt.date.fromisoformat(day), float(close))
    except ValueError:
        return True


def apply_link(base: Case, link: Mapping[str, str]) -> tuple[Case, list[InputError]]:
    """The link's terms and settings on `base`, and why each value that was not used was not.

    A link that names its prices and its bond is complete: what it omits is at its default. Any
    other, such as ?beta=0.8, only changes `base`, and a market in it is laid out.
    """
    case, problems = base, []
    if {"prices", "symbol"} & link.keys():
        with contextlib.suppress(InputError):
            bond = Bond(**{name: link[name] for name in _SIZES if name in link})  # type: ignore[arg-type]
            case = Case(base.prices, bond, Settings())
    short = case is base
    # The face and the conversion price early, since other amounts may be percentages of them.
    for name in sorted(link, key=lambda name: (name != "market", name not in _SIZES)):
        try:
            if name in SAVED_FIELDS:
                follows = short and (name == "market" or case.settings.market is not Venue.PLAIN)
                change = markets.amend if follows else Case.change
                case = change(case, **{name: _unambiguous(name, link[name])})
            elif name == "currency":
                case = replace(case, prices=in_currency(case.prices, link[name]))
            elif name not in (*SOURCE_PARAMETERS, "placeholders") and not name.startswith("utm_"):
                raise InputError(f"{quote(name)} is not a known setting.")
        except InputError as error:
            problems.append(error)
    marked = FIELDS.keys() & link.get("placeholders", "").split(",")
    return replace(case, placeholders=case.placeholders.union(marked)), problems


def _unambiguous(name: str, text: str) -> str:
    """The first release wrote two prices as 100,200."""
    listed = SAVED_FIELDS[name].kind is Kind.PRICES and not set(text) & set(" ;")
    return text.replace(",", ";") if listed and not typed.is_doubtful(text, pairs=False) else text
