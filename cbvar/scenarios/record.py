"""How often each model kept its promise on thousands of stocks. `make record` writes the table."""

import enum
import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cbvar.errors import InputError
from cbvar.scenarios import forecast
from cbvar.scenarios.models import Scenarios

TABLE = Path(__file__).with_name("record.csv")
MODELS = (Scenarios.LEVELS, Scenarios.RETURNS, Scenarios.FORECAST)
WINDOW = 52
# About a third of the panels' decisions lie on each side.
CALM_BELOW, WILD_FROM = 0.35, 0.45


class Level(enum.StrEnum):
    CALM = "calm"
    MIDDLE = "middle"
    WILD = "wild"
    ALL = "all"


@dataclass(frozen=True)
class Record:
    """The `rate` at which a floor broke, and that of the best (`low`) and worst (`high`) year.

    `alpha`, `weeks` and `level` are what was matched, which may not be what was asked. The
    `trials` overlap, and share the market's shocks: the years show the uncertainty.
    """

    model: Scenarios
    alpha: float
    weeks: int
    level: Level
    rate: float
    low: float
    high: float
    trials: int
    stocks: int

    @property
    def years(self) -> float:
        return self.weeks / 52


def volatility_of(close: "pd.Series[float]") -> float:
    """What stocks are classed by: the forecast's volatility a year ahead, at a 52-week window."""
    return forecast.fit(close, WINDOW / 52).volatility(1)


def level_of(volatility: float | None) -> Level:
    if volatility is None:
        return Level.ALL
    if volatility < CALM_BELOW:
        return Level.CALM
    return Level.MIDDLE if volatility < WILD_FROM else Level.WILD


def lookup(model: Scenarios, alpha: float, years: float, volatility: float | None) -> Record:
    """The record at the nearest horizon, by ratio; with no `volatility`, that of all stocks.

    Rates are interpolated in α. Above the table's highest α, they are that one's.
    """
    if model not in MODELS:
        raise InputError("A list of prices has no record: only a model has a past to test.")
    table, level = _table(), level_of(volatility)
    horizons = np.unique([weeks for _, weeks, _ in table])
    weeks = int(horizons[np.abs(np.log(horizons / max(52 * years, 1))).argmin()])
    rows = table[model, weeks, level]
    alpha = min(alpha, float(rows["alpha"].max()))
    rate, low, high = (
        float(np.interp(alpha, rows["alpha"], rows[name])) for name in ("rate", "low", "high")
    )
    trials, stocks = int(rows["trials"].iloc[0]), int(rows["stocks"].iloc[0])
    return Record(Scenarios(model), alpha, weeks, level, rate, low, high, trials, stocks)


@functools.cache
def _table() -> dict[tuple[Any, ...], pd.DataFrame]:
    return dict(iter(pd.read_csv(TABLE).groupby(["model", "weeks", "level"])))
