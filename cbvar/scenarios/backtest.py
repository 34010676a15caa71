"""Whether a model's floor held as often as it promised."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from cbvar.errors import InputError, quote
from cbvar.formatting import count, percent
from cbvar.prices.periods import Frequency
from cbvar.scenarios import forecast
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.moves import WEEKS_A_YEAR, calendar, checked_closes, dated_frequency
from cbvar.scenarios.returns import Resampler, check_varies, growth_of_windows
from cbvar.solver.inputs import Floats, allowed_shortfalls, probability, vector

MAX_WORK = 10**11
DRIFT, PATHS = 0.07, 2000
_NAMES = "forecast, levels or returns"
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

    `window` and `horizon` count periods of `close`, oldest first; `scenarios` is "levels",
    "returns" or "forecast". A breach is a later price below the model's (⌊n·α⌋ + 1)-th smallest
    scenario price: exactly when a binding λ* breaks its floor, whatever the bond. A period's
    length comes from the dates of `close`, and without dates is a week.

    The forecast uses all the closes up to a date, and looks as far ahead as the later close
    really is, gaps included. It makes no decision before the price has moved in ten weeks.
    """
    series = close if isinstance(close, pd.Series) else pd.Series(vector("close", close))
    frequency = dated_frequency(series)
    window = int(_within("window", window, 2, 20_000, whole=True))
    periods = None if horizon is None else int(_within("horizon", horizon, 1, 5000, whole=True))
    try:
        model = Scenarios(str(scenarios).strip().lower())
    except ValueError:
        raise InputError(f"scenarios must be one of {_NAMES}, not {quote(scenarios)}.") from None
    drift = _within("expected_return", expected_return, -0.5, 0.5)
    drift -= _within("dividend_yield", dividend_yield, 0, 0.5)
    if frequency is None and model is Scenarios.RETURNS:
        raise InputError("close is sparser than monthly, which the returns model cannot use.")
    alpha, frequency = probability("alpha", alpha), frequency or Frequency.MONTHLY
    return rank_later_prices(
        series, model, window=window, horizon=periods, frequency=frequency, drift=drift
    ).at(alpha)


def rank_later_prices(
    close: "pd.Series[float]",
    model: Scenarios,
    *,
    window: int,
    horizon: int | None = None,
    frequency: Frequency = Frequency.WEEKLY,
    drift: float = DRIFT,
    paths: int = PATHS,
    seed: int = 0,
    dates: slice | None = None,
) -> Ranks:
    """`backtest` for every α at once. `drift` is μ less the dividend yield.

    `window` and `horizon` (a year, if None) count closes of the given `frequency`. `dates` picks
    the decisions by position, and by default is all with a full window. Only the forecast can
    start sooner.
    """
    horizon = horizon or round(frequency.per_year)
    if model is Scenarios.LIST:
        raise InputError(f"scenarios must be {_NAMES}: a list has no past to test.")
    closes, dates = checked_closes(close), dates or slice(window - 1, None)
    rows = np.arange(closes.size - horizon)[dates]
    if not rows.size:
        raise InputError(
            f"The history is too short for a backtest: a window of {window:,} and a horizon of "
            f"{horizon:,} need {window + horizon:,} closes, and there are {closes.size:,}."
        )
    later = closes[rows + horizon]
    if model is Scenarios.FORECAST:
        chances = _chances_below(close, rows, horizon, window / round(frequency.per_year), drift)
        known = ~np.isnan(chances)
        # Scenario i stands for the i-th slice of the distribution, and lies at its middle.
        rows, ranks = rows[known], np.rint(chances[known] * paths).astype(np.intp)
        return Ranks(pd.Series(ranks, index=close.index[rows]), paths, horizon)
    windows, counts, size = sliding_window_view(closes, window), None, window
    if model is Scenarios.RETURNS:
        check_varies(closes if window > 2 else windows[0])
        size = paths
        if later.size * window * size > MAX_WORK:
            raise InputError(
                f"The backtest's dates × window × paths are over the limit of {MAX_WORK:.0e}. Use "
                "weekly prices, a shorter window or fewer paths."
            )
        counts = Resampler(horizon, size, seed).counts(window - 1)
        later = later / closes[rows] / math.exp(drift * horizon / frequency.per_year)
    elif closes.min() == closes.max():
        raise InputError("The history is flat: its closes never vary, so there is nothing to test.")
    ranks = np.empty(later.size, dtype=np.intp)
    stride = max(1, _CELLS_AT_ONCE // max(size, window))
    for start in range(0, later.size, stride):
        part = slice(start, start + stride)
        prices = windows[rows[part] - (window - 1)]
        prices = prices if counts is None else growth_of_windows(prices, counts)
        ranks[part] = np.count_nonzero(prices <= later[part, None], axis=1)
    return Ranks(pd.Series(ranks, index=close.index[rows]), size, horizon)


def _chances_below(
    close: "pd.Series[float]",
    rows: NDArray[np.intp],
    horizon: int,
    window_years: float,
    drift: float,
) -> Floats:
    """The chance that each row's forecast gave to a price below the later one; NaN without one."""
    recent, long = forecast.fit_each_date(close, window_years)
    if np.isnan(recent[rows[-1]]):
        forecast.fit(close.iloc[: rows[-1] + 1], window_years)  # Raises, and says what is lacking.
    logs, (_, weeks) = np.log(close.to_numpy(np.float64)), calendar(close)
    years = np.maximum(weeks[rows + horizon] - weeks[rows], 1 / 5) / WEEKS_A_YEAR
    deviations = np.sqrt(forecast.variance(recent[rows], long[rows], window_years / 2, years))
    return forecast.MIXTURE.chance_below(
        logs[rows + horizon] - logs[rows] - drift * years, deviations
    )


def _within(name: str, value: float, low: float, high: float, whole: bool = False) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not low <= number <= high or (whole and not number.is_integer()):
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {kind} from {low:,} to {high:,}, not {quote(value)}.")
    return number


def kupiec(trials: int, breaches: int, alpha: float) -> float:
    """The p-value of Kupiec's likelihood-ratio test that breaches come at the rate α."""
    cells = ((breaches, alpha), (trials - breaches, 1 - alpha))
    ratio = 2 * sum(seen * math.log(seen / (trials * part)) for seen, part in cells if seen)
    # χ² with one degree of freedom, without loading SciPy.
    return math.erfc(math.sqrt(max(ratio, 0) / 2))
