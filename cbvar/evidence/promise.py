"""What an answer promises about its own floor, which need not be the α that was asked for."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.decision.paper import PaperDecision
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Question, Risk, below


class Parts(NamedTuple):
    """`at_risk` is what the floor limits: the paper's converted part, or all that is not cash."""

    keep: float
    convert: float
    cash_out: float
    at_risk: float


@dataclass(frozen=True)
class Promise:
    """That a bond pays less than `floor`, `years` ahead, with at most this `chance`.

    It is α where the VaR limit `binds`, and otherwise the answer's own chance of a shortfall.
    A floor is `safe` if what is not at risk pays it, whatever the stock does.
    """

    floor: float
    chance: float
    years: float
    binds: bool
    safe: bool


def parts_of(decision: Decision) -> Parts | None:
    """None if the case is infeasible."""
    weight = decision.solution.weight
    if weight is None:
        return None
    if isinstance(decision, PaperDecision):
        return Parts(1 - weight, weight, 0, weight)
    keep, convert, cash_out = decision.solution.parts
    return Parts(keep, convert, cash_out, keep + convert)


def scenarios_of(case: Case) -> Scenarios:
    """The contract's paths are the forecast's, whatever the setting says."""
    return Scenarios.FORECAST if case.settings.model is Model.CONTRACT else case.settings.scenarios


def years_ahead(decision: Decision) -> float:
    """The paper's payoffs fall due at maturity. Without that date, the horizon stands in."""
    if isinstance(decision, ContractDecision):
        return decision.outlook.years
    settings = decision.case.settings
    return decision.situation.maturity.years or settings.horizon_periods / settings.per_year


def limits_chance(question: Question) -> bool:
    """Only in P1 under VaR is α a limit on the chance of a shortfall."""
    return question.problem is Problem.MAXIMIZE_RETURN and question.risk is Risk.VAR


def promise_of(decision: Decision) -> Promise | None:
    """None if there is no answer, or it puts nothing at risk."""
    parts, question = parts_of(decision), decision.case.settings.question
    if not (parts and parts.at_risk):
        return None
    chance, binds = decision.solution.shortfall_probability or 0.0, False
    if isinstance(decision, ContractDecision):
        certain = decision.outlook.cash
    else:
        outcomes = decision.situation.outcomes
        certain, limit = outcomes.hold, outcomes.critical(question.alpha, Risk.VAR)
        on_floor = math.isclose(outcomes.payoff(parts.convert, limit), question.beta * certain)
        binds = on_floor and limits_chance(question)
    return Promise(
        question.beta * certain,
        question.alpha if binds else chance,
        years_ahead(decision),
        binds,
        not below(1 - parts.at_risk, question.beta),
    )
