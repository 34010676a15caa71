"""What would change the answer: another model, another volatility, another μ."""

import contextlib
import dataclasses
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Model
from cbvar.decision.contract import Outlook, decide_contract, outlook, outlook_under
from cbvar.decision.decide import Decision, decide
from cbvar.decision.history import CACHED_CASES, forecast_of
from cbvar.decision.paper import PaperDecision, Situation, situation
from cbvar.errors import InputError
from cbvar.evidence.promise import Parts, parts_of, scenarios_of
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Question, below
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.problems import solve

FACTORS = (0.8, 1.25)
# The limits of the setting.
LOWEST_RETURN, HIGHEST_RETURN = -0.5, 0.5
_CLOSE_ENOUGH, _MOST_STEPS = 2e-4, 8


class Alternative(NamedTuple):
    """The answer of a model at `factor` times its volatility, or its chance `of_default`.

    `parts` is None if it is infeasible.
    """

    model: Model
    scenarios: Scenarios
    factor: float
    parts: Parts | None
    of_default: bool = False


class Turn(NamedTuple):
    """Below this μ the answer risks nothing, or, if risk is `needed`, there is no answer.

    It is infinite if every μ that can be set lies on one side.
    """

    expected_return: float
    needed: bool


@dataclass(frozen=True)
class Sensitivity:
    """`turn` is None where μ has no say in whether any risk is taken."""

    middle: Alternative
    calmer: Alternative
    wilder: Alternative
    turn: Turn | None


def alternative(decision: Decision, factor: float = 1.0) -> Alternative:
    case = decision.case
    return Alternative(case.settings.model, scenarios_of(case), factor, parts_of(decision))


def other_models(case: Case) -> tuple[list[Alternative], list[InputError]]:
    """The answer of every model but the case's own, and why any has none."""
    found, problems = [], []
    papers = (Scenarios.FORECAST, Scenarios.RETURNS, Scenarios.LEVELS)
    for model, scenarios in (
        *((Model.PAPER, each) for each in papers),
        (Model.CONTRACT, Scenarios.FORECAST),
    ):
        if (model, scenarios) != (case.settings.model, scenarios_of(case)):
            try:
                found.append(alternative(decide(case.change(model=model, scenarios=scenarios))))
            except InputError as error:
                problems.append(error)
    return found, problems


def by_default_chance(decision: Decision) -> list[Alternative]:
    case = decision.case
    yearly, most = outlook(case).pricing.default_chance(1), FIELDS["default_chance"].high or 1
    cases = {each: case.change(default_chance=min(each * yearly, most)) for each in (0.5, 2)}
    return [alternative(decide(c), each)._replace(of_default=True) for each, c in cases.items()]


def chance_under(decision: Decision, **changes: float) -> float:
    """How often this answer's own mix falls short, on the scenarios of a changed case."""
    case = decision.case.change(**changes)
    if isinstance(decision, PaperDecision):
        outcomes = situation(case).outcomes
        return (
            outcomes.shortfalls(decision.solution.weight or 0, case.settings.beta) / outcomes.size
        )
    payoffs = dataclasses.replace(decision, outlook=outlook(case)).payoffs
    return float(below(payoffs, case.settings.beta * decision.outlook.cash).mean())


@functools.lru_cache(maxsize=CACHED_CASES)
def sensitivity(case: Case) -> Sensitivity:
    """Past prices and lists have neither a volatility nor a μ, so the forecast's are varied."""
    if scenarios_of(case) in (Scenarios.LEVELS, Scenarios.LIST):
        case = case.change(scenarios=Scenarios.FORECAST)
    middle = alternative(decide(case))
    calmer, wilder = (alternative(_at_volatility(case, each), each) for each in FACTORS)
    return Sensitivity(middle, calmer, wilder, _turn(case))


def _at_volatility(case: Case, factor: float) -> Decision:
    settings = case.settings
    if settings.model is Model.CONTRACT:
        return decide_contract(case, _scaled_outlook(case.basis, factor))
    known = situation(case)
    if settings.scenarios is Scenarios.RETURNS:
        growth = (known.prices / known.prices.max()) ** factor  # Every log return is scaled.
    else:
        years = known.maturity.years or 0
        growth = forecast_of(case).scaled(factor).growth(years, settings.paths, settings.seed)
    scaled = Situation(known.maturity, growth * (known.prices.mean() / growth.mean()))
    return PaperDecision(case, scaled, solve(scaled.outcomes, settings.question))


@functools.lru_cache(maxsize=CACHED_CASES)
def _scaled_outlook(case: Case, factor: float) -> Outlook:
    return outlook_under(case, forecast_of(case).scaled(factor))


def _turn(case: Case) -> Turn | None:
    settings, question = case.settings, case.settings.question
    first = question.problem is Problem.MAXIMIZE_RETURN
    needed = (question.beta if first else question.beta_required) > 1
    if not (first or needed):
        return None
    if settings.model is Model.PAPER:
        known = situation(case)
        margin = _margin(known.outcomes, question) / (known.maturity.years or 1)
        return Turn(_settable(settings.expected_return - margin), needed)
    ahead = outlook(case)
    if not ahead.today.best or (ahead.forced and not ahead.may_convert):
        return None

    def margin_at(expected_return: float) -> float:
        blends = outlook(case.change(expected_return=expected_return)).blends()
        return max(_margin(blends.at(each), question) for each in (0.0, 1.0))

    return Turn(_root(margin_at, settings.expected_return), needed)


def _margin(outcomes: Outcomes, question: Question) -> float:
    """The log of how far a risky choice clears what it must for any of it to be taken."""
    if question.problem is Problem.MINIMIZE_RISK:
        ratio = outcomes.mean / question.beta_required
    elif question.beta < 1:
        ratio = outcomes.mean
    else:
        ratio = outcomes.critical(question.alpha, question.risk) / question.beta
        ratio = ratio if question.beta > 1 else min(ratio, outcomes.mean)
    return math.log(min(max(ratio / outcomes.hold, 1e-300), 1e300))


def _settable(expected_return: float) -> float:
    inside = LOWEST_RETURN <= expected_return <= HIGHEST_RETURN
    return expected_return if inside else math.copysign(math.inf, expected_return)


def _root(rising: Callable[[float], float], start: float) -> float:
    """By secants inside a bracket: each value costs a whole set of paths, and is nearly linear."""
    value = rising(start)
    end = LOWEST_RETURN if value > 0 else HIGHEST_RETURN
    last, here = (end, rising(end)), (start, value)
    if (last[1] > 0) == (value > 0):
        return math.copysign(math.inf, end)
    low, high = sorted((start, end))
    for _ in range(_MOST_STEPS):
        guess = math.nan
        with contextlib.suppress(ZeroDivisionError):
            guess = here[0] - here[1] * (here[0] - last[0]) / (here[1] - last[1])
        guess = guess if low <= guess <= high else (low + high) / 2
        if abs(guess - here[0]) < _CLOSE_ENOUGH:
            break
        last, here = here, (guess, rising(guess))
        low, high = (low, guess) if here[1] > 0 else (guess, high)
    return guess
