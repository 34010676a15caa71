"""Whether a model's floor held as often as it promised."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from cbvar.case.settings import Settings
from cbvar.errors import InputError
from cbvar.formatting import count, percent
from cbvar.prices.periods import Frequency, frequency_of
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.returns import Resampler, check_varies, growth_of_windows
from cbvar.solver.inputs import allowed_shortfalls, probability, vector

MAX_WORK = 10**11
_FEWEST_INDEPENDENT = 10
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Backtest:
    """`breached` is True for each decision date whose floor broke `horizon` periods later.

    `p_value` is Kupiec's, on the `independent_trials` dates that do not overlap. It is None when
    there is too little history to tell: under 10 such dates, or under one breach expected.
    """

    alpha: float
    trials: int
    breaches: int
    rate: float
    independent_trials: int
    independent_breaches: int
    p_value: float | None
    breached: "pd.Series[bool]" = field(repr=False)

    def __str__(self) -> str:
        test = "too little history to tell" if self.p_value is None else f"p = {self.p_value:.3f}"
        return (
            f"Promised {percent(self.alpha)}, broke on {self.breaches:,} of "
            f"{count(self.trials, 'date')} ({percent(self.rate)}); Kupiec's test: {test}"
        )


@dataclass(frozen=True, eq=False)
class Ranks:
    """For each decision date, how many of its `size` scenarios the later price reached.

    A breach is a later price below the (k+1)-th smallest scenario, which is a rank of at most k.
    So one pass answers for every α.
    """

    ranks: "pd.Series[int]"
    size: int
    horizon: int

    def breached(self, alpha: float) -> NDArray[np.bool_]:
        allowed = allowed_shortfalls(self.size, alpha)
        return self.ranks.to_numpy() <= (allowed if allowed < self.size else -1)

    def at(self, alpha: float) -> Backtest:
        breached = self.breached(alpha)
        apart = breached[:: self.horizon]
        trials, breaches = apart.size, int(apart.sum())
        telling = trials >= _FEWEST_INDEPENDENT and trials * alpha >= 1 - 1e-9 and alpha < 1
        return Backtest(
            alpha,
            breached.size,
            int(breached.sum()),
            float(breached.mean()),
            trials,
            breaches,
            kupiec(trials, breaches, alpha) if telling else None,
            pd.Series(breached, index=self.ranks.index, name="breached"),
        )


def backtest(
    close: "pd.Series[float] | ArrayLike",
    *,
    window: int,
    horizon: int,
    alpha: float,
    scenarios: str,
    expected_return: float = 0.07,
    dividend_yield: float = 0.0,
) -> Backtest:
    """Decide on every date with a full window, and check the floor `horizon` periods later.

    `window` and `horizon` count periods of `close`, oldest first; `scenarios` is "levels" or
    "returns". A breach is a later price below the model's (⌊n·α⌋ + 1)-th smallest scenario price:
    exactly when a binding λ* breaks its floor, whatever the bond. The returns model takes a
    period's length from the dates of `close`, and without dates takes it for a week.
    """
    series = close if isinstance(close, pd.Series) else pd.Series(vector("close", close))
    frequency: Frequency | None = Frequency.WEEKLY
    if isinstance(series.index, pd.DatetimeIndex):
        if not (series.index.is_monotonic_increasing and series.index.is_unique):
            raise InputError("close must be oldest first, with no date repeated.")
        frequency = frequency_of(series.tz_localize(None))
    settings = Settings(
        window=window,
        horizon=horizon,
        scenarios=scenarios,  # type: ignore[arg-type]
        frequency=frequency or Frequency.MONTHLY,
        expected_return=expected_return,
        dividend_yield=dividend_yield,
    )
    if frequency is None and settings.scenarios is Scenarios.RETURNS:
        raise InputError("close is sparser than monthly, which the returns model cannot use.")
    alpha = probability("alpha", alpha)
    return rank_later_prices(series, settings).at(alpha)


def horizon_of(settings: Settings) -> int:
    return settings.horizon or round(settings.frequency.per_year)


def rank_later_prices(close: "pd.Series[float]", settings: Settings) -> Ranks:
    closes, window, horizon = vector("close", close), settings.window, horizon_of(settings)
    if settings.scenarios is Scenarios.LIST:
        raise InputError("scenarios must be levels or returns: a list has no past to test.")
    if not (np.isfinite(closes) & (closes > 0)).all():
        raise InputError("close must be finite and above 0. Drop missing values first.")
    if closes.size < window + horizon:
        raise InputError(
            f"The history is too short for a backtest: a window of {window:,} and a horizon of "
            f"{horizon:,} need {window + horizon:,} closes, and there are {closes.size:,}."
        )
    windows, later = sliding_window_view(closes[:-horizon], window), closes[window - 1 + horizon :]
    counts, size = None, window
    if settings.scenarios is Scenarios.RETURNS:
        check_varies(closes if window > 2 else windows[0])
        size = settings.paths
        if later.size * window * size > MAX_WORK:
            raise InputError(
                f"The backtest's dates × window × paths are over the limit of {MAX_WORK:.0e}. Use "
                "weekly prices, a shorter window or fewer paths."
            )
        counts = Resampler(horizon, size, settings.seed).counts(window - 1)
        drift = settings.expected_return - settings.dividend_yield
        later = later / windows[:, -1] / math.exp(drift * horizon / settings.frequency.per_year)
    elif closes.min() == closes.max():
        raise InputError("The history is flat: its closes never vary, so there is nothing to test.")
    ranks = np.empty(later.size, dtype=np.intp)
    stride = max(1, _CELLS_AT_ONCE // max(size, window))
    for start in range(0, later.size, stride):
        part = slice(start, start + stride)
        prices = windows[part] if counts is None else growth_of_windows(windows[part], counts)
        ranks[part] = np.count_nonzero(prices <= later[part, None], axis=1)
    return Ranks(pd.Series(ranks, index=close.index[window - 1 : -horizon]), size, horizon)


def kupiec(trials: int, breaches: int, alpha: float) -> float:
    """The p-value of Kupiec's likelihood-ratio test that breaches come at the rate α."""
    cells = ((breaches, alpha), (trials - breaches, 1 - alpha))
    ratio = 2 * sum(seen * math.log(seen / (trials * share)) for seen, share in cells if seen)
    # χ² with one degree of freedom, without loading SciPy.
    return math.erfc(math.sqrt(max(ratio, 0) / 2))
