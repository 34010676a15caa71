"""Ready-made terms: the example's, the paper's, and placeholders for a new stock."""

import datetime as dt
import math
from dataclasses import replace
from typing import Any

import pandas as pd

from cbvar.bond.months import add_months
from cbvar.bond.terms import Bond
from cbvar.case import markets
from cbvar.case.case import Case
from cbvar.case.settings import Settings, Venue
from cbvar.fields import EARLIEST_DATE, LATEST_DATE
from cbvar.prices.periods import suitable_frequency
from cbvar.prices.series import Prices, in_currency, same_stock
from cbvar.scenarios.models import Scenarios

# Names the case file that every visitor of a server starts on.
PREPARED_CASE_VARIABLE = "CBVAR_CASE"
PAPER_NAME = "Hynix 2008 (the paper)"
PAPER_SYMBOL = "000660.KS"
PAPER_BOND = Bond(
    face=10_000,
    conversion_price=23_328,
    ratio=1,
    redemption=13_333.65,
    issue_date=dt.date(2008, 9, 5),
    maturity_date=dt.date(2013, 9, 5),
)
PAPER_SETTINGS = Settings(as_of=dt.date(2010, 1, 8))
# As a link would name its prices.
PAPER_SOURCE = {
    "prices": "file",
    "name": "Hynix's closes",
    "close": "2010-01-08:24650",
    "currency": "KRW",
}
# The two closes that the paper's Figure 1 prints.
_PAPER_CLOSES = {dt.date(2008, 9, 12): 20_400, dt.date(2010, 1, 8): 24_650}


def example_case() -> Case:
    return markets.example(Venue.PLAIN)


def paper_case(prices: Prices) -> Case:
    return Case(replace(prices, currency=prices.currency or "KRW"), PAPER_BOND, PAPER_SETTINGS)


def is_hynix(prices: Prices) -> bool:
    if prices.source == "yahoo":
        return prices.name == PAPER_SYMBOL
    return all(prices.has_close(day, close) for day, close in _PAPER_CLOSES.items())


def placeholder_case(prices: Prices, settings: Settings) -> Case:
    """A plain five-year bond, a little in the money on the last year's prices."""
    day = min(settings.as_of or prices.last_date, prices.last_date)
    known = prices.close[: pd.Timestamp(max(day, prices.first_date))]
    typical = float(known[known.index[-1] - pd.Timedelta(days=365) :].mean())
    conversion_price = max(float(f"{0.9 * typical:.2g}"), 1e-9)
    terms: dict[str, Any] = {
        "face": 10.0 ** (math.ceil(math.log10(conversion_price)) + 1),
        "conversion_price": conversion_price,
        "issue_date": max(add_months(day, -24), EARLIEST_DATE),
        "maturity_date": min(add_months(day, 36), LATEST_DATE),
    }
    return Case(prices, Bond(**terms), settings, frozenset(terms))


def with_prices(case: Case, prices: Prices) -> Case:
    """Other prices for a case. Only the same stock keeps the terms and what depends on them."""
    same_symbol = prices.source == case.prices.source == "yahoo" and prices.name == case.prices.name
    if same_symbol or prices == case.prices or same_stock(prices, case.prices):
        prices = in_currency(prices, prices.currency or case.prices.currency)
        return replace(case, prices=prices, settings=_suited(case.settings, prices))
    return for_another_stock(case, prices)


def for_another_stock(case: Case, prices: Prices) -> Case:
    """Placeholders for a bond of the same market, and only the user's own view of the settings."""
    settings = _suited(case.settings, prices)
    fresh = Settings(
        **settings.question._asdict(),
        model=settings.model,
        frequency=settings.frequency,
        window=settings.window,
        scenarios=Scenarios.LEVELS if settings.scenarios is Scenarios.LIST else settings.scenarios,
        expected_return=settings.expected_return,
        rate=0.0 if "rate" in case.placeholders else settings.rate,
    )
    return markets.lay_out(placeholder_case(prices, fresh), settings.market, typed={"model"})


def _suited(settings: Settings, prices: Prices) -> Settings:
    frequency = suitable_frequency(prices.frequency, settings.frequency)
    return replace(settings, **settings.same_span(frequency))
