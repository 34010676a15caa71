"""What a person should know about a series before trusting it."""

import datetime as dt

import numpy as np
import pandas as pd

from cbvar.formatting import count, money
from cbvar.prices.periods import Frequency, days_of, frequency_of

_SPLIT_FACTOR = 1.8
_SHOWN = 3


def describe(close: "pd.Series[float]") -> str:
    days = days_of(close)
    frequency = frequency_of(close) or "sparser than monthly"
    return f"{count(len(close), 'close')} from {days[0]} to {days[-1]}, {frequency}."


def all_warnings(close: "pd.Series[float]") -> list[str]:
    frequency = frequency_of(close)
    return [*break_warnings(close), *_age(close, frequency), *_dated_at_start(close, frequency)]


def break_warnings(close: "pd.Series[float]") -> list[str]:
    """Long gaps, and jumps that look like a split or a change of unit."""
    days, prices = days_of(close), close.to_numpy()
    frequency = frequency_of(close)
    warnings = []
    steps = np.diff(days).astype(np.int64)
    gaps = np.flatnonzero(steps > max(14, 2 * (frequency or Frequency.MONTHLY).longest_step))
    if gaps.size and frequency:
        at = gaps[steps[gaps].argmax()]
        warnings.append(
            f"The prices have {count(gaps.size, 'long gap')}; the longest is {steps[at]:,} days, "
            f"from {days[at]} to {days[at + 1]}."
        )
    ratios = prices[1:] / prices[:-1]
    factors = np.maximum(ratios, 1 / ratios)
    three_for_two = (np.abs(ratios * 1.5 - 1) < 0.03) & (frequency is Frequency.DAILY)
    jumps = np.flatnonzero((factors >= _SPLIT_FACTOR) | three_for_two)
    for at in jumps[:_SHOWN]:
        cause = "a 100× change of unit" if 70 < factors[at] < 140 else "a split or an error"
        warnings.append(
            f"The close jumps from {money(prices[at])} to {money(prices[at + 1])} on "
            f"{days[at + 1]}, which looks like {cause}. Check that both are on one basis."
        )
    if jumps.size > _SHOWN:
        warnings.append(f"There are {jumps.size:,} such jumps in all.")
    return warnings


def _age(close: "pd.Series[float]", frequency: Frequency | None) -> list[str]:
    last = days_of(close)[-1]
    age = int((np.datetime64(dt.date.today()) - last).astype(np.int64))
    step = (frequency or Frequency.MONTHLY).longest_step
    if age > step + 10:
        return [f"The prices are stale for a decision today: the last is from {last}."]
    if age < -1:
        return [f"The last price is dated {last}, in the future. Check how the dates were read."]
    return []


def _dated_at_start(close: "pd.Series[float]", frequency: Frequency | None) -> list[str]:
    index = pd.DatetimeIndex(close.index)
    if len(index) < 3 or frequency not in (Frequency.WEEKLY, Frequency.MONTHLY):
        return []
    early = np.isin(index.day_of_week, (6, 0)) if frequency is Frequency.WEEKLY else index.day <= 3
    if early.mean() < 0.8:
        return []
    return [
        f"Rows are dated at the start of each {frequency.unit}. If their closes are from its end, "
        "a decision sees a price from after its date: daily prices avoid that."
    ]
