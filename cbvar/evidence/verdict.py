"""One judgement of an answer, for every page and report that gives one."""

import contextlib
import enum
import functools
from dataclasses import dataclass
from typing import NamedTuple

from cbvar.decision.decide import Decision, decide_paper
from cbvar.decision.paper import PaperDecision
from cbvar.errors import InputError
from cbvar.evidence import past
from cbvar.evidence.alternatives import (
    FACTORS,
    Alternative,
    Sensitivity,
    by_default_chance,
    chance_under,
    sensitivity,
)
from cbvar.evidence.promise import Parts, Promise, limits_chance, parts_of, promise_of, scenarios_of
from cbvar.scenarios.backtest import DRIFT
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.record import Record
from cbvar.scenarios.weekly import WeeklyTest

# Answers closer than this are the same advice, unless one is half as large again as the other.
MATERIAL = 0.10
_MOSTLY = 2 / 3
HIGHEST_RECORDED = 0.5


class Judgement(enum.Enum):
    """The first that applies."""

    INFEASIBLE = enum.auto()
    NOTHING_AT_RISK = enum.auto()
    CANNOT_BREAK = enum.auto()
    BROKEN = enum.auto()  # The record shows far more breaches than are promised.
    DISPUTED = enum.auto()  # The forecast gives this floor a far higher chance of breaking.
    HOPEFUL = enum.auto()  # The same at the record's μ, which is below the user's.
    CREDIT = enum.auto()  # The chance is mostly that of default, which stocks cannot test.
    OWN_LIST = enum.auto()
    OWN_VOLATILITY = enum.auto()
    REMOTE = enum.auto()  # No scenario falls short, so there is no rate to look up.
    LONG_SHOT = enum.auto()  # The floor breaks more often than not, which the record leaves out.
    DOUBTED = enum.auto()  # The record is good, but the user's own stock fails its test.
    KEPT = enum.auto()


class SecondOpinion(NamedTuple):
    """The forecast's own answer, and the `chance` that it gives the user's of falling short."""

    parts: Parts | None
    chance: float | None


@dataclass(frozen=True, eq=False)
class Verdict:
    """`stocks` is the record of this promise, where it has one.

    `second` is there for the paper's model on other scenarios than the forecast's. What costs more
    than a few milliseconds is worked out only when it is asked for, and is None if it cannot be.
    """

    decision: Decision
    parts: Parts | None
    promise: Promise | None
    stocks: Record | None
    second: SecondOpinion | None

    @property
    def scenarios(self) -> Scenarios:
        return scenarios_of(self.decision.case)

    @property
    def typed_volatility(self) -> float | None:
        return _typed_volatility(self.decision)

    @property
    def own_volatility(self) -> float | None:
        return past.own_volatility(self.decision.case)

    @property
    def typed_too_calm(self) -> bool:
        typed, own = self.typed_volatility, self.own_volatility
        return bool(self.promise and typed and own and typed < FACTORS[0] * own)

    @property
    def default_chance(self) -> float:
        """By the horizon. The paper's model has none."""
        if isinstance(self.decision, PaperDecision):
            return 0.0
        return self.decision.outlook.pricing.default_chance(self.decision.outlook.years)

    @functools.cached_property
    def sober_chance(self) -> float | None:
        """The answer's chance of a shortfall at the record's μ, if its scenarios assume more."""
        drifts = self.scenarios in (Scenarios.RETURNS, Scenarios.FORECAST)
        if drifts and self.decision.case.settings.expected_return > DRIFT:
            return chance_under(self.decision, expected_return=DRIFT)
        return None

    @functools.cached_property
    def credit(self) -> list[Alternative]:
        """The answers at half and twice the chance of default, where there is one."""
        return by_default_chance(self.decision) if self.default_chance else []

    @functools.cached_property
    def weekly(self) -> WeeklyTest | None:
        with contextlib.suppress(InputError):
            return past.one_week_ahead(self.decision.case, past.tested_level(self.promise))
        return None

    @functools.cached_property
    def sensitivity(self) -> Sensitivity | None:
        with contextlib.suppress(InputError):
            return sensitivity(self.decision.case)
        return None

    @property
    def forecast_disagrees(self) -> bool:
        return self.second is not None and differ(self.parts, self.second.parts)

    @property
    def forecast_allows(self) -> bool:
        """Whether the user's mix also meets the user's VaR limit on the forecast's scenarios."""
        question = self.decision.case.settings.question
        chance = self.second.chance if self.second else None
        return limits_chance(question) and chance is not None and chance <= question.alpha

    @functools.cached_property
    def judgement(self) -> Judgement:
        promise, second = self.promise, self.second
        if not promise:
            return Judgement.NOTHING_AT_RISK if self.parts else Judgement.INFEASIBLE
        if promise.safe:
            return Judgement.CANNOT_BREAK
        if self.stocks and too_often(self.stocks.rate, promise.chance):
            return Judgement.BROKEN
        if second and too_often(second.chance or 0, promise.chance):
            return Judgement.DISPUTED
        if too_often(self.sober_chance or 0, promise.chance):
            return Judgement.HOPEFUL
        if self.default_chance > _MOSTLY * promise.chance > 0:
            return Judgement.CREDIT
        if self.scenarios is Scenarios.LIST:
            return Judgement.OWN_LIST
        if self.typed_volatility:
            return Judgement.OWN_VOLATILITY
        if not self.stocks:
            return Judgement.LONG_SHOT if promise.chance else Judgement.REMOTE
        if self.weekly and self.weekly.breaches > self.weekly.plausible[1]:
            return Judgement.DOUBTED
        return Judgement.KEPT


def verdict(decision: Decision) -> Verdict:
    case, promise, stocks = decision.case, promise_of(decision), None
    model = scenarios_of(case)
    recorded = model is not Scenarios.LIST and not _typed_volatility(decision)
    if recorded and promise and has_a_rate(promise):
        stocks = past.on_stocks(case, model, promise.chance, promise.years)
    return Verdict(decision, parts_of(decision), promise, stocks, _second_opinion(decision))


def has_a_rate(promise: Promise) -> bool:
    """Whether the floor lies among the scenarios, at a level that the record covers."""
    among = promise.binds or promise.chance > 0
    return among and not promise.safe and promise.chance <= HIGHEST_RECORDED


def too_often(rate: float, promised: float) -> bool:
    """Shocks that hit all stocks at once leave even a right model's record about this far off."""
    return rate > max(1.5 * promised, promised + 0.01)


def differ(first: Parts | None, second: Parts | None) -> bool:
    if first is None or second is None:
        return first is not second
    low, high = sorted((first.at_risk, second.at_risk))
    return high - low > (MATERIAL / 2 if high > 1.5 * low else MATERIAL)


def _typed_volatility(decision: Decision) -> float | None:
    case = decision.case
    return case.settings.volatility if scenarios_of(case) is Scenarios.FORECAST else None


def _second_opinion(decision: Decision) -> SecondOpinion | None:
    case, weight = decision.case, decision.solution.weight
    if not isinstance(decision, PaperDecision) or case.settings.scenarios is Scenarios.FORECAST:
        return None
    try:
        other = decide_paper(case.change(scenarios=Scenarios.FORECAST))
    except InputError:
        return None
    outcomes = other.situation.outcomes
    chance = outcomes.shortfalls(weight, case.settings.beta) / outcomes.size if weight else None
    return SecondOpinion(parts_of(other), chance)
