"""Algorithms I–VI of Park (2013), section 3, corrected, with every step recorded.

Names and step numbers are the paper's, so that the two can be read side by side: `v` is m·s_i,
and the sorted `w` counts from 1. docs/model.md lists the corrections.
"""

from dataclasses import dataclass

import numpy as np

from cbvar.solver.inputs import Floats, Question, allowed_shortfalls, below, excess
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.problems import algorithm_for
from cbvar.solver.steps import (
    Beyond,
    Bound,
    CompareFloor,
    CompareMean,
    Count,
    Forgive,
    Rule,
    Slack,
    Sort,
    Step,
    Stop,
)


@dataclass(frozen=True)
class Trace:
    """One run: each kind of step at most once, and last a `Stop`.

    `weight` is None when infeasible; `alpha` is P2's α*.
    """

    algorithm: str
    steps: tuple[Step, ...]
    weight: float | None
    alpha: float | None


def run_algorithm(outcomes: Outcomes, question: Question) -> Trace:
    """Run the algorithm that Table 1 assigns to the question, under VaR."""
    run, name = _Run(outcomes, question), algorithm_for(question)
    algorithms = {
        "I": run.one,
        "II": run.two,
        "III": run.three,
        "IV": run.four,
        "V": run.five,
        "VI": run.six,
    }
    stop = algorithms[name]()
    alpha = None if stop.shortfalls is None else stop.shortfalls / outcomes.size
    return Trace(name, (*run.steps, stop), stop.weight, alpha)


class _Run:
    def __init__(self, outcomes: Outcomes, question: Question) -> None:
        self.v, self.b, self.n = outcomes.values, outcomes.hold, outcomes.size
        self.mean = outcomes.mean
        self.beta_gap = excess(question.beta)
        self.required_gap = excess(question.beta_required)
        self.required = question.beta_required * self.b
        self.allowed = allowed_shortfalls(self.n, question.alpha)
        self.under = below(self.v, question.beta * self.b)
        self.steps: list[Step] = []

    def one(self) -> Stop:
        """P1, β < 1."""
        if self._compare_mean(1) <= 0:
            return Stop(1, Rule.HOLDING_PAYS_MORE, 0.0)
        k = self._count(2)
        w = self._sort_crossings(2, self.v[self.under])
        j = k - self.allowed
        self.steps.append(Forgive(2, k, self.allowed, j))
        if j <= 0:
            return Stop(2, Rule.ALL_FORGIVEN, 1.0)
        return Stop(2, Rule.FIRST_UNFORGIVEN, min(1.0, w[j - 1]), place=j)

    def two(self) -> Stop:
        """P1, β = 1."""
        if self._compare_mean(1) <= 0:
            return Stop(1, Rule.HOLDING_PAYS_MORE, 0.0)
        if self._count(2) <= self.allowed:
            return Stop(3, Rule.FEW_ENOUGH, 1.0)
        return Stop(3, Rule.TOO_MANY, 0.0)

    def three(self) -> Stop:
        """P1, β > 1."""
        k = self._count(1)
        w = self._sort_crossings(2, self.v[~self.under])
        j = sum(below(1.0, x) for x in w)
        delta = self.allowed - k - j
        self.steps += [Beyond(2, j, None), Slack(3, self.allowed, k, j, delta)]
        if delta < 0:
            return Stop(3, Rule.LIMIT_OUT_OF_REACH, None)
        if self._compare_mean(4) >= 0:
            return Stop(4, Rule.CONVERTING_PAYS_MORE, 1.0)
        if j + delta >= len(w):
            return Stop(4, Rule.NONE_TO_LIFT, 0.0)
        return Stop(4, Rule.LEAST_THAT_LIFTS, min(1.0, w[j + delta]), place=j + delta + 1)

    def four(self) -> Stop:
        """P2, β* < 1."""
        if self._compare_floor(1) <= 0:
            return Stop(1, Rule.HOLDING_IS_SAFE, 0.0, 0)
        if self._compare_mean(1, required=True) >= 0:
            return Stop(2, Rule.CONVERT_ALL, 1.0, self._count(2))
        k = self._count(3, under=False)
        most = self._bound(4)
        w = self._sort_crossings(4, self.v[~self.under])
        j = sum(below(most.weight, x) for x in w)
        self.steps.append(Beyond(4, j, most))
        return Stop(4, Rule.UPPER_BOUND, most.weight, self.n - k + j)

    def five(self) -> Stop:
        """P2, β* = 1."""
        if self._compare_floor(1) <= 0:
            return Stop(1, Rule.HOLDING_IS_SAFE, 0.0, 0)
        if self._compare_mean(1) >= 0:
            return Stop(2, Rule.CONVERT_ALL, 1.0, self._count(2))
        return Stop(3, Rule.ONLY_HOLDING, 0.0, self.n)

    def six(self) -> Stop:
        """P2, β* > 1."""
        if self._compare_mean(1, required=True) < 0:
            return Stop(1, Rule.MEAN_OUT_OF_REACH, None)
        if self._compare_floor(2) >= 0:
            return Stop(3, Rule.CONVERT_ALL, 1.0, self._count(3))
        least = self._bound(4)
        k = self._count(4)
        w = self._sort_crossings(4, self.v[self.under])
        j = sum(not below(x, least.weight) for x in w)
        self.steps.append(Beyond(4, j, least))
        if j == 0:
            return Stop(4, Rule.NONE_TO_SAVE, 1.0, k)
        return Stop(4, Rule.LAST_SAVED, w[j - 1], k - j, place=j)

    def _compare_mean(self, number: int, required: bool = False) -> int:
        target = self.required if required else self.b
        sign = int(below(target, self.mean)) - int(below(self.mean, target))
        self.steps.append(CompareMean(number, target, required, sign))
        return sign

    def _compare_floor(self, number: int) -> int:
        sign = int(np.sign(self.beta_gap))
        self.steps.append(CompareFloor(number, sign))
        return sign

    def _count(self, number: int, under: bool = True) -> int:
        k = int(np.count_nonzero(self.under == under))
        self.steps.append(Count(number, k, under))
        return k

    def _bound(self, number: int) -> Bound:
        weight = self.required_gap * self.b / (self.mean - self.b)
        self.steps.append(bound := Bound(number, weight, upper=self.required_gap < 0))
        return bound

    def _sort_crossings(self, number: int, values: Floats) -> tuple[float, ...]:
        crossings = self.beta_gap * self.b / (values - self.b)
        order = np.argsort(-crossings)
        w = tuple(crossings[order].tolist())
        self.steps.append(Sort(number, w, tuple(values[order].tolist())))
        return w
