"""The contract's decision, against drawing the normal numbers that its paths need."""

import itertools
import statistics
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Result, against, peak_bytes, seconds
from cbvar import Bond, Case, Refix, SoftCall
from cbvar.case.presets import example_case
from cbvar.decision.decide import decide

_TRADING_DAYS = 261


def run() -> Iterator[Result]:
    prices = example_case().prices
    issue = prices.last_date
    bond = Bond(
        face=1000,
        conversion_price=78,
        guaranteed_yield=0.02,
        issue_date=issue,
        maturity_date=issue.replace(year=issue.year + 5),
        refix=Refix(3, 0.7),
        soft_call=SoftCall(issue.replace(year=issue.year + 1, month=1), 1.3, 15, 30),
    )
    case, seeds = Case(prices, bond, model="contract", rate=0.03, spread=0.02), itertools.count(1)

    def afresh() -> None:
        """Another seed and window, so that no cache holds the forecast, lattice or paths."""
        seed = next(seeds)
        decide(case.change(seed=seed, window=40 + seed))

    shape, generator = (_TRADING_DAYS, case.settings.paths), np.random.default_rng(0)
    # In turns, so that both meet the same load.
    turns = [(seconds(afresh), seconds(lambda: generator.standard_normal(shape))) for _ in range(9)]
    ours, normals = map(statistics.median, zip(*turns, strict=True))
    what = "A whole decision, over drawing its normal numbers"
    yield Result(what, ours / normals, "×", against(ours, normals), at_most=10)
    yield Result("Its peak memory", peak_bytes(afresh) / 1e6, " MB", at_most=150)
    asked = seconds(lambda: decide(case.change(alpha=1 / (1 + next(seeds)))))
    yield Result("Another α, over a whole decision", asked / ours, "×", against(asked, ours))
    kept = [decide(case.change(seed=seed, held=10_000)).outcomes["keep"] for seed in range(20)]
    floors = [each.quantile(0.05) for each in kept]
    spread = 100 * float(np.std(floors) / np.mean(floors))
    yield Result("The worst 5% of keeping: its deviation over 20 seeds", spread, "%")
