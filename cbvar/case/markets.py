"""Markets: an example of each, laying out its usual terms, and keeping them in step with edits.

What a market lays out is named in `Case.placeholders`. Only that is ever replaced or removed.
"""

import contextlib
import dataclasses
import datetime as dt
import functools
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from cbvar.bond.cashflows import accrued
from cbvar.bond.months import add_months
from cbvar.bond.replay import standing
from cbvar.bond.terms import Bond
from cbvar.case.case import BOND_FIELDS, FIELDS, Case
from cbvar.case.settings import Model, Venue
from cbvar.case.usual import CURRENCIES, FACES, MONTHS, usual_terms
from cbvar.errors import InputError
from cbvar.prices.example import example_prices
from cbvar.prices.series import in_currency

# Every bond has these, so they stay when a market goes.
_CORE = frozenset({"face", "conversion_price", "issue_date", "maturity_date"})
_AMOUNTS = ("redemption", "market_price", "ratio", "calls", "puts", "called")
# What is not assumed beside a term of the user's that says the same in another way.
_SAID_BY = {
    "coupon_rate": ("coupon_rates",),
    "coupon_rates": ("coupon_rate",),
    "guaranteed_yield": ("redemption",),
    "redemption": ("guaranteed_yield",),
    "redemption_includes_coupon": ("guaranteed_yield",),
    "put_series": ("puts",),
    "soft_call": ("calls",),
}
_EXAMPLES: dict[Venue, dict[str, Any]] = {
    Venue.PLAIN: {
        "face": 1000,
        "conversion_price": 50,
        "guaranteed_yield": 0.02,
        "issue_date": "2023-12-29",
        "maturity_date": "2028-12-29",
    },
    Venue.KOREA: {
        "face": 10_000,
        "conversion_price": 66,
        "issue_conversion_price": 66,
        "issue_date": "2023-10-20",
        "maturity_date": "2028-10-20",
    },
    Venue.CHINA: {
        "face": 100,
        "conversion_price": 62,
        "issue_conversion_price": 80,
        "conversion_prices": "2024-05-20:62",
        "issue_date": "2023-07-14",
        "maturity_date": "2029-07-14",
    },
    Venue.US: {
        "face": 1000,
        "ratio": 12.5,
        "issue_date": "2024-06-15",
        "maturity_date": "2029-06-15",
    },
}
_EXAMPLE_PRICES = {Venue.CHINA: "136%", Venue.US: "119%"}


@functools.cache
def example(market: Venue = Venue.PLAIN) -> Case:
    """A bond of this market on the simulated stock. All but the plain one open in the contract."""
    case = Case(example_prices(), Bond(**_EXAMPLES[market]))
    if market is Venue.PLAIN:
        return case
    case = dataclasses.replace(case, prices=in_currency(case.prices, CURRENCIES[market]))
    return lay_out(case, market).change(market_price=_EXAMPLE_PRICES.get(market))


def choose(case: Case, market: Venue | str) -> Case:
    """The case in another market: its example, if the bond is still the last market's example."""
    market = FIELDS["market"].read(market)
    assert isinstance(market, Venue)
    if market is case.settings.market:
        return case
    if case.prices.source != "example":
        return lay_out(case, market)
    old = example(case.settings.market)
    edits = {name: case.value(name) for name in FIELDS if case.value(name) != old.value(name)}
    if edits.keys() & {*BOND_FIELDS, "market_price"} <= {"held"}:
        model = case.settings.model if market is Venue.PLAIN else Model.CONTRACT
        return example(market).change(**edits | {"model": model})
    # The rest of the old example was never typed.
    unedited = {*_EXAMPLES[old.settings.market], "market_price"} - edits.keys()
    case = dataclasses.replace(case, prices=example(market).prices)
    return lay_out(_marked(case, {name for name in unedited if case.value(name)}), market)


def lay_out(case: Case, market: Venue, typed: Collection[str] = ()) -> Case:
    """The market's usual terms in place of all that was assumed, and the contract as the model.

    `typed` names what the user gave, for a value that happens to be the default.
    """
    # A term of the last market's that is not marked was typed, or removed on purpose.
    last = {} if market is case.settings.market else _usual(case)
    settled = {*typed, *last} - case.placeholders
    case = case.without(*case.placeholders - _CORE).change(market=market)
    if market is Venue.PLAIN:
        return case
    if "face" in case.placeholders and not any(map(case.value, _AMOUNTS)):
        case = _assume(case, {"face": FACES[market]})
    case = _dated(case if "model" in typed else case.change(model=Model.CONTRACT))
    unset = {name for name in _usual(case) if case.value(name) == FIELDS[name].default}
    return _replayed(_in_step(_marked(case, unset - settled)))


def amend(case: Case, **values: Any) -> Case:
    """`Case.change` as a form needs it: what was assumed follows, and so does m or its price."""
    if "market" in values:
        case = choose(case, values.pop("market"))
    given = {name for name in values.keys() & FIELDS if FIELDS[name].prepare(values[name])}
    if "conversion_price" in given:
        values.setdefault("ratio", None)
    elif "ratio" in given or (
        "face" in given and case.bond.ratio and not case.bond.ratio_disagrees
    ):
        values["conversion_price"] = None
    case = case.change(**values)
    if values.keys() & {"issue_date", "maturity_date"}:
        case = _dated(case, fill=False)
    return _replayed(_in_step(case))


def add_clause(case: Case, name: str) -> Case:
    """With the values that it usually has, marked as assumed."""
    case = _dated(case)
    usual = _usual(case, _home_of(name, case))
    if name not in usual:
        case.bond.maturity("a clause")
    return _assume(case, {name: usual[name]})


def usual_call_price(case: Case, last_day: dt.date) -> float:
    """The face and its accrued interest."""
    with contextlib.suppress(InputError):
        return float(f"{case.bond.face + accrued(case.bond, [last_day])[0]:.6g}")
    return case.bond.face


def _home_of(name: str, case: Case) -> Venue:
    markets = (case.settings.market, Venue.CHINA, Venue.KOREA)
    return next((each for each in markets if name in _usual(case, each)), Venue.PLAIN)


def _usual(case: Case, market: Venue | None = None) -> dict[str, Any]:
    """Nothing, while the dates are missing or out of order."""
    try:
        return usual_terms(market or case.settings.market, case.bond)
    except InputError:
        return {}


def _in_step(case: Case) -> Case:
    """Each assumed term worked out afresh, from the bond as it stands."""
    said = {
        name
        for name in case.placeholders & _SAID_BY.keys()
        if any(case.value(other) and other not in case.placeholders for other in _SAID_BY[name])
    }
    case = case.without(*said)
    # Twice, since one assumed term can rest on another: a call starts when conversion does.
    for _ in range(2 if case.placeholders - _CORE else 0):
        usual = _usual(case, Venue.KOREA) | _usual(case, Venue.CHINA)
        clauses = {name: value for name, value in usual.items() if FIELDS[name].of}
        usual = clauses | _usual(case)
        case = _assume(case, {name: usual[name] for name in case.placeholders & usual.keys()})
    return case


def _dated(case: Case, fill: bool = True) -> Case:
    """An assumed date of issue or maturity lies the market's usual term from the other.

    With `fill`, a missing one is assumed too.
    """
    bond, day, months = case.bond, case.as_of, MONTHS[case.settings.market]
    names = ("issue_date", "maturity_date")
    free = [name for name in names if name in case.placeholders or (fill and not case.value(name))]
    dates = {}
    issue = bond.issue_date or add_months(day, -24)
    if free == ["issue_date"] and bond.maturity_date:
        issue = add_months(bond.maturity_date, -months)
        while issue > day:
            issue = add_months(issue, -12)
    if "issue_date" in free:
        dates["issue_date"] = issue
    if "maturity_date" in free:
        while add_months(issue, months) <= day:
            months += 12
        dates["maturity_date"] = add_months(issue, months)
    with contextlib.suppress(InputError):  # Beyond the calendar's ends.
        return _assume(case, dates)
    return case


def _replayed(case: Case) -> Case:
    """An assumed conversion price is the one that the typed ones lead to."""
    bond = case.bond
    known = bond.issue_conversion_price or bond.conversion_prices
    if (
        "conversion_price" not in case.placeholders
        or not known
        or case.as_of < case.prices.first_date
    ):
        return case
    with contextlib.suppress(InputError):
        changes = bond.refix or bond.conversion_prices
        price = (
            standing(bond, case.prices.close[: pd.Timestamp(case.as_of)]).replayed
            if changes
            else bond.price_at_issue
        )
        return _assume(case, {"conversion_price": float(f"{price:.6g}")})
    return case


def _assume(case: Case, values: Mapping[str, Any]) -> Case:
    return _marked(case.change(**values), values.keys())


def _marked(case: Case, names: Collection[str]) -> Case:
    return dataclasses.replace(case, placeholders=case.placeholders.union(names))
