"""Changes that turn an error, or an empty answer, into an answer. Each is tried first."""

import enum
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cbvar.case.case import FIELDS, Case
from cbvar.decision.checks import too_few
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision, decide
from cbvar.decision.history import FEW, ShortHistoryError, history, more_by_day
from cbvar.decision.paper import PaperDecision
from cbvar.errors import InputError
from cbvar.prices.periods import Frequency
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, below
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.problems import solve

_WINDOWS_TRIED = 300


class Aim(enum.Enum):
    SETTING = enum.auto()
    PAYING_WINDOW = enum.auto()
    ALL_CLOSES = enum.auto()
    DAILY = enum.auto()


class Remedy(NamedTuple):
    aim: Aim
    changes: dict[str, Any]


def remedies(decision: Decision) -> list[Remedy]:
    """For an infeasible answer, one of 0%, or one from too few closes."""
    case, solution = decision.case, decision.solution
    if not solution.feasible:
        nearest = {
            name: getattr(solution, f"nearest_{name}")
            for name in ("alpha", "beta", "beta_required")
        }
        offers = [
            Remedy(Aim.SETTING, {n: value}) for n, value in nearest.items() if value is not None
        ]
        return [
            each for each in offers if (after := _after(case, each)) and after.solution.feasible
        ]
    if isinstance(decision, ContractDecision):
        return []
    found = []
    if solution.weight == 0:
        tried = ((each, _after(case, each)) for each in _from_nothing(decision))
        found = [each for each, after in tried if after and after.solution.weight]
    if too_few(case) and case.settings.scenarios is not Scenarios.LIST:
        found += [each for each in _daily(case, len(history(case))) if _after(case, each)]
    return found


def repairs(case: Case, error: InputError) -> list[Remedy]:
    """For a case that cannot be solved."""
    if not isinstance(error, ShortHistoryError):
        return []
    offers = [*_daily(case, error.available)]
    if error.available >= FEW or not offers:
        offers.append(Remedy(Aim.ALL_CLOSES, {"window": error.available}))
    return [each for each in offers if _after(case, each)]


def _after(case: Case, remedy: Remedy) -> Decision | None:
    try:
        return decide(case.change(**remedy.changes))
    except InputError:
        return None


def _daily(case: Case, available: int) -> Iterator[Remedy]:
    if days := more_by_day(case, available):
        yield Remedy(Aim.DAILY, case.settings.same_span(Frequency.DAILY) | {"window": days})


def _from_nothing(decision: PaperDecision) -> Iterator[Remedy]:
    outcomes, question = decision.situation.outcomes, decision.case.settings.question
    if outcomes.slope(outcomes.mean) <= 0:
        yield from _paying_window(decision)
    elif question.problem is Problem.MINIMIZE_RISK:
        yield Remedy(Aim.SETTING, {"beta_required": min(1.01, outcomes.mean / outcomes.hold)})
    else:
        # At β = 1, the smallest α that lets anything be converted.
        alpha: float | None = outcomes.shortfalls(1.0, 1.0) / outcomes.size
        if not decision.solution.algorithm:
            alpha = solve(outcomes, question._replace(beta=1 + 1e-9)).nearest_alpha
        if alpha is not None:
            yield Remedy(Aim.SETTING, {"alpha": alpha})
        yield Remedy(Aim.SETTING, {"beta": 0.99})


def _paying_window(decision: PaperDecision) -> Iterator[Remedy]:
    settings, maturity = decision.case.settings, decision.situation.maturity
    if settings.scenarios is not Scenarios.LEVELS:
        return
    closes = history(decision.case).to_numpy()[::-1][: int(FIELDS["window"].high or 0)]
    sizes = np.arange(1, closes.size + 1)
    # A handful of closes would pay by luck, and is no advice.
    paying = sizes[below(maturity.break_even, closes.cumsum() / sizes) & (sizes >= FEW)]
    nearest_first = paying[np.abs(paying - settings.window).argsort(kind="stable")]
    for window in nearest_first[:_WINDOWS_TRIED].tolist():
        outcomes = Outcomes(maturity.shares * closes[:window], maturity.hold.total)
        if solve(outcomes, settings.question).weight:
            yield Remedy(Aim.PAYING_WINDOW, {"window": window})
            return
