"""What a person should know about a series before trusting it."""

import datetime as dt
from typing import NamedTuple

import numpy as np
import pandas as pd

from cbvar.formatting import count, money
from cbvar.prices.periods import Frequency, days_of, frequency_of

_SPLIT_FACTOR = 1.8
_SHOWN = 3
# One price for this many closes, and at least this long, is no chance.
_HALT_CLOSES, _HALT_DAYS = 4, 10


class Gaps(NamedTuple):
    """`start` and `end` are the longest one's."""

    number: int
    start: dt.date
    end: dt.date

    def __str__(self) -> str:
        return (
            f"The prices have {count(self.number, 'long gap')}; the longest is "
            f"{(self.end - self.start).days:,} days, from {self.start} to {self.end}."
        )


class Jump(NamedTuple):
    date: dt.date
    before: float
    after: float

    def __str__(self) -> str:
        factor = max(self.before / self.after, self.after / self.before)
        cause = "a 100× change of unit" if 70 < factor < 140 else "a split or an error"
        return (
            f"The close jumps from {money(self.before)} to {money(self.after)} on {self.date}, "
            f"which looks like {cause}. Check that both are on one basis."
        )


class Halt(NamedTuple):
    """`closes` of `out_of` stand in runs of one price. The longest run is from `start` to `end`."""

    closes: int
    out_of: int
    start: dt.date
    end: dt.date


def describe(close: "pd.Series[float]") -> str:
    days = days_of(close)
    frequency = frequency_of(close) or "sparser than monthly"
    return f"{count(len(close), 'close')} from {days[0]} to {days[-1]}, {frequency}."


def all_warnings(close: "pd.Series[float]") -> list[str]:
    """The notes that hold for every decision on these prices."""
    found = breaks(close)
    jumps = [each for each in found if isinstance(each, Jump)]
    warnings = [str(each) for each in found[: len(found) - len(jumps) + _SHOWN]]
    if len(jumps) > _SHOWN:
        warnings.append(f"There are {len(jumps):,} such jumps in all.")
    # A month that is still running is dated by its last day.
    ahead = 31 if frequency_of(close) is Frequency.MONTHLY else 1
    if (last := days_of(close)[-1].item()) > dt.date.today() + dt.timedelta(days=ahead):
        warnings.append(
            f"The last price is dated {last}, in the future. Check how the dates were read."
        )
    return [*warnings, *_dated_at_start(close)]


def breaks(close: "pd.Series[float]") -> list[Gaps | Jump]:
    """Long gaps, then the jumps that look like a split or a change of unit."""
    days, prices, frequency = days_of(close), close.to_numpy(), frequency_of(close)
    found: list[Gaps | Jump] = []
    steps = np.diff(days).astype(np.int64)
    gaps = np.flatnonzero(steps > max(14, 2 * (frequency or Frequency.MONTHLY).longest_step))
    if gaps.size and frequency:
        at = gaps[steps[gaps].argmax()]
        found.append(Gaps(gaps.size, days[at].item(), days[at + 1].item()))
    ratios = prices[1:] / prices[:-1]
    three_for_two = (np.abs(ratios * 1.5 - 1) < 0.03) & (frequency is Frequency.DAILY)
    jumps = np.flatnonzero((np.maximum(ratios, 1 / ratios) >= _SPLIT_FACTOR) | three_for_two)
    parts = days[jumps + 1].tolist(), prices[jumps].tolist(), prices[jumps + 1].tolist()
    return [*found, *map(Jump, *parts)]


def halt(window: "pd.Series[float]", finest: "pd.Series[float]") -> Halt | None:
    """The closes of `window` that lie in a long run of one price in `finest`, which it samples."""
    days, prices = days_of(finest), finest.to_numpy()
    starts = np.flatnonzero(np.append(True, prices[1:] != prices[:-1]))
    ends = np.append(starts[1:], prices.size) - 1
    lengths = (days[ends] - days[starts]).astype(np.int64)
    long = (ends - starts + 1 >= _HALT_CLOSES) & (lengths >= _HALT_DAYS)
    if not long.any():
        return None
    inside = long[starts.searchsorted(days.searchsorted(days_of(window)), "right") - 1]
    at = (lengths * long).argmax()
    return Halt(int(inside.sum()), len(window), days[starts[at]].item(), days[ends[at]].item())


def _dated_at_start(close: "pd.Series[float]") -> list[str]:
    index, frequency = pd.DatetimeIndex(close.index), frequency_of(close)
    if len(index) < 3 or frequency not in (Frequency.WEEKLY, Frequency.MONTHLY):
        return []
    early = np.isin(index.day_of_week, (6, 0)) if frequency is Frequency.WEEKLY else index.day <= 3
    if early.mean() < 0.8:
        return []
    return [
        f"Rows are dated at the start of each {frequency.unit}. If their closes are from its end, "
        "a decision sees a price from after its date: daily prices avoid that."
    ]
