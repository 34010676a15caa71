"""The answer along α (P1) or along β* (P2), with everything else fixed."""

from typing import NamedTuple

import numpy as np

from cbvar.decision.contract import ContractDecision, Outlook, relabelled
from cbvar.decision.decide import Decision
from cbvar.solver.allocation import Blends
from cbvar.solver.grids import return_weights, solve_grid, staircase
from cbvar.solver.inputs import Floats, Problem, Question, Risk
from cbvar.solver.outcomes import RankedOutcomes

PERCENTS = np.arange(101) / 100
_FINE_AT_FIRST = np.union1d(np.arange(10) / 500, PERCENTS)


class Curve(NamedTuple):
    """`series` has `weight` (the paper) or `keep`, `convert` and `cash_out`; in P2 also `risk`.

    NaN is infeasible. With `steps`, each value holds until the next x.
    """

    x: Floats
    series: dict[str, Floats]
    steps: bool = False


def target_of(problem: Problem) -> str:
    """The setting that the curve runs along."""
    return "alpha" if problem is Problem.MAXIMIZE_RETURN else "beta_required"


def curve(decision: Decision) -> Curve:
    question = decision.case.settings.question
    if isinstance(decision, ContractDecision):
        return contract_curve(decision.outlook, decision.outlook.blends(), question)
    return paper_curve(decision.situation.outcomes, question)


def paper_curve(outcomes: RankedOutcomes, question: Question, exact_up_to: int = 20_000) -> Curve:
    """Under VaR, P1's is the exact staircase for up to `exact_up_to` scenarios."""
    first = question.problem is Problem.MAXIMIZE_RETURN
    if first and question.risk is Risk.VAR and outcomes.size <= exact_up_to:
        alphas, weights = staircase(outcomes, question.beta)
        return Curve(alphas, {"weight": weights}, steps=True)
    betas = np.array([question.beta])
    if not first:
        required = _required_payoffs(outcomes.mean / outcomes.hold, question)
        grid = solve_grid(outcomes, question, betas, required)
        return Curve(required, {"weight": grid.weight[0], "risk": grid.shortfall_probability[0]})
    return _bends(PERCENTS, {"weight": return_weights(outcomes, betas, PERCENTS, question.risk)[0]})


def contract_curve(ahead: Outlook, blends: Blends, question: Question) -> Curve:
    """Before rounding to whole bonds."""
    first = question.problem is Problem.MAXIMIZE_RETURN
    best = max(blends.at(0.0).mean, blends.at(1.0).mean) / blends.cash
    x = _FINE_AT_FIRST if first else _required_payoffs(best, question)
    keep, convert, risk = blends.along(question, x)
    if not ahead.today.best:
        keep, convert = np.ones(x.size), np.zeros(x.size)
        risk = keep * (blends.allocation(question, 1, 0).shortfall_probability or 0)
    series = dict(
        zip(("keep", "convert", "cash_out"), relabelled(ahead, keep, convert), strict=True)
    )
    return _bends(x, series if first else series | {"risk": risk})


def _bends(x: Floats, series: dict[str, Floats]) -> Curve:
    """Without the points inside a level stretch."""
    levels = np.nan_to_num(list(series.values()), nan=-1)
    changes = (levels[:, 1:] != levels[:, :-1]).any(axis=0)
    kept = np.concatenate([[True], changes[1:] | changes[:-1], [True]])
    return Curve(x[kept], {name: values[kept] for name, values in series.items()})


def _required_payoffs(mean: float, question: Question) -> Floats:
    """Dense where the answer moves: between the certain payoff and the risky one's mean."""
    edge = max(mean, 1.0)
    ends = [0.0, 1 + 1e-9, edge + 1e-9, max(101.0, 2 * edge), question.beta_required]
    return np.unique(np.concatenate([np.linspace(1, mean, 41), ends]))
