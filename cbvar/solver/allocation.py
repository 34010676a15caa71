"""Splitting a holding three ways: two risky choices and cash.

Any blend (1 − θ)·keep + θ·convert, against the cash, is the paper's problem. So its solver finds
the best part for a blend, and only θ is searched. Between two blends no scenario pays more than
at the better end, which bounds what that stretch can reach; stretches are halved until none can
beat the best blend found.
"""

import heapq
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cbvar.errors import InputError
from cbvar.formatting import money, percent
from cbvar.solver.grids import solve_grid
from cbvar.solver.inputs import (
    Floats,
    Problem,
    Question,
    Risk,
    positive,
    probability,
    risk_measure,
    vector,
)
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.problems import solve
from cbvar.solver.solution import Solution

# A blend must be better by this part of the cash, or of the scenarios, to displace one that
# keeps more.
_WORTH_SEARCHING = 2e-5
_NARROWEST = 2.0**-42
_COARSE = np.linspace(0, 1, 17)


@dataclass(frozen=True)
class Allocation(Solution):
    """A `Solution` with the parts to `keep`, to `convert` and to `cash_out`, which sum to 1.

    `weight` is all that is converted today. All four are None when it is infeasible.
    """

    keep: float | None = None
    convert: float | None = None
    cash_out: float | None = None

    @property
    def parts(self) -> tuple[float, float, float]:
        return self.keep or 0.0, self.convert or 0.0, self.cash_out or 0.0

    def __str__(self) -> str:
        if self.expected is None or self.shortfall_probability is None:
            return super().__str__()
        keep, convert, cash_out = map(percent, self.parts)
        return (
            f"Keep {keep}, convert {convert}, cash out {cash_out}: expected payoff "
            f"{money(self.expected)}, shortfall probability {percent(self.shortfall_probability)}"
        )


def allocate(
    keep: ArrayLike,
    convert: ArrayLike,
    cash: float,
    *,
    beta: float,
    alpha: float = 0.05,
    risk: str = "var",
    beta_required: float | None = None,
) -> Allocation:
    """P1 for three choices: the highest mean with at most ⌊n·α⌋ scenarios below β·`cash`.

    `keep` and `convert` hold what one bond pays in each of n equally likely scenarios, shape (n,),
    and `cash` what it pays for certain. With `beta_required` it solves P2 instead. The result is
    within 0.002% of `cash` of the optimum, and ties go to keeping.
    """
    question = Question(
        Problem.MAXIMIZE_RETURN if beta_required is None else Problem.MINIMIZE_RISK,
        positive("beta", beta),
        probability("alpha", alpha),
        positive("beta_required", 1 if beta_required is None else beta_required),
        risk_measure(risk),
    )
    return Blends(keep, convert, cash).solve(question)


class Blends:
    """The choices' payoffs. Each blend is sorted once, however many questions are asked."""

    def __init__(self, keep: ArrayLike, convert: ArrayLike, cash: float) -> None:
        self.keep, self.convert = vector("keep", keep), vector("convert", convert)
        self.cash = positive("cash", cash)
        if self.keep.size != self.convert.size:
            sizes = f"{self.keep.size:,} and {self.convert.size:,}"
            raise InputError(f"keep and convert must have equally many scenarios, not {sizes}.")
        for name, values in (("keep", self.keep), ("convert", self.convert)):
            if not (np.isfinite(values).all() and values.min() >= 0):
                raise InputError(f"{name} must be finite and not negative.")
        self._keeping_dominates = bool((self.keep >= self.convert * (1 - 1e-9)).all())
        self._seen: dict[tuple[float, float], RankedOutcomes] = {}

    def at(self, low: float, high: float | None = None) -> RankedOutcomes:
        """The blend θ = `low`; or, for a stretch, the most that each scenario and the mean pay."""
        high = low if high is None else high
        if (low, high) not in self._seen:
            if len(self._seen) * self.keep.size > 4_000_000:
                self._seen.clear()
            if low == high:
                found = RankedOutcomes((1 - low) * self.keep + low * self.convert, self.cash)
            else:
                ends = self.at(low), self.at(high)
                found = RankedOutcomes(np.maximum(ends[0].values, ends[1].values), self.cash)
                found.mean = max(ends[0].mean, ends[1].mean)
            self._seen[low, high] = found
        return self._seen[low, high]

    def solve(self, question: Question) -> Allocation:
        blend = self._best_blend(question)
        found = solve(self.at(blend), question)
        if found.weight is None or found.weight_range is None:
            return self._infeasible(question)
        ties_to_keep = blend == 0 and question.problem is Problem.MAXIMIZE_RETURN
        risky = found.weight_range[1] if ties_to_keep else found.weight
        keep, convert = risky * (1 - blend), risky * blend
        if self.keep.min() >= self.cash:
            keep = 1 - convert
        return self.allocation(question, keep, convert, found.algorithm)

    def allocation(
        self, question: Question, keep: float, convert: float, algorithm: str | None = None
    ) -> Allocation:
        """What these parts come to, whether or not they meet the question."""
        paid = RankedOutcomes(self.payoffs(keep, convert), self.cash)
        return Allocation(
            feasible=True,
            algorithm=algorithm,
            weight=convert,
            expected=paid.mean,
            shortfall_probability=paid.count_below(self.floor(question)) / paid.size,
            tail_mean=paid.tail_mean(question.alpha) if question.risk is Risk.CVAR else None,
            keep=keep,
            convert=convert,
            cash_out=max(1 - keep - convert, 0.0) if keep + convert < 1 - 1e-15 else 0.0,
        )

    def floor(self, question: Question) -> float:
        """Less the rounding error of a payoff that lies on it."""
        return question.beta * self.cash * (1 - 4e-12)

    def payoffs(self, keep: float, convert: float) -> Floats:
        return keep * self.keep + convert * self.convert + max(1 - keep - convert, 0) * self.cash

    def along(self, question: Question, targets: Floats) -> tuple[Floats, Floats, Floats]:
        """For a chart: keep, convert and the risk at each α or β*, on a grid of blends."""
        blends = _COARSE[:1] if self._keeping_dominates else _COARSE
        betas = np.array([question.beta])
        grids = [solve_grid(self.at(blend), question, betas, targets) for blend in blends.tolist()]
        weight, expected, risk = np.array(grids)[:, :, 0].transpose(1, 0, 2)
        if question.problem is Problem.MAXIMIZE_RETURN:
            scores = expected / self.cash
        elif question.risk is Risk.VAR:
            scores = -risk
        else:
            tails = np.array(
                [self.at(blend).tail_mean(question.alpha) for blend in blends.tolist()]
            )
            scores = weight * (tails[:, None] / self.cash - 1)
        best = np.nan_to_num(scores - _WORTH_SEARCHING * blends[:, None], nan=-np.inf).argmax(
            axis=0
        )
        risky, risks = (each[best, np.arange(targets.size)] for each in (weight, risk))
        convert = risky * blends[best]
        return (1 if self.keep.min() >= self.cash else risky) - convert, convert, risks

    def _best_blend(self, question: Question) -> float:
        if self._keeping_dominates:
            return 0.0

        def score(low: float, high: float | None = None) -> float:
            return merit(solve(self.at(low, high), question), question, self.cash)

        best, reached = 0.0, score(0.0)
        if (other := score(1.0)) > reached + 1e-12:
            best, reached = 1.0, other
        stretches = [(-score(0.0, 1.0), 0.0, 1.0)]
        while stretches and -stretches[0][0] > reached + _WORTH_SEARCHING:
            _, low, high = heapq.heappop(stretches)
            middle = (low + high) / 2
            if (other := score(middle)) > reached + 1e-12:
                best, reached = middle, other
            if high - low > _NARROWEST:
                for ends in ((low, middle), (middle, high)):
                    heapq.heappush(stretches, (-score(*ends), *ends))
        return best

    def _infeasible(self, question: Question) -> Allocation:
        tries = [solve(self.at(blend), question) for blend in _COARSE.tolist()]

        def nearest(name: str) -> list[float]:
            return [value for each in tries if (value := getattr(each, name)) is not None]

        return Allocation(
            feasible=False,
            algorithm=tries[0].algorithm,
            nearest_alpha=min(nearest("nearest_alpha"), default=None),
            nearest_beta=max(nearest("nearest_beta"), default=None),
            nearest_beta_required=max(nearest("nearest_beta_required"), default=None),
        )


def merit(solution: Solution, question: Question, cash: float) -> float:
    """The question's objective, without units: more is better."""
    if solution.expected is None or solution.shortfall_probability is None:
        return -math.inf
    if question.problem is Problem.MAXIMIZE_RETURN:
        return solution.expected / cash
    return (
        -solution.shortfall_probability if solution.tail_mean is None else solution.tail_mean / cash
    )
