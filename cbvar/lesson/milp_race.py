"""The paper's algorithm against its MILP on HiGHS."""

import math
import time
from typing import NamedTuple

from cbvar.errors import InputError
from cbvar.solver.algorithms import run_algorithm
from cbvar.solver.inputs import Problem, Question
from cbvar.solver.outcomes import Outcomes


class Run(NamedTuple):
    """`objective` is the mean payoff in P1 and α* in P2. It and `weight` are None if infeasible."""

    weight: float | None
    objective: float | None
    seconds: float


class Race(NamedTuple):
    algorithm: Run
    milp: Run

    @property
    def same_optimum(self) -> bool:
        return _close(self.algorithm.objective, self.milp.objective)

    @property
    def same_weight(self) -> bool:
        return _close(self.algorithm.weight, self.milp.weight)


def race(outcomes: Outcomes, question: Question) -> Race:
    # SciPy takes a second to load, which only those who ask for the MILP should wait.
    from cbvar.solver.milp import MilpError, solve_milp

    start = time.perf_counter()
    trace = run_algorithm(outcomes, question)
    middle = time.perf_counter()
    try:
        milp = solve_milp(outcomes, question)
    except MilpError as error:
        raise InputError(f"{error} Try fewer scenarios.") from error
    end = time.perf_counter()
    best = trace.alpha
    if question.problem is Problem.MAXIMIZE_RETURN and trace.weight is not None:
        best = outcomes.payoff(trace.weight, outcomes.mean)
    return Race(
        Run(trace.weight, best, middle - start), Run(milp.weight, milp.objective, end - middle)
    )


def _close(ours: float | None, theirs: float | None) -> bool:
    if ours is None or theirs is None:
        return ours is theirs
    return math.isclose(ours, theirs, rel_tol=1e-5, abs_tol=1e-12)
