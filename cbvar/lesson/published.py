"""The results that Park (2013) prints, beside ours, and an example for each rule corrected."""

import enum
from typing import NamedTuple

from cbvar.case.presets import is_hynix, paper_case
from cbvar.decision.paper import situation
from cbvar.lesson.exercises import EXAMPLES, Exercise
from cbvar.prices.series import Prices
from cbvar.solver.inputs import Problem, Question
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.problems import solve
from cbvar.solver.solution import Solution

_Table = dict[tuple[float, float], tuple[float | None, float | None]]

_P1, _P2 = Problem.MAXIMIZE_RETURN, Problem.MINIMIZE_RISK
_ALL, _NOTHING, _INFEASIBLE = (1.0, 15_709.6), (0.0, 13_333.6), (None, None)
# β, α: λ*, the mean payoff.
_TABLE_2: _Table = {
    (0.9, 0.0): (0.209, 13_829.9),
    (0.9, 0.01): (0.209, 13_829.9),
    (0.9, 0.05): (0.244, 13_914.5),
    (0.9, 0.1): (0.306, 14_061.3),
    **{(0.9, alpha): _ALL for alpha in (0.2, 0.3)},
    **{(1.0, alpha): _NOTHING for alpha in (0.1, 0.2, 0.3)},
    **{(1.0, alpha): _ALL for alpha in (0.4, 0.5)},
    **{(1.2, alpha): _INFEASIBLE for alpha in (0.4, 0.5)},
    **{(1.2, alpha): _ALL for alpha in (0.6, 0.7)},
}
# β*, β: α*, λ*.
_TABLE_3: _Table = {
    **{
        (required, beta): (0.5192, 1.0) if beta > 1 else (0.0, 0.0)
        for required in (0.9, 1.0)
        for beta in (0.9, 1.0, 1.2)
    },
    (1.1, 0.9): (0.1923, 0.9998),
    (1.1, 1.0): (0.3269, 1.0),
    (1.1, 1.2): (0.5192, 1.0),
    **{(1.2, beta): _INFEASIBLE for beta in (0.9, 1.0, 1.2)},
}


class Row(NamedTuple):
    """λ* and the objective as printed, None if infeasible. Only Hynix's prices give `computed`."""

    question: Question
    weight: float | None
    objective: float | None
    computed: Solution | None


def published_table(problem: Problem, prices: Prices) -> list[Row]:
    """Table 2 (P1) or 3 (P2)."""
    if problem is _P1:
        printed = [(Question(_P1, *given), *found) for given, found in _TABLE_2.items()]
    else:
        printed = [
            (Question(_P2, beta, beta_required=required), weight, alpha)
            for (required, beta), (alpha, weight) in _TABLE_3.items()
        ]
    outcomes = situation(paper_case(prices)).outcomes if is_hynix(prices) else None
    return [Row(*row, solve(outcomes, row[0]) if outcomes else None) for row in printed]


class Misprint(enum.Enum):
    """Each value is a small exercise that the printed rule fails."""

    NO_CROSSING_BINDS = Exercise(Question(_P1, 0.9, 0.4), (80, 150, 160))
    ONE_PLACE_EARLY = EXAMPLES["III"]
    COMPLEMENT = Exercise(Question(_P2, 1.2, beta_required=1.0), (50, 130, 150, 170))
    BOUNDED_COMPLEMENT = EXAMPLES["IV"]
    NO_CROSSING_SAVED = Exercise(Question(_P2, 0.9, beta_required=1.3), (10, 200, 200, 200))
    ON_THE_FLOOR = Exercise(Question(_P1, 0.9, 0.0), (90, 150))

    @property
    def solution(self) -> Solution:
        return solve(Outcomes(self.value.v, self.value.b), self.value.question)
