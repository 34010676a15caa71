"""The paper's mixed-integer programs (equations 10–20) on HiGHS: the independent check."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from cbvar.errors import InputError
from cbvar.solver.inputs import Problem, Question
from cbvar.solver.outcomes import Outcomes

MAX_SCENARIOS = 2_000
TIME_LIMIT_SECONDS = 20.0


class MilpError(RuntimeError):
    """HiGHS stopped without an answer, which is not the same as an infeasible problem."""


@dataclass(frozen=True)
class MilpResult:
    """`objective` is the mean payoff in P1 and α* in P2. Both fields are None when infeasible."""

    weight: float | None
    objective: float | None


def solve_milp(
    outcomes: Outcomes, question: Question, time_limit: float = TIME_LIMIT_SECONDS
) -> MilpResult:
    """Solve over (λ, y_1 … y_n), where y_i = 1 holds scenario i to the floor. Money is in b."""
    n = outcomes.size
    if n > MAX_SCENARIOS:
        raise InputError(f"The MILP is limited to {MAX_SCENARIOS:,} scenarios; there are {n:,}.")
    gains = outcomes.values / outcomes.hold - 1
    mean_gain = np.concatenate([[gains.mean()], np.zeros(n)])
    kept = np.concatenate([[0.0], np.ones(n)])
    floors = sparse.hstack([sparse.csr_array(gains[:, None]), -question.beta * sparse.eye_array(n)])
    first = question.problem is Problem.MAXIMIZE_RETURN
    if first:
        target = optimize.LinearConstraint(kept, lb=n - n * question.alpha - 1e-9)
    else:
        target = optimize.LinearConstraint(mean_gain, lb=question.beta_required - 1)
    result = optimize.milp(
        -(mean_gain if first else kept),
        constraints=[optimize.LinearConstraint(floors, lb=-1), target],
        integrality=kept.astype(np.int8),
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": time_limit, "mip_rel_gap": 0},
    )
    if result.status == 2:
        return MilpResult(None, None)
    if result.status == 1:
        raise MilpError(
            f"HiGHS reached its time limit of {time_limit:g} s without a proven answer."
        )
    if result.x is None or result.status != 0:
        raise MilpError(f"HiGHS failed: {result.message}")
    weight = float(np.clip(result.x[0], 0, 1)) + 0.0
    if first:
        return MilpResult(weight, outcomes.payoff(weight, outcomes.mean))
    return MilpResult(weight, (n - round(float(result.x[1:].sum()))) / n)
