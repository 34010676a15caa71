"""A solution in words that a holder can act on."""

import math
from typing import NamedTuple

from cbvar.analysis.situation import Maturity
from cbvar.case.case import Case
from cbvar.formatting import count, money, percent
from cbvar.solver.inputs import Problem, Question, Risk, allowed_shortfalls
from cbvar.solver.lots import whole_bonds
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.solution import Solution


class Answer(NamedTuple):
    """`reason` says why, and what would change it, where the headline alone would mislead."""

    headline: str
    detail: str
    reason: str


def put_in_words(
    case: Case, maturity: Maturity, outcomes: Outcomes, question: Question, solution: Solution
) -> Answer:
    currency = case.prices.currency
    floor = money(question.beta * outcomes.hold, currency)
    weight, expected = solution.weight, solution.expected
    if weight is None or expected is None:
        return _infeasible(outcomes, question, solution, floor, currency)
    versus = "the same as holding"
    if weight and outcomes.slope(outcomes.mean):
        gain = expected / outcomes.hold - 1
        versus = (
            f"{percent(abs(gain))} {'more' if gain > 0 else 'less'} than the "
            f"{money(outcomes.hold)} from holding"
        )
    shortfalls = round((solution.shortfall_probability or 0) * outcomes.size)
    risk = "α* = " if question.problem is Problem.MINIMIZE_RISK and solution.algorithm else ""
    detail = (
        f"Expected payoff {money(expected, currency)} a bond, {versus}. {shortfalls:,} of "
        f"{count(outcomes.size, 'scenario')} ({risk}{percent(shortfalls / outcomes.size)}) "
        f"{'falls' if shortfalls == 1 else 'fall'} below the floor of {floor}."
    )
    if solution.tail_mean is not None:
        detail += f" The worst {percent(question.alpha, 2)} average {money(solution.tail_mean)}."
    reason = _why_nothing(case, maturity, outcomes, question) if weight == 0 else ""
    if (richer := solution.richer_weight) is not None:
        reason += (
            f" Converting {percent(richer)} is as safe, and pays more: "
            f"{money(outcomes.payoff(richer, outcomes.mean))}."
        )
    bonds, held = whole_bonds(solution, case.bond.held), case.bond.held
    if bonds is not None and abs(bonds / held - weight) > 0.01:
        reason += (
            f" In whole bonds that is {percent(bonds / held)}, which is expected to pay "
            f"{money(outcomes.payoff(bonds / held, outcomes.mean))}."
        )
    headline = _instruction(case, bonds, weight)
    if weight and not case.bond.convertible_on(case.as_of):
        headline = f"Conversion is closed on {case.as_of}. If open: {headline.lower()}"
    return Answer(headline, detail, reason.strip())


def meaning_of(name: str, case: Case, outcomes: Outcomes, question: Question, window: int) -> str:
    """A symbol's current value in plain words."""
    if name == "window":
        return f"the last {count(window, case.settings.frequency.unit)}"
    if name != "alpha":
        multiple = getattr(question, name)
        amount = money(multiple * outcomes.hold, case.prices.currency)
        return f"{percent(multiple, 2)} of the bond's payoff, {amount}"
    allowed = allowed_shortfalls(outcomes.size, question.alpha)
    if question.risk is Risk.CVAR:
        if not allowed:
            return "n·α < 1: only the worst scenario counts"
        return f"the mean of the worst {percent(question.alpha, 2)} counts"
    if not allowed:
        return "n·α < 1: no shortfall is allowed"
    return f"{allowed:,} of {outcomes.size:,} scenarios may fall short"


def _instruction(case: Case, bonds: int | None, weight: float) -> str:
    held = case.bond.held
    if weight == 0:
        return f"Convert 0%: keep {'your bond' if held == 1 else f'all {held:,} bonds'}"
    start = f"Convert {percent(weight)}"
    if bonds is None:
        return f"{start}, but no whole number of your {count(held, 'bond')} meets the limit"
    shares = f"{bonds * case.bond.shares:,.2f}".rstrip("0").rstrip(".")
    noun = "share" if shares == "1" else "shares"
    return f"{start}: {bonds:,} of your {count(held, 'bond')}, for {shares} {noun}"


def _why_nothing(case: Case, maturity: Maturity, outcomes: Outcomes, question: Question) -> str:
    if outcomes.slope(outcomes.mean) <= 0:
        return (
            f"Converting does not pay: the scenarios' mean share price, "
            f"{money(outcomes.mean / maturity.shares, case.prices.currency)}, would have to be "
            f"above the break-even price of {money(maturity.break_even)}."
        )
    if question.problem is Problem.MINIMIZE_RISK:
        return "Holding already gives the required payoff. A β* above 1 would change that."
    return (
        "With the floor at the bond's payoff, any conversion breaks the risk limit. A lower β or "
        "a higher α would change that."
    )


def _infeasible(
    outcomes: Outcomes, question: Question, solution: Solution, floor: str, currency: str
) -> Answer:
    if (best := solution.nearest_beta_required) is not None:
        return Answer(
            "Infeasible: no share reaches the required payoff",
            f"You require {money(question.beta_required * outcomes.hold, currency)} a bond, and "
            f"the highest expected payoff is {money(best * outcomes.hold)}.",
            f"It is feasible with β* up to {bound('beta_required', best)}.",
        )
    if question.risk is Risk.CVAR:
        cause = f"the worst {percent(question.alpha, 2)} of scenarios average less"
    else:
        shortfalls = outcomes.shortfalls(1.0, question.beta)
        allowed = allowed_shortfalls(outcomes.size, question.alpha)
        cause = f"{shortfalls:,} of {outcomes.size:,} scenarios pay less, and α allows {allowed:,}"
    ways = [f"β up to {bound('beta', solution.nearest_beta or 1)}"]
    if solution.nearest_alpha is not None:
        ways.insert(0, f"α from {bound('alpha', solution.nearest_alpha)}")
    return Answer(
        "Infeasible: no share keeps this floor",
        f"Holding pays less than the floor of {floor}. Even with every bond converted, {cause}.",
        f"It is feasible with {', or '.join(ways)}.",
    )


def bound(name: str, value: float) -> str:
    """A nearest feasible setting, rounded to the side on which it is still feasible if typed."""
    if name == "alpha":
        return percent(math.ceil(value * 1e4 - 1e-9) / 1e4, 2)
    return f"{math.floor(value * 1e4 + 1e-9) / 1e4:.10g}"
