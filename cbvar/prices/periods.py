"""Days, weeks and months: recognising them, and resampling to them."""

import enum

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class Frequency(enum.StrEnum):
    DAILY = "daily"
    WEEKLY = "weekly"
    MONTHLY = "monthly"

    @property
    def unit(self) -> str:
        return {"daily": "trading day", "weekly": "week", "monthly": "month"}[self]

    @property
    def units(self) -> str:
        """The short plural, for a label."""
        return self.unit.split()[-1] + "s"

    @property
    def per_year(self) -> float:
        return {"daily": 252.0, "weekly": 365 / 7, "monthly": 12.0}[self]

    @property
    def longest_step(self) -> int:
        """The days that a typical step can take, weekends and short months included."""
        return {"daily": 4, "weekly": 10, "monthly": 45}[self]


def days_of(close: "pd.Series[float]") -> NDArray[np.datetime64]:
    return close.index.to_numpy().astype("M8[D]")


def frequency_of(close: "pd.Series[float]") -> Frequency | None:
    """By the median step; None when prices are sparser than monthly."""
    steps = np.diff(days_of(close)).astype(np.int64)
    typical = np.median(steps) if steps.size else 1
    return next((each for each in Frequency if typical <= each.longest_step), None)


def suitable_frequency(actual: Frequency | None, wanted: Frequency = Frequency.WEEKLY) -> Frequency:
    """The one that is wanted, but no finer than the prices are."""
    return max(wanted, actual or Frequency.MONTHLY, key=lambda each: each.longest_step)


def resample(close: "pd.Series[float]", frequency: Frequency) -> "pd.Series[float]":
    """Each period's last close, dated by its own day. Weeks run from Monday to Sunday."""
    if frequency is Frequency.DAILY or close.empty:
        return close
    days = days_of(close)
    if frequency is Frequency.WEEKLY:
        periods = (days.astype(np.int64) + 3) // 7  # Day 0 was a Thursday.
    else:
        periods = days.astype("M8[M]").astype(np.int64)
    return close[np.append(periods[1:] != periods[:-1], True)]
