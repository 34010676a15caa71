"""What one stock's own history can tell: forecasts one week ahead, which do not overlap."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cbvar.errors import InputError
from cbvar.prices.periods import Frequency, resample
from cbvar.scenarios.backtest import DRIFT, PATHS, rank_later_prices
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.moves import WEEKS_A_YEAR, calendar, dated_frequency
from cbvar.solver.inputs import Floats, probability

SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class WeeklyTest:
    """`breached` is True for each decision date whose floor broke one period later.

    `p_value` is the exact binomial test's: twice the smaller tail. It is under `SIGNIFICANCE`
    exactly when `breaches` is outside `plausible`, the fewest and most that a right model gives.
    """

    frequency: Frequency
    alpha: float
    trials: int
    breaches: int
    p_value: float
    plausible: tuple[int, int]
    breached: "pd.Series[bool]" = field(repr=False)

    @property
    def rate(self) -> float:
        return self.breaches / self.trials


def weekly_test(
    close: "pd.Series[float]",
    model: Scenarios,
    *,
    window_years: float,
    alpha: float,
    drift: float = DRIFT,
    paths: int = PATHS,
    seed: int = 0,
) -> WeeklyTest:
    """Test a floor one week ahead, or one month for monthly prices. Daily ones are resampled.

    The forecast starts as soon as it can, and the other models at a full window. A date is left
    out if its price repeats the one before, as in a halt, or the next period has no price.
    """
    alpha, given = probability("alpha", alpha), dated_frequency(close)
    if given is None:
        raise InputError("The prices are sparser than monthly, which is too few to test.")
    frequency = Frequency.WEEKLY if given is Frequency.DAILY else given
    if given is Frequency.DAILY:
        close = resample(close.tz_localize(None), frequency)
    ranks = rank_later_prices(
        close,
        model,
        window=max(2, round(window_years * round(frequency.per_year))),
        horizon=1,
        frequency=frequency,
        drift=drift,
        paths=paths,
        seed=seed,
        dates=slice(None) if model is Scenarios.FORECAST else None,
    )
    periods = np.diff(calendar(close)[0]) * frequency.per_year / WEEKS_A_YEAR
    fair = (np.diff(close.to_numpy(), prepend=0)[:-1] != 0) & (periods < 1.5)
    breached = pd.Series(ranks.breached(alpha), index=ranks.ranks.index, name="breached")
    breached = breached[fair[-breached.size :]]
    if breached.empty:
        raise InputError(
            "The history is too flat to test: it needs a price that moves after one window."
        )
    trials, breaches = breached.size, int(breached.sum())
    p_values = _binomial_p_values(trials, alpha)
    plausible = np.flatnonzero(p_values >= SIGNIFICANCE)
    ends = int(plausible[0]), int(plausible[-1])
    return WeeklyTest(frequency, alpha, trials, breaches, float(p_values[breaches]), ends, breached)


def _binomial_p_values(trials: int, alpha: float) -> Floats:
    """For each number of breaches, from none to all."""
    from scipy.special import bdtr, bdtrc  # Here, so that importing cbvar does not load SciPy.

    counts = np.arange(trials + 1)
    tails: Floats = np.minimum(bdtr(counts, trials, alpha), bdtrc(counts - 1, trials, alpha))
    return np.minimum(2 * tails, 1)
