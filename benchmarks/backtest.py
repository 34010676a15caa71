"""Long backtests against single decisions and each other, and the forecast's paths."""

import itertools
from collections.abc import Iterator

import numpy as np

import cbvar
from benchmarks.measure import Result, against, seconds, simulated_case
from cbvar.decision.decide import decide
from cbvar.decision.history import history
from cbvar.scenarios.forecast import fit


def run() -> Iterator[Result]:
    # A year to maturity, like the backtest's horizon. A new seed each time defeats the cache.
    case = simulated_case(30).change(scenarios="returns", maturity_date="2026-12-31")
    seeds, weekly = itertools.count(), history(case)
    single = seconds(lambda: decide(case.change(seed=next(seeds))))

    def backtest(model: str) -> float:
        return seconds(
            lambda: cbvar.backtest(weekly, window=52, horizon=52, alpha=0.05, scenarios=model)
        )

    levels, returns, forecast = map(backtest, ("levels", "returns", "forecast"))
    both = levels + returns
    what = "30-year weekly backtest of levels and returns, in single returns decisions"
    yield Result(what, both / single, "", against(both, single), at_most=300)
    what = "30-year weekly backtest of forecast, against that of returns"
    yield Result(what, forecast / returns, "×", against(forecast, returns), at_most=1)

    model, times = fit(weekly, 1), np.arange(1, 262) / 261
    paths = seconds(lambda: model.paths(times, 6000, next(seeds)))
    normals = seconds(lambda: np.random.default_rng(0).standard_normal((times.size, 6000)))
    what = "A year of 6,000 daily forecast paths, against as many normal numbers"
    yield Result(what, paths / normals, "×", against(paths, normals), at_most=2.5)
