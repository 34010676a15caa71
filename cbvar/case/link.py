"""A case as the parameters of a link. Their names are the fields', and are public."""

import contextlib
import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from cbvar.bond.terms import Bond
from cbvar.case.case import BOND_FIELDS, FIELDS, Case
from cbvar.case.settings import Settings
from cbvar.errors import InputError, quote
from cbvar.fields import to_text
from cbvar.prices.series import Prices

# Proxies commonly refuse addresses of over 8,000 characters.
MAX_VALUE_LENGTH = 2_000
_SOURCE_PARAMETERS = ("prices", "symbol", "close", "placeholders")


def to_link(case: Case, prepared: Case | None = None) -> dict[str, str]:
    """Where the prices are from, and every field that is off its default and fits."""
    prices = case.prices
    values = {name: case.value(name) for name in FIELDS}
    if prepared and prices == prepared.prices:
        link = {"prices": "prepared"}
    elif prices.source == "yahoo":
        link = {"symbol": prices.name}
        values["as_of"] = case.as_of  # Or tomorrow's fetch would give another view.
    else:
        link = {"prices": prices.source}
    if link.get("prices") == "file":
        # One close, by which to know the stock again.
        known = prices.close[: pd.Timestamp(max(case.as_of, prices.first_date))]
        link["close"] = f"{known.index[-1]:%Y-%m-%d}:{known.iloc[-1]:g}"
    texts = {name: to_text(v) for name, v in values.items() if v != FIELDS[name].default}
    link |= {name: text for name, text in texts.items() if len(text) <= MAX_VALUE_LENGTH}
    if case.placeholders:
        link["placeholders"] = ",".join(sorted(case.placeholders))
    return link


def is_linked_stock(prices: Prices, link: Mapping[str, str]) -> bool:
    """False only where the link quotes a close that these prices lack."""
    day, _, close = link.get("close", "").partition(":")
    try:
        return prices.has_close(dt.date.fromisoformat(day), float(close))
    except ValueError:
        return True


def link_lacks(case: Case, link: Mapping[str, str]) -> list[str]:
    """What a new browser would not get from the case's link."""
    lacking = ["the uploaded prices"] if link.get("prices") == "file" else []
    return lacking + [
        f"the long list of {field.label.lower()}"
        for name, field in FIELDS.items()
        if name not in link and case.value(name) != field.default
    ]


def apply_link(base: Case, link: Mapping[str, str]) -> tuple[Case, list[str]]:
    """The link's terms and settings on `base`, and a message for each value that was not used.

    A link that names its prices and its bond is complete: what it omits is at its default. Any
    other, such as ?beta=0.8, only changes `base`.
    """
    case = base
    if {"prices", "symbol"} & link.keys():
        with contextlib.suppress(InputError, KeyError):
            bond = Bond(**{name: link[name] for name in ("face", "conversion_price")})
            case = Case(base.prices, bond, Settings())
    problems = []
    for name, text in link.items():
        try:
            if name in FIELDS:
                case = case.change(**{name: text})
            elif name not in _SOURCE_PARAMETERS and not name.startswith("utm_"):
                raise InputError(f"{quote(name)} is not a known setting.")
        except InputError as error:
            problems.append(f"A value in the link was not used. {error}")
    marked = BOND_FIELDS.keys() & link.get("placeholders", "").split(",")
    return replace(case, placeholders=case.placeholders.union(marked)), problems
