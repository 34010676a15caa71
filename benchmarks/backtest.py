"""A long backtest against single decisions."""

import itertools
from collections.abc import Iterator

import cbvar
from benchmarks.measure import Result, against, seconds, simulated_case
from cbvar.analysis.decision import decide
from cbvar.analysis.situation import history


def run() -> Iterator[Result]:
    # A year to maturity, like the backtest's horizon. A new seed each time defeats the cache.
    case = simulated_case(30).change(scenarios="returns", maturity_date="2026-12-31")
    seeds, weekly = itertools.count(), history(case)
    single = seconds(lambda: decide(case.change(seed=next(seeds))))
    both = seconds(
        lambda: [
            cbvar.backtest(weekly, window=52, horizon=52, alpha=0.05, scenarios=model)
            for model in ("levels", "returns")
        ]
    )
    what = "30-year weekly backtest of both models, in single returns decisions"
    yield Result(what, both / single, "", against(both, single), at_most=300)
