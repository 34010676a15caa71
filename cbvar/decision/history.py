"""What is known on the decision date. No later price gets past this module."""

import datetime as dt
import functools

import numpy as np
import pandas as pd

from cbvar.case.case import Case
from cbvar.errors import InputError
from cbvar.formatting import count
from cbvar.prices.periods import Frequency, resample
from cbvar.prices.series import Prices
from cbvar.scenarios.forecast import Forecast, fit
from cbvar.solver.inputs import Floats, below

# Enough for every member of a class to keep the case they are on, and the one before.
CACHED_CASES = 64
# Fewer closes than this cannot show a risk of 5%.
FEW = 20


class ShortHistoryError(InputError):
    def __init__(self, case: Case, window: int, available: int) -> None:
        self.available = available
        unit, daily = case.settings.frequency.unit, more_by_day(case, available)
        advice = (
            f" Use its {daily:,} daily closes: frequency daily, window {daily}." if daily else ""
        )
        super().__init__(
            f"The history is too short: the window is {count(window, unit)}, but the prices give "
            f"only {available:,} up to {case.as_of}.{advice}"
        )


def more_by_day(case: Case, available: int) -> int:
    """How many daily closes, up to a year's, a short history would give instead; 0 if no more."""
    if case.prices.frequency is not Frequency.DAILY or available >= 2 * FEW:
        return 0
    days = min(len(known_closes(case)), 252)
    return days if days > available else 0


def history(case: Case) -> "pd.Series[float]":
    """The closes up to the decision date, cut before they are resampled."""
    return closes_until(case.prices, case.settings.frequency, case.as_of)


def known_closes(case: Case) -> "pd.Series[float]":
    """The same, at the prices' own frequency."""
    return closes_until(case.prices, None, case.as_of)


@functools.lru_cache(maxsize=2 * CACHED_CASES)
def closes_until(prices: Prices, frequency: Frequency | None, day: dt.date) -> "pd.Series[float]":
    if frequency and (
        not prices.frequency or prices.frequency.longest_step > frequency.longest_step
    ):
        actual = prices.frequency or "sparser than monthly"
        advice = f"Set the frequency to {actual}" if prices.frequency else "Load denser prices"
        raise InputError(
            f"The prices are {actual}, so they cannot be used as {frequency}. {advice}."
        )
    if day < prices.first_date:
        raise InputError(f"The decision date {day} is before the first price, {prices.first_date}.")
    return resample(prices.close[: pd.Timestamp(day)], frequency or Frequency.DAILY)


def window_closes(case: Case, window: int | None = None) -> Floats:
    closes, window = np.asarray(history(case), np.float64), window or case.settings.window
    if window > closes.size:
        raise ShortHistoryError(case, window, closes.size)
    return closes[-window:]


def forecast_of(case: Case) -> Forecast:
    """From all the known closes, unless a volatility is typed."""
    settings = case.settings
    if settings.volatility:
        return Forecast.constant(settings.volatility)
    return _fitted(case.prices, case.as_of, settings.window / settings.per_year)


@functools.lru_cache(maxsize=2 * CACHED_CASES)
def _fitted(prices: Prices, day: dt.date, window_years: float) -> Forecast:
    return fit(closes_until(prices, None, day), window_years)


def first_in_the_money(case: Case) -> dt.date | None:
    """The first close since issue at or above the conversion price: the paper's decision date."""
    closes = closes_until(case.prices, case.settings.frequency, case.prices.last_date)
    bond = case.bond
    closes = closes[pd.Timestamp(bond.issue_date or case.prices.first_date) :]
    reached = closes.index[~below(closes.to_numpy(), bond.conversion_price)]
    day: dt.date | None = reached[0].date() if len(reached) else None
    return None if day and bond.maturity_date and day >= bond.maturity_date else day
