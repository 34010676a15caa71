"""Algorithms I–VI of Park (2013), section 3, corrected, with every step recorded.

Names and step numbers are the paper's, so that the two can be read side by side: `v` is m·s_i,
and the sorted `w` counts from 1. docs/model.md lists the corrections.
"""

from dataclasses import dataclass, field

import numpy as np

from cbvar.formatting import money
from cbvar.solver.inputs import Floats, Question, allowed_shortfalls, below, excess
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.problems import algorithm_for


@dataclass
class Trace:
    """One run of an algorithm. `weight` is None when infeasible; `alpha` is P2's α*."""

    algorithm: str
    steps: list[tuple[int, str]] = field(default_factory=list)
    k: int | None = None
    w: tuple[float, ...] | None = None
    j_star: int | None = None
    delta: int | None = None
    weight: float | None = None
    alpha: float | None = None


def run_algorithm(outcomes: Outcomes, question: Question) -> Trace:
    """Run the algorithm that Table 1 assigns to the question, under VaR."""
    run = _Run(outcomes, question)
    algorithms = {
        "I": run.one,
        "II": run.two,
        "III": run.three,
        "IV": run.four,
        "V": run.five,
        "VI": run.six,
    }
    algorithms[run.trace.algorithm]()
    return run.trace


class _Run:
    def __init__(self, outcomes: Outcomes, question: Question) -> None:
        self.v, self.b, self.n = outcomes.values, outcomes.hold, outcomes.size
        self.mean, self.slope = outcomes.mean, outcomes.slope(outcomes.mean)
        self.beta_gap = excess(question.beta)
        self.floor = question.beta * self.b
        self.required_gap = excess(question.beta_required)
        self.required = question.beta_required * self.b
        self.allowed = allowed_shortfalls(self.n, question.alpha)
        self.under = below(self.v, self.floor)
        self.trace = Trace(algorithm_for(question))

    def one(self) -> None:
        """P1, β < 1."""
        if self._holding_wins():
            return
        k = self._count_under(2)
        w = self._sort_crossings(2, self.v[self.under], "(1 − β)b / (b − v) for those values")
        j = self.trace.j_star = k - self.allowed
        self._say(2, f"j* = k − ⌊nα⌋ = {k} − {self.allowed} = {j}.")
        if j <= 0:
            self._stop(2, "j* ≤ 0, so all of them may fall short (corrected)", 1.0)
        else:
            self._stop(2, f"Take min(1, w{_sub(j)})", min(1.0, w[j - 1]))

    def two(self) -> None:
        """P1, β = 1."""
        if self._holding_wins():
            return
        k = self._count_under(2)
        if k <= self.allowed:
            self._stop(3, f"k = {k} ≤ ⌊nα⌋ = {self.allowed}", 1.0)
        else:
            self._stop(3, f"k = {k} > ⌊nα⌋ = {self.allowed}", 0.0)

    def three(self) -> None:
        """P1, β > 1."""
        k = self._count_under(1)
        w = self._sort_crossings(2, self.v[~self.under], "(β − 1)b / (v − b) for the other values")
        j = self.trace.j_star = sum(below(1.0, x) for x in w)
        self._say(2, f"j* = {j} of them exceed 1.")
        delta = self.trace.delta = self.allowed - k - j
        self._say(3, f"δ = ⌊nα⌋ − k − j* = {self.allowed} − {k} − {j} = {delta}.")
        if delta < 0:
            self._say(3, "δ < 0, so the problem is infeasible.")
        elif self.slope >= 0:
            self._stop(4, self._mean_against("≥", "b", self.b), 1.0)
        elif j + delta >= len(w):
            self._stop(4, "The mean is below b and j* + δ + 1 is past the last w (corrected)", 0.0)
        else:
            index = f"j* + δ + 1 = {j + delta + 1} (corrected)"
            self._stop(4, f"The mean is below b, so take w at {index}", min(1.0, w[j + delta]))

    def four(self) -> None:
        """P2, β* < 1."""
        if self._holding_is_safe():
            return
        if not below(self.mean, self.required):
            self._say(1, f"β > 1. {self._mean_against('≥', 'β*b', self.required)}: go to step 2.")
            self._convert_all(2)
            return
        self._say(1, f"β > 1. {self._mean_against('<', 'β*b', self.required)}: go to step 3.")
        k = self.trace.k = int(np.count_nonzero(~self.under))
        self._say(3, f"k = {k} of the {self.n} values are at or above βb = {money(self.floor)}.")
        most = self.required_gap * self.b / (self.mean - self.b)
        self._say(4, f"λmax = (1 − β*)b / (b − mean) = {most:.4f}.")
        w = self._sort_crossings(4, self.v[~self.under], "(β − 1)b / (v − b) for those values")
        j = self.trace.j_star = sum(below(most, x) for x in w)
        why = f"j* = {j} of them exceed λmax, and α* = (n − k + j*)/n (corrected)"
        self._stop(4, why, most, self.n - k + j)

    def five(self) -> None:
        """P2, β* = 1."""
        if self._holding_is_safe():
            return
        if self.slope >= 0:
            self._say(1, f"β > 1. {self._mean_against('≥', 'b', self.b)}: go to step 2.")
            self._convert_all(2)
        else:
            self._say(1, f"β > 1. {self._mean_against('<', 'b', self.b)}: go to step 3.")
            self._stop(3, "Only holding keeps the mean at b, which is below the floor", 0.0, self.n)

    def six(self) -> None:
        """P2, β* > 1."""
        if below(self.mean, self.required):
            self._say(1, f"{self._mean_against('<', 'β*b', self.required)}: it is infeasible.")
            return
        self._say(1, f"{self._mean_against('≥', 'β*b', self.required)}: go on.")
        if self.beta_gap >= 0:
            self._say(2, "β ≥ 1: go to step 3.")
            self._convert_all(3)
            return
        self._say(2, "β < 1: go to step 4.")
        least = self.required_gap * self.b / (self.mean - self.b)
        self._say(4, f"λmin = (β* − 1)b / (mean − b) = {least:.4f}.")
        k = self._count_under(4)
        w = self._sort_crossings(4, self.v[self.under], "(1 − β)b / (b − v) for those values")
        j = self.trace.j_star = sum(not below(x, least) for x in w)
        self._say(4, f"j* = {j} of them are at least λmin, and α* = (k − j*)/n.")
        if j == 0:
            self._stop(4, "With j* = 0, any λ from λmin to 1 is optimal (corrected)", 1.0, k)
        else:
            self._stop(4, f"Take w{_sub(j)}", w[j - 1], k - j)

    def _holding_wins(self) -> bool:
        if self.slope <= 0:
            self._stop(1, self._mean_against("≤", "b", self.b), 0.0)
        else:
            self._say(1, f"{self._mean_against('>', 'b', self.b)}: go on.")
        return self.slope <= 0

    def _holding_is_safe(self) -> bool:
        if self.beta_gap <= 0:
            self._stop(1, "β ≤ 1, so holding pays enough and never falls short", 0.0, 0)
        return self.beta_gap <= 0

    def _convert_all(self, step: int) -> None:
        self._stop(step, "Convert all, and α* = k/n (corrected)", 1.0, self._count_under(step))

    def _count_under(self, step: int) -> int:
        k = self.trace.k = int(np.count_nonzero(self.under))
        self._say(step, f"k = {k} of the {self.n} values are below βb = {money(self.floor)}.")
        return k

    def _sort_crossings(self, step: int, values: Floats, formula: str) -> tuple[float, ...]:
        """The weights at which these scenarios' payoffs cross the floor, largest first."""
        crossings = self.beta_gap * self.b / (values - self.b)
        w = self.trace.w = tuple(sorted(crossings.tolist(), reverse=True))
        terms = [f"w{_sub(place)}={x:.4f}" for place, x in enumerate(w, 1)]
        shown = terms if len(terms) <= 30 else [*terms[:15], "…", *terms[-15:]]
        self._say(step, f"Sort w = {formula}, largest first: {', '.join(shown) or 'none'}.")
        return w

    def _mean_against(self, sign: str, name: str, amount: float) -> str:
        return f"The mean value {money(self.mean)} {sign} {name} = {money(amount)}"

    def _say(self, step: int, text: str) -> None:
        self.trace.steps.append((step, text))

    def _stop(self, step: int, why: str, weight: float, shortfalls: int | None = None) -> None:
        self.trace.weight = weight
        result = f"λ* = {weight:.4f}"
        if shortfalls is not None:
            self.trace.alpha = shortfalls / self.n
            result += f" and α* = {shortfalls}/{self.n} = {self.trace.alpha:.4f}"
        self._say(step, f"{why}: {result}.")


def _sub(index: int) -> str:
    return str(index).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
