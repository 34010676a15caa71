"""The payoffs at λ*, counted into bars."""

from dataclasses import dataclass

import numpy as np

from cbvar.analysis.decision import Decision
from cbvar.formatting import money, percent

_BARS = 36


@dataclass(frozen=True)
class Bars:
    name: str
    starts: list[float]
    counts: list[int]


@dataclass(frozen=True)
class Mark:
    name: str
    payoff: float


@dataclass(frozen=True)
class Distribution:
    title: str
    width: float
    shortfalls: Bars
    rest: Bars
    floor: Mark
    hold: Mark


def distribution(decision: Decision, weight: float) -> Distribution:
    """A bar's edge lies on the floor, so that no bar mixes shortfalls with the rest."""
    outcomes, beta = decision.situation.outcomes, decision.case.settings.beta
    hold, floor, short = outcomes.hold, beta * outcomes.hold, outcomes.shortfalls(weight, beta)
    payoffs = np.sort(outcomes.payoffs(weight))
    # A long right tail would squeeze everything else into one bar, so the last bar takes it.
    top = payoffs[-1] if outcomes.size < 200 else payoffs[int(0.98 * outcomes.size)]
    width = max(float(max(top, floor, hold) - min(payoffs[0], floor, hold)) / _BARS, hold * 1e-4)
    places = np.floor((np.minimum(payoffs, top) - floor) / width)
    bars = []
    for name, part in (
        ("Shortfalls", places[:short].clip(max=-1)),
        ("The rest", places[short:].clip(0)),
    ):
        starts, counts = np.unique(part, return_counts=True)
        bars.append(
            Bars(f"{name} ({part.size:,})", (floor + starts * width).tolist(), counts.tolist())
        )
    currency = decision.case.prices.currency
    title = f"Payoff a bond{f' ({currency})' if currency else ''} at λ* = {percent(weight)}"
    title += "; top 2% in the last bar" if top < payoffs[-1] else ""
    marks = Mark(f"Floor {money(floor)}", floor), Mark(f"Holding {money(hold)}", hold)
    return Distribution(title, width, bars[0], bars[1], *marks)
