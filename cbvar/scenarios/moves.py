"""A history as the sizes of its weekly moves, whatever its frequency, halts and gaps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cbvar.errors import InputError
from cbvar.prices.periods import Frequency, days_of, frequency_of
from cbvar.solver.inputs import Floats, vector

Integers = NDArray[np.int64]

WEEKS_A_YEAR = Frequency.WEEKLY.per_year
# A halt ages what came before it by a month at most, so that a few moves after it do not outvote
# the year before it.
_LONGEST_STEP = 23 / 5
_A_MONDAY = 4


@dataclass(frozen=True, eq=False)
class Moves:
    """Each new price, against the last one of an earlier week.

    `sizes` are absolute log returns over the root of the weeks that they took, and `ages` the
    weeks of trading since the history began. `final` marks each week's last move: the others
    count only on their own day. `latest` has, for each close, its move or the last one before it,
    and −1 before the first.
    """

    sizes: Floats
    ages: Floats
    final: NDArray[np.bool_]
    latest: Integers

    def running_sum(self, terms: Floats) -> Floats:
        """As of each move, the sum of its term and those of earlier weeks."""
        kept: Floats = np.where(self.final, terms, 0)
        return np.cumsum(kept) - kept + terms

    def fading_mean(self, fade: float) -> Floats:
        """As of each move, the mean size, with weights that fall at the rate `fade` a week."""
        # In logarithms, since a short window's weights overflow over a long history.
        weights = np.tile(fade * self.ages, (2, 1))
        weights[0] += np.log(np.maximum(self.sizes, 1e-300))
        sums = np.logaddexp.accumulate(np.where(self.final, weights, -np.inf), axis=1)
        sums[:, ~self.final] = np.logaddexp(sums[:, ~self.final], weights[:, ~self.final])
        mean: Floats = np.exp(sums[0] - sums[1])
        return mean


def checked_closes(close: "pd.Series[float]") -> Floats:
    closes = vector("close", close)
    if not (np.isfinite(closes) & (closes > 0)).all():
        raise InputError("close must be finite and above 0. Drop missing values first.")
    return closes


def dated_frequency(close: "pd.Series[float]") -> Frequency | None:
    """Weekly without dates, and None when the dates are sparser than monthly."""
    dated = _dated(close)
    return Frequency.WEEKLY if dated is None else frequency_of(dated)


def calendar(close: "pd.Series[float]") -> tuple[Integers, Floats]:
    """Each close's week, and its time in weeks of five days. Without dates, closes are weekly."""
    dated = _dated(close)
    if dated is None:
        return np.arange(close.size), np.arange(close.size, dtype=np.float64)
    weeks, weekdays = np.divmod(days_of(dated).astype(np.int64) - _A_MONDAY, 7)
    return weeks, weeks + np.minimum(weekdays, 4) / 5


def moves_of(close: "pd.Series[float]") -> Moves:
    """A repeated price is no news: the next move spans all the time that it stood."""
    logs, (weeks, times) = np.log(checked_closes(close)), calendar(close)
    rows = np.flatnonzero(np.append(True, np.abs(np.diff(logs)) > 1e-9))
    logs, weeks, times = logs[rows], weeks[rows], times[rows]
    final = np.append(weeks[1:] != weeks[:-1], True)
    starts = np.searchsorted(weeks, weeks) - 1
    known = starts >= 0
    spans = (times - times[starts])[known]
    sizes = np.abs(logs - logs[starts])[known] / np.sqrt(spans)
    steps, final = np.minimum(spans, _LONGEST_STEP), final[known]
    ages = np.cumsum(steps * final) + steps * ~final
    return Moves(
        sizes, ages, final, np.searchsorted(rows[known], np.arange(close.size), "right") - 1
    )


def _dated(close: "pd.Series[float]") -> "pd.Series[float] | None":
    if not isinstance(close.index, pd.DatetimeIndex):
        return None
    if not (close.index.is_monotonic_increasing and close.index.is_unique):
        raise InputError("close must be oldest first, with no date repeated.")
    return close if close.index.tz is None else close.tz_localize(None)
