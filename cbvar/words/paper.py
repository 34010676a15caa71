"""The paper's answer, and what beats it."""

from collections.abc import Iterator

from cbvar.case.case import Case
from cbvar.decision.deadlines import Deadline
from cbvar.decision.paper import PaperDecision
from cbvar.decision.rivals import CashingOut, Distress, Premium, Reality, Rival, rivals
from cbvar.decision.today import Route
from cbvar.formatting import count, exact, money, percent
from cbvar.solver.inputs import Problem, Risk, allowed_shortfalls
from cbvar.solver.lots import whole_bonds
from cbvar.words.parts import Answer, deadline_in_words, feasible_with, shares_for

_CASHING_OUT = {
    Route.SELL: "Selling all",
    Route.PUT: "Putting all",
    Route.CONVERT: "Converting all and selling the shares",
}


def answer(decision: PaperDecision, real: Reality) -> Answer:
    case, solution, outcomes = decision.case, decision.solution, decision.situation.outcomes
    currency, question = case.prices.currency, case.settings.question
    floor, held = money(question.beta * outcomes.hold, currency), case.bond.held
    weight, expected = solution.weight, solution.expected
    found = enumerate(rivals(decision, real))
    lead = " ".join(
        _rival(each, decision) for at, each in found if not at or isinstance(each, Deadline)
    )
    if weight is None or expected is None:
        return _infeasible(decision, floor)._replace(lead=lead)
    versus = "the same as holding"
    if weight and outcomes.slope(outcomes.mean):
        gain = expected / outcomes.hold - 1
        versus = (
            f"{percent(abs(gain))} {'more' if gain > 0 else 'less'} than the "
            f"{_hold(decision)} from holding"
        )
    shortfalls = round((solution.shortfall_probability or 0) * outcomes.size)
    risk = "α* = " if question.problem is Problem.MINIMIZE_RISK and solution.algorithm else ""
    detail = (
        f"Expected payoff {money(expected, currency) if weight else _hold(decision, currency)} a "
        f"bond, {versus}. {shortfalls:,} of "
        f"{count(outcomes.size, 'scenario')} ({risk}{percent(shortfalls / outcomes.size)}) "
        f"{'falls' if shortfalls == 1 else 'fall'} below the floor of {floor}."
    )
    if solution.tail_mean is not None:
        detail += f" The worst {percent(question.alpha, 2)} average {money(solution.tail_mean)}."
    reason = _why_nothing(decision) if weight == 0 else ""
    if (richer := solution.richer_weight) is not None:
        reason += (
            f" Converting {percent(richer)} is as safe, and pays more: "
            f"{money(outcomes.payoff(richer, outcomes.mean))}."
        )
    bonds = whole_bonds(solution, held)
    if bonds is not None and abs(bonds / held - weight) > 0.01:
        reason += (
            f" In whole bonds that is {percent(bonds / held)}, which is expected to pay "
            f"{money(outcomes.payoff(bonds / held, outcomes.mean))}."
        )
    headline = _instruction(case, bonds, weight, real.price)
    if weight and not case.bond.convertible_on(case.as_of):
        return Answer(
            f"Conversion is closed on {case.as_of}. If open: convert {headline}",
            lead,
            detail,
            reason.strip(),
        )
    return Answer(f"Convert {headline}", lead, detail, reason.strip())


def _hold(decision: PaperDecision, currency: str = "") -> str:
    """b, with all its digits where it is an amount that was typed."""
    total, bond = decision.situation.maturity.hold.total, decision.case.bond
    return (exact if total == bond.redemption else money)(total, currency)


def _instruction(case: Case, bonds: int | None, weight: float, price: float) -> str:
    held = case.bond.held
    if weight == 0:
        return f"0%: keep {'your bond' if held == 1 else f'all {held:,} bonds'}"
    if bonds is None:
        return (
            f"{percent(weight)}, but no whole number of your {count(held, 'bond')} meets the limit"
        )
    return (
        f"{percent(weight)}: {bonds:,} of your {count(held, 'bond')}, for "
        f"{shares_for(case, bonds, price)}"
    )


def _rival(rival: Rival, decision: PaperDecision) -> str:
    currency, solution = decision.case.prices.currency, decision.solution
    mix = "this mix is expected to pay" if solution.weight else "holding pays"
    match rival:
        case Deadline():
            return deadline_in_words(rival, currency)
        case Distress(chance):
            return (
                f"The price signals distress, with a {percent(chance, 0)} chance of default within "
                "a year. This answer takes the bond's payoff for certain."
            )
        case CashingOut(way, grown, gain):
            later = f", or {money(grown)} at maturity" if money(grown) != money(way.amount) else ""
            return (
                f"{_CASHING_OUT[way.route]} brings {money(way.amount, currency)} a bond "
                f"{'today' if way.date == decision.case.as_of else f'on {way.date}'}{later}: "
                f"{money(gain)} more than {mix}."
            )
        case Premium(value, parity, quoted):
            worth = "Selling a bond brings" if quoted else "A bond that is kept is worth"
            return (
                f"{worth} {money(value, currency)} today, and converting it {money(parity)}: each "
                f"one converted gives up {money(value - parity)}."
            )
    return (
        f"Keeping all, and converting at maturity where that pays, expects "
        f"{money(rival.expected, currency)} a bond: {money(rival.gain)} more than this mix."
    )


def _why_nothing(decision: PaperDecision) -> str:
    case, maturity, outcomes = (
        decision.case,
        decision.situation.maturity,
        decision.situation.outcomes,
    )
    if outcomes.slope(outcomes.mean) <= 0:
        return (
            f"Converting does not pay: the scenarios' mean share price, "
            f"{money(outcomes.mean / maturity.shares, case.prices.currency)}, would have to be "
            f"above the break-even price of {money(maturity.break_even)}."
        )
    if case.settings.problem is Problem.MINIMIZE_RISK:
        return "Holding already gives the required payoff. A β* above 1 would change that."
    return (
        "With the floor at the bond's payoff, any conversion breaks the risk limit. A lower β or "
        "a higher α would change that."
    )


def _infeasible(decision: PaperDecision, floor: str) -> Answer:
    outcomes, solution = decision.situation.outcomes, decision.solution
    question, currency = decision.case.settings.question, decision.case.prices.currency
    if (best := solution.nearest_beta_required) is not None:
        return Answer(
            "Infeasible: no mix reaches the required payoff",
            detail=f"You require {money(question.beta_required * outcomes.hold, currency)} a bond, "
            f"and the highest expected payoff is {money(best * outcomes.hold)}.",
            reason=feasible_with(solution),
        )
    if question.risk is Risk.CVAR:
        cause = f"the worst {percent(question.alpha, 2)} of scenarios average less"
    else:
        shortfalls = outcomes.shortfalls(1.0, question.beta)
        allowed = allowed_shortfalls(outcomes.size, question.alpha)
        cause = f"{shortfalls:,} of {outcomes.size:,} scenarios pay less, and α allows {allowed:,}"
    return Answer(
        "Infeasible: no mix keeps this floor",
        detail=(
            f"Holding pays less than the floor of {floor}. Even with every bond converted, {cause}."
        ),
        reason=feasible_with(solution),
    )


def hold_in_words(decision: PaperDecision) -> str:
    """How b is made up."""
    hold, bond = decision.situation.maturity.hold, decision.case.bond
    origin, shown = "the face value", exact
    if bond.called:
        origin = f"the announced call of {bond.called.last_day}"
    elif bond.redemption is not None:
        origin = "as typed"
    elif bond.guaranteed_yield is not None:
        origin, shown = f"from a guaranteed yield of {percent(bond.guaranteed_yield, 3)}", money
    return (
        f"Holding pays b = {_hold(decision, decision.case.prices.currency)} a bond: redemption "
        f"{shown(hold.redemption)} ({origin}) + coupons {money(hold.coupons)} + interest on them "
        f"{money(hold.interest)}."
    )


def particulars(decision: PaperDecision) -> Iterator[str]:
    yield hold_in_words(decision)
    solution, outcomes = decision.solution, decision.situation.outcomes
    if solution.weight_range is None:
        return
    low, high = solution.weight_range
    if high - low > 1e-4:
        yield f"Every weight from {percent(low, 2)} to {percent(high, 2)} is optimal."
    held = decision.case.bond.held
    if bonds := whole_bonds(solution, held):
        short = outcomes.shortfalls(bonds / held, decision.case.settings.beta)
        total = held * outcomes.payoff(bonds / held, outcomes.mean)
        yield (
            f"With {bonds:,} converted, the whole holding is expected to pay "
            f"{money(total, decision.case.prices.currency)}, against {money(held * outcomes.hold)} "
            f"if held, with {count(short, 'shortfall')}."
        )
