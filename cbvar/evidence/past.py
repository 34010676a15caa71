"""How the case's scenario model did before: on stocks like the user's, and on the user's own."""

import datetime as dt
import functools

import pandas as pd

from cbvar.case.case import Case
from cbvar.decision.history import CACHED_CASES, closes_until, history
from cbvar.errors import InputError
from cbvar.evidence.promise import Promise, scenarios_of
from cbvar.prices.series import Prices
from cbvar.scenarios import record
from cbvar.scenarios.backtest import Backtest, Ranks, rank_later_prices
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.weekly import WeeklyTest, weekly_test

USUAL_LEVEL = 0.05
# A few hundred weeks can test a level in this range, and no rarer one.
_TESTABLE = (0.01, 0.5)
# One week's resampled returns are the window's own, which this many draws cover well.
_WEEKLY_PATHS = 500


def own_volatility(case: Case) -> float | None:
    """What the record classes stocks by; None if the history is too short or flat to tell."""
    return _own_volatility(case.prices, case.as_of)


@functools.lru_cache(maxsize=CACHED_CASES)
def _own_volatility(prices: Prices, day: dt.date) -> float | None:
    try:
        return record.volatility_of(closes_until(prices, None, day))
    except InputError:
        return None


def on_stocks(case: Case, model: Scenarios, chance: float, years: float) -> record.Record:
    return _lookup(model, chance, years, own_volatility(case))


def all_models(case: Case, promise: Promise) -> list[record.Record]:
    return [on_stocks(case, model, promise.chance, promise.years) for model in record.MODELS]


_lookup = functools.lru_cache(maxsize=4 * CACHED_CASES)(record.lookup)


def tested_level(promise: Promise | None) -> float:
    """The promise's own chance, where one stock's weeks can test it."""
    low, high = _TESTABLE
    return promise.chance if promise and low <= promise.chance <= high else USUAL_LEVEL


def tested_model(case: Case) -> Scenarios:
    """A list has no past, so the forecast that it is compared with is tested instead."""
    model = scenarios_of(case)
    return Scenarios.FORECAST if model is Scenarios.LIST else model


def one_week_ahead(case: Case, level: float) -> WeeklyTest:
    settings = case.settings
    return _one_week_ahead(
        case.prices,
        case.as_of,
        tested_model(case),
        settings.window / settings.per_year,
        level,
        settings.expected_return - settings.dividend_yield,
    )


@functools.lru_cache(maxsize=CACHED_CASES)
def _one_week_ahead(
    prices: Prices, day: dt.date, model: Scenarios, window_years: float, level: float, drift: float
) -> WeeklyTest:
    closes = closes_until(prices, None, day)
    return weekly_test(
        closes, model, window_years=window_years, alpha=level, drift=drift, paths=_WEEKLY_PATHS
    )


def one_horizon_ahead(case: Case, level: float) -> tuple["pd.Series[float]", Backtest]:
    """The closes, and the decisions after which the price ended below the model's level."""
    return history(case), _ranks(case.basis).at(level)


@functools.lru_cache(maxsize=CACHED_CASES)
def _ranks(case: Case) -> Ranks:
    settings = case.settings
    return rank_later_prices(
        history(case),
        tested_model(case),
        window=settings.window,
        horizon=settings.horizon,
        frequency=settings.frequency,
        drift=settings.expected_return - settings.dividend_yield,
        paths=settings.paths,
        seed=settings.seed,
    )
