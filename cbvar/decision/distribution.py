"""The answer's payoffs, counted into bars."""

from dataclasses import dataclass

import numpy as np

from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision

_BARS = 36


@dataclass(frozen=True)
class Bars:
    starts: list[float]
    counts: list[int]


@dataclass(frozen=True)
class Distribution:
    """`certain` is b, or the cash. With `capped`, the last bar holds the top 2%."""

    width: float
    shortfalls: Bars
    rest: Bars
    floor: float
    certain: float
    capped: bool


def distribution(decision: Decision) -> Distribution | None:
    """A bar's edge lies on the floor, so that no bar mixes shortfalls with the rest."""
    solution = decision.solution
    if solution.weight is None or solution.shortfall_probability is None:
        return None
    if isinstance(decision, ContractDecision):
        payoffs, certain = np.sort(decision.payoffs), decision.outlook.cash
    else:
        outcomes = decision.situation.outcomes
        payoffs, certain = np.sort(outcomes.payoffs(solution.weight)), outcomes.hold
    floor, short = (
        decision.case.settings.beta * certain,
        round(solution.shortfall_probability * payoffs.size),
    )
    # A long right tail would squeeze everything else into one bar, so the last bar takes it.
    top = payoffs[-1] if payoffs.size < 200 else payoffs[int(0.98 * payoffs.size)]
    span = float(max(top, floor, certain) - min(payoffs[0], floor, certain))
    width = max(span / _BARS, certain * 1e-4)
    places = np.floor((np.minimum(payoffs, top) - floor) / width)
    bars = []
    for part in (places[:short].clip(max=-1), places[short:].clip(0)):
        starts, counts = np.unique(part, return_counts=True)
        bars.append(Bars((floor + starts * width).tolist(), counts.tolist()))
    return Distribution(width, bars[0], bars[1], floor, certain, bool(top < payoffs[-1]))
