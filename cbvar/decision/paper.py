"""The paper's model: from a case to the solver's b and v."""

import datetime as dt
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cbvar.bond.cashflows import HoldPayoff
from cbvar.case.case import Case
from cbvar.decision.history import CACHED_CASES, forecast_of, history, known_closes, window_closes
from cbvar.errors import InputError
from cbvar.scenarios.forecast import Forecast, fit_windows
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.returns import Resampler, check_varies
from cbvar.solver.inputs import Floats
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.solution import Solution


@dataclass(frozen=True)
class Maturity:
    """What waiting from one decision date brings. `years` is None without a maturity date.

    `shares` is m·e^{dT}: one bond's shares with their dividends reinvested.
    """

    hold: HoldPayoff
    shares: float
    years: float | None

    @property
    def break_even(self) -> float:
        """The share price at maturity at which converting pays as much as holding."""
        return self.hold.total / self.shares


@dataclass(frozen=True, eq=False)
class Situation:
    """`prices` are the scenarios' share prices at maturity."""

    maturity: Maturity
    prices: Floats

    @functools.cached_property
    def outcomes(self) -> RankedOutcomes:
        return RankedOutcomes(self.maturity.shares * self.prices, self.maturity.hold.total)


@dataclass(frozen=True, eq=False)
class PaperDecision:
    case: Case
    situation: Situation
    solution: Solution

    @property
    def outcomes(self) -> pd.DataFrame:
        """A row for each scenario: its share `price`, `convert` (v), `hold` (b) and `payoff`."""
        found, weight = self.situation.outcomes, self.solution.weight
        table = pd.DataFrame({"price": self.situation.prices, "convert": found.values})
        if self.case.settings.scenarios is Scenarios.LEVELS:
            table.index = history(self.case).index[-found.size :]
        return table.assign(
            hold=found.hold, payoff=np.nan if weight is None else found.payoffs(weight)
        )


def situation(case: Case) -> Situation:
    return _situation(case.basis)


@functools.lru_cache(maxsize=CACHED_CASES)
def _situation(case: Case) -> Situation:
    return situations_by_window(case, [case.settings.window])(case.settings.window)


def maturity_from(case: Case, day: dt.date) -> Maturity:
    bond, settings = case.bond, case.settings
    years = None
    if settings.scenarios in (Scenarios.RETURNS, Scenarios.FORECAST):
        years = bond.years_left(day, f"the {settings.scenarios} model")
    elif bond.maturity_date or bond.called or settings.dividend_yield:
        years = bond.years_left(day, "a dividend yield")
    shares = bond.shares * math.exp(settings.dividend_yield * (years or 0))
    return Maturity(bond.hold_payoff(day, settings.rate), shares, years)


def periods_left(case: Case, maturity: Maturity) -> int:
    return max(1, round((maturity.years or 0) * case.settings.frequency.per_year))


def mean_growth(case: Case, years: float) -> float:
    return math.exp((case.settings.expected_return - case.settings.dividend_yield) * years)


def resampler_for(case: Case, maturity: Maturity) -> Resampler:
    return _resampler(periods_left(case, maturity), case.settings.paths, case.settings.seed)


_resampler = functools.lru_cache(maxsize=2)(Resampler)


def situations_by_window(case: Case, windows: Sequence[int]) -> Callable[[int], Situation]:
    """A function of one of these windows. What all of them share is worked out once."""
    settings, closes = case.settings, history(case)
    maturity = maturity_from(case, case.as_of)
    years = maturity.years or 0
    mean = float(closes.iloc[-1]) * mean_growth(case, years)
    forecasts = _forecasts(case, windows) if settings.scenarios is Scenarios.FORECAST else {}

    def prices(window: int) -> Floats:
        match settings.scenarios:
            case Scenarios.LEVELS:
                return window_closes(case, window)
            case Scenarios.FORECAST:
                return mean * forecasts[window].growth(years, settings.paths, settings.seed)
            case Scenarios.RETURNS:
                resampler, recent = resampler_for(case, maturity), window_closes(case, window)
                check_varies(recent)
                return mean * resampler.growth(recent)
        if not settings.scenario_prices:
            raise InputError("The list of prices at maturity (scenario_prices) is empty.")
        return np.array(settings.scenario_prices)

    return lambda window: Situation(maturity, prices(window))


def _forecasts(case: Case, windows: Sequence[int]) -> dict[int, Forecast]:
    if case.settings.volatility or list(windows) == [case.settings.window]:
        return dict.fromkeys(windows, forecast_of(case))
    years = [window / case.settings.per_year for window in windows]
    return dict(zip(windows, fit_windows(known_closes(case), years), strict=True))


def affordable(case: Case, most: int, window: int | None = None) -> int:
    """How many sets of scenarios, up to `most`, can be built without a wait."""
    settings = case.settings
    if settings.scenarios is Scenarios.RETURNS:
        draws = settings.paths * periods_left(case, maturity_from(case, case.as_of))
        most = min(most, 80_000 * most // draws, 600 * most // settings.paths)
    elif settings.scenarios is Scenarios.FORECAST:
        most = min(most, 600 * most // settings.paths)
    return max(3, min(most, 2_000 * most // (window or settings.window)))
