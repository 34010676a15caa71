"""From a case to the solver's inputs. Nothing after the decision date gets past this module."""

import contextlib
import datetime as dt
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cbvar.bond.cashflows import HoldPayoff
from cbvar.case.case import Case
from cbvar.errors import InputError
from cbvar.formatting import count
from cbvar.prices.periods import Frequency, resample
from cbvar.prices.series import Prices
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.returns import Resampler, check_varies
from cbvar.solver.inputs import Floats, Problem, Risk
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.problems import solve

# Enough for every member of a class to keep the case they are on, and the one before.
CACHED_CASES = 64


class ShortHistoryError(InputError):
    def __init__(self, case: Case, window: int, available: int) -> None:
        self.available = available
        unit = case.settings.frequency.unit
        super().__init__(
            f"The history is too short: the window is {count(window, unit)}, but the prices give "
            f"only {available:,} up to {case.as_of}."
        )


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
    """`history` ends at the decision date; `prices` are the scenarios' share prices."""

    history: "pd.Series[float]"
    maturity: Maturity
    prices: Floats
    outcomes: RankedOutcomes

    @functools.cached_property
    def price(self) -> float:
        return float(self.history.iloc[-1])


def situation(case: Case) -> Situation:
    return _situation(case.basis)


@functools.lru_cache(maxsize=CACHED_CASES)
def _situation(case: Case) -> Situation:
    closes = history(case)
    maturity = maturity_from(case, case.as_of)
    prices = scenario_prices(case, maturity, window_closes(case), resampler_for(case, maturity))
    return Situation(closes, maturity, prices, outcomes_of(maturity, prices))


def promised_alpha(case: Case) -> float:
    """The share of shortfalls that the answer stands on: the limit α, or in P2 its own α*."""
    settings = case.settings
    if settings.problem is Problem.MINIMIZE_RISK and settings.risk is Risk.VAR:
        with contextlib.suppress(InputError):
            found = solve(situation(case).outcomes, settings.question).shortfall_probability
            return settings.alpha if found is None else found
    return settings.alpha


def history(case: Case) -> "pd.Series[float]":
    """The closes up to the decision date, cut before they are resampled."""
    return closes_until(case.prices, case.settings.frequency, case.as_of)


@functools.lru_cache(maxsize=2 * CACHED_CASES)
def closes_until(prices: Prices, frequency: Frequency, day: dt.date) -> "pd.Series[float]":
    if prices.frequency is None or prices.frequency.longest_step > frequency.longest_step:
        actual = prices.frequency or "sparser than monthly"
        advice = f"Set the frequency to {actual}" if prices.frequency else "Load denser prices"
        raise InputError(
            f"The prices are {actual}, so they cannot be used as {frequency}. {advice}."
        )
    if day < prices.first_date:
        raise InputError(f"The decision date {day} is before the first price, {prices.first_date}.")
    return resample(prices.close[: pd.Timestamp(day)], frequency)


def window_closes(case: Case, window: int | None = None) -> Floats:
    """The window's closes. A list of scenarios needs none, and takes what there is."""
    closes, window = np.asarray(history(case), np.float64), window or case.settings.window
    if window > closes.size and case.settings.scenarios is not Scenarios.LIST:
        raise ShortHistoryError(case, window, closes.size)
    return closes[-window:]


def maturity_from(case: Case, day: dt.date) -> Maturity:
    bond, settings = case.bond, case.settings
    years = None
    if settings.scenarios is Scenarios.RETURNS:
        years = bond.years_left(day, "the returns model")
    elif bond.maturity_date or settings.dividend_yield:
        years = bond.years_left(day, "a dividend yield")
    shares = bond.shares * math.exp(settings.dividend_yield * (years or 0))
    return Maturity(bond.hold_payoff(day, settings.rate), shares, years)


def periods_left(case: Case, maturity: Maturity) -> int:
    return max(1, round((maturity.years or 0) * case.settings.frequency.per_year))


def resampler_for(case: Case, maturity: Maturity) -> Resampler | None:
    if case.settings.scenarios is not Scenarios.RETURNS:
        return None
    return Resampler(periods_left(case, maturity), case.settings.paths, case.settings.seed)


def mean_growth(case: Case, years: float) -> float:
    return math.exp((case.settings.expected_return - case.settings.dividend_yield) * years)


def scenario_prices(
    case: Case, maturity: Maturity, closes: Floats, resampler: Resampler | None
) -> Floats:
    """The share prices at maturity, for a window of `closes`."""
    if resampler:
        check_varies(closes)
        mean = float(closes[-1]) * mean_growth(case, maturity.years or 0)
        return mean * resampler.growth(closes, periods_left(case, maturity))
    if case.settings.scenarios is Scenarios.LEVELS:
        return closes
    if not case.settings.scenario_prices:
        raise InputError("The list of prices at maturity (scenario_prices) is empty.")
    return np.array(case.settings.scenario_prices)


def outcomes_of(maturity: Maturity, prices: Floats) -> RankedOutcomes:
    return RankedOutcomes(maturity.shares * prices, maturity.hold.total)


def outcomes_by_window(case: Case) -> Callable[[int], RankedOutcomes]:
    """A function of the window's length. What all windows share is worked out once."""
    maturity = maturity_from(case, case.as_of)
    resampler = resampler_for(case, maturity)

    def outcomes_for(window: int) -> RankedOutcomes:
        closes = window_closes(case, window)
        return outcomes_of(maturity, scenario_prices(case, maturity, closes, resampler))

    return outcomes_for


def affordable(case: Case, most: int, window: int | None = None) -> int:
    """How many sets of scenarios, up to `most`, can be built without a wait."""
    settings = case.settings
    if settings.scenarios is Scenarios.RETURNS:
        draws = settings.paths * periods_left(case, maturity_from(case, case.as_of))
        return max(3, min(most, 80_000 * most // draws, 600 * most // settings.paths))
    return max(3, min(most, 2_000 * most // (window or settings.window)))
