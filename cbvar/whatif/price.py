"""A case at another share price today, with all else as it is.

The whole history is scaled, since one changed close would be a jump: it would raise the forecast's
volatility, and move only one of the paper's scenarios.
"""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd

from cbvar.bond import lattice
from cbvar.bond.clauses import PriceChange
from cbvar.bond.replay import conversion_prices
from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.history import CACHED_CASES, known_closes
from cbvar.decision.pricing import pricing
from cbvar.decision.today import today
from cbvar.prices.periods import days_of

# Calendar days that hold the longest count, of 250 trading days.
_LOOK_BACK = 400


def with_price(case: Case, price: float, quote_follows: bool = True) -> Case:
    """The days that a clause has counted stay counted, and a market price keeps its model gap."""
    known = known_closes(case)
    factor = price / float(known.iloc[-1])
    if factor == 1:
        return case
    close = case.prices.close * factor
    close[known.index[-1]] = price
    moved = replace(case, prices=replace(case.prices, close=close))
    if case.settings.model is Model.PAPER:
        return moved
    if case.bond.soft_call or case.bond.soft_put or case.bond.revision:
        moved = moved.change(conversion_prices=_past_conversion_prices(case, known, factor))
    if case.settings.market_price and quote_follows:
        moved = moved.change(market_price=_quote(case.basis, moved.basis))
    return moved


def _past_conversion_prices(
    case: Case, known: "pd.Series[float]", factor: float
) -> list[PriceChange]:
    """Scaled as the closes are, until yesterday, so that each past day counts as it did."""
    bond, days = case.bond, days_of(known)
    every_day = np.arange(max(days[0], days[-1] - _LOOK_BACK), days[-1] + 1)
    prices = conversion_prices(bond, days, np.asarray(known, np.float64))
    earlier = np.flatnonzero(prices != prices[-1])
    prices[earlier[-1] + 1 if earlier.size else 0 :] = bond.conversion_price
    in_force = prices[days.searchsorted(every_day, "right") - 1]
    listed = np.diff(in_force, prepend=0) != 0
    if bond.refix:  # A refixing that is not listed would be worked out again.
        dates = bond.refix.dates(bond.issue("refixing"), bond.maturity("refixing"))
        listed |= np.isin(every_day, np.array(dates, dtype="M8[D]"))
    rows = dict(zip(every_day[listed].tolist(), (factor * in_force[listed]).tolist(), strict=True))
    rows[days[-1].item()] = bond.conversion_price
    return [PriceChange(day, price) for day, price in rows.items()]


@functools.lru_cache(maxsize=CACHED_CASES)
def _quote(case: Case, moved: Case) -> float:
    priced, paid, now = pricing(case), today(case).market_price or 0, today(moved)
    value = lattice.solve(case.bond, priced.market, now.price, standing=now.standing).value
    accrued = paid - (case.settings.market_price or 0)
    return paid * value / priced.value - accrued
