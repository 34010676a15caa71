"""The answer along α (P1) or along β* (P2), with everything else fixed."""

from typing import NamedTuple

import numpy as np

from cbvar.solver.grids import return_weights, solve_grid, staircase
from cbvar.solver.inputs import Floats, Problem, Question, Risk
from cbvar.solver.outcomes import RankedOutcomes

PERCENTS = np.arange(101) / 100


class Curve(NamedTuple):
    """NaN is infeasible. With `steps`, each weight holds until the next x. `risk` is P2's α*."""

    x: Floats
    weight: Floats
    steps: bool
    risk: Floats | None = None


def curve(outcomes: RankedOutcomes, question: Question, exact_up_to: int = 20_000) -> Curve:
    """Under VaR, P1's is the exact staircase for up to `exact_up_to` scenarios."""
    betas = np.array([question.beta])
    if question.problem is Problem.MINIMIZE_RISK:
        required = _required_payoffs(outcomes, question)
        grid = solve_grid(outcomes, question, betas, required)
        return Curve(required, grid.weight[0], False, grid.shortfall_probability[0])
    if question.risk is Risk.VAR and outcomes.size <= exact_up_to:
        return Curve(*staircase(outcomes, question.beta), steps=True)
    weights = return_weights(outcomes, betas, PERCENTS, question.risk)[0]
    levels = np.nan_to_num(weights, nan=-1)
    bends = np.ones(weights.size, dtype=bool)
    bends[1:-1] = (levels[1:-1] != levels[:-2]) | (levels[1:-1] != levels[2:])
    return Curve(PERCENTS[bends], weights[bends], steps=False)


def _required_payoffs(outcomes: RankedOutcomes, question: Question) -> Floats:
    """Dense where the answer moves: between holding's payoff and converting's."""
    mean = outcomes.mean / outcomes.hold
    edge = max(mean, 1.0)
    ends = [0.0, 1 + 1e-9, edge + 1e-9, max(101.0, 2 * edge), question.beta_required]
    return np.unique(np.concatenate([np.linspace(1, mean, 41), ends]))
