"""The decision for a case, with what to check and what would change it."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from cbvar.analysis.answer import Answer, bound, put_in_words
from cbvar.analysis.situation import ShortHistoryError, Situation, closes_until, history, situation
from cbvar.bond.checks import check_terms
from cbvar.case.case import FIELDS, Case
from cbvar.errors import InputError
from cbvar.fields import to_text
from cbvar.formatting import SYMBOLS, count, money, percent
from cbvar.prices.checks import break_warnings
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Question, below
from cbvar.solver.lots import whole_bonds
from cbvar.solver.problems import solve
from cbvar.solver.solution import Solution


class Remedy(NamedTuple):
    """One setting that turns an infeasible or 0% answer into another."""

    label: str
    name: str
    value: float


@dataclass(frozen=True, eq=False)
class Decision:
    case: Case
    situation: Situation
    solution: Solution
    answer: Answer


def decide(case: Case) -> Decision:
    known, question = situation(case), case.settings.question
    solution = solve(known.outcomes, question)
    answer = put_in_words(case, known.maturity, known.outcomes, question, solution)
    return Decision(case, known, solution, answer)


def remedies(decision: Decision) -> list[Remedy]:
    solution, outcomes = decision.solution, decision.situation.outcomes
    question = decision.case.settings.question
    values = {
        "alpha": solution.nearest_alpha,
        "beta": solution.nearest_beta,
        "beta_required": solution.nearest_beta_required,
    }
    if solution.weight == 0:
        if outcomes.slope(outcomes.mean) <= 0:
            return _paying_window(decision)
        if question.problem is Problem.MINIMIZE_RISK:
            values["beta_required"] = min(1.01, outcomes.mean / outcomes.hold)
        else:
            values["alpha"], values["beta"] = _alpha_for_all(decision, question), 0.99
    return [
        Remedy(f"Set {SYMBOLS[name]} to {bound(name, value)}", name, value)
        for name, value in values.items()
        if value is not None
    ]


def _alpha_for_all(decision: Decision, question: Question) -> float | None:
    """At β = 1, the smallest α that lets anything be converted."""
    outcomes = decision.situation.outcomes
    if decision.solution.algorithm:
        return outcomes.shortfalls(1.0, 1.0) / outcomes.size
    return solve(outcomes, question._replace(beta=1 + 1e-9)).nearest_alpha


def _paying_window(decision: Decision) -> list[Remedy]:
    settings, known = decision.case.settings, decision.situation
    if settings.scenarios is not Scenarios.LEVELS:
        return []
    closes = known.history.to_numpy()[::-1][: int(FIELDS["window"].high)]
    sizes = np.arange(1, closes.size + 1)
    # A handful of closes would pay by luck, and is no advice.
    paying = sizes[below(known.maturity.break_even, closes.cumsum() / sizes) & (sizes >= 12)]
    if not paying.size:
        return []
    window = int(paying[np.abs(paying - settings.window).argmin()])
    label = f"Try the nearest window that pays: {count(window, settings.frequency.unit)}"
    return [Remedy(label, "window", window)]


def repairs(error: InputError) -> list[Remedy]:
    """For a case that cannot be solved."""
    if isinstance(error, ShortHistoryError) and error.available >= FIELDS["window"].low:
        return [Remedy(f"Use all {error.available:,} closes", "window", error.available)]
    return []


def first_in_the_money(case: Case) -> dt.date | None:
    """The first close since issue at or above the conversion price: the paper's decision date."""
    closes = closes_until(case.prices, case.settings.frequency, case.prices.last_date)
    bond = case.bond
    closes = closes[pd.Timestamp(bond.issue_date or case.prices.first_date) :]
    reached = closes.index[~below(closes.to_numpy(), bond.conversion_price)]
    day: dt.date | None = reached[0].date() if len(reached) else None
    return None if day and bond.maturity_date and day >= bond.maturity_date else day


def term_warnings(case: Case) -> Iterator[str]:
    bond = case.bond
    if case.placeholders:
        names = ", ".join(
            f"{field.label.lower()} {to_text(case.value(name))}"
            for name, field in FIELDS.items()
            if name in case.placeholders
        )
        yield f"These terms are placeholders, made up to suit the stock: {names}."
    try:
        if bond.maturity_date:
            check_terms(bond)
    except InputError as error:
        yield str(error)
    if bond.redemption is not None and bond.guaranteed_yield is not None:
        yield "The redemption is used as typed. Clear it to use the guaranteed yield."
    if bond.ratio_disagrees:
        yield (
            f"The ratio of {bond.shares:g} is used as typed, but face / conversion price is "
            f"{bond.face / bond.conversion_price:.4g} shares a bond."
        )


def warnings(case: Case) -> list[str]:
    """What could make this case's answer the wrong one to act on."""
    return [*term_warnings(case), *_date_warnings(case)]


def _date_warnings(case: Case) -> Iterator[str]:
    bond, day, closes = case.bond, case.as_of, history(case)
    price, last = float(closes.iloc[-1]), closes.index[-1].date()
    if below(price, bond.conversion_price):
        yield (
            f"On {last} the stock, at {money(price, case.prices.currency)}, is below the "
            f"conversion price of {money(bond.conversion_price)}."
        )
    if (day - last).days > case.settings.frequency.longest_step:
        yield f"The last price before the decision date is from {last}."
    if bond.issue_date and day < bond.issue_date:
        yield f"The decision date is before the bond's issue on {bond.issue_date}."
    if case.settings.scenarios is not Scenarios.LIST:
        window = closes.iloc[-case.settings.window :]
        if len(window) > 1 and window.min() == window.max():
            yield "The history is flat in the window, so it shows no risk."
        if breaks := break_warnings(window):
            yield f"In the window: {breaks[0]}"


def hold_in_words(decision: Decision) -> str:
    """How b is made up."""
    hold, currency = decision.situation.maturity.hold, decision.case.prices.currency
    bond = decision.case.bond
    origin = "the face value"
    if bond.redemption is not None:
        origin = "as typed"
    elif bond.guaranteed_yield is not None:
        origin = f"from a guaranteed yield of {percent(bond.guaranteed_yield, 3)}"
    return (
        f"Holding pays b = {money(hold.total, currency)} a bond: redemption "
        f"{money(hold.redemption)} ({origin}) + coupons {money(hold.coupons)} + interest on them "
        f"{money(hold.interest)}."
    )


def particulars(decision: Decision) -> Iterator[str]:
    """What stands behind the headline."""
    yield hold_in_words(decision)
    solution, outcomes = decision.solution, decision.situation.outcomes
    if solution.weight_range is None:
        return
    low, high = solution.weight_range
    if high - low > 1e-4:
        yield f"Every share from {percent(low, 2)} to {percent(high, 2)} is optimal."
    held = decision.case.bond.held
    if bonds := whole_bonds(solution, held):
        short = outcomes.shortfalls(bonds / held, decision.case.settings.beta)
        total = held * outcomes.payoff(bonds / held, outcomes.mean)
        yield (
            f"With {bonds:,} converted, the whole holding is expected to pay "
            f"{money(total, decision.case.prices.currency)}, against {money(held * outcomes.hold)} "
            f"if held, with {count(short, 'shortfall')}."
        )


def case_in_words(case: Case) -> str:
    settings = case.settings
    window = f"the last {count(settings.window, settings.frequency.unit)}"
    model = {
        Scenarios.LEVELS: f"scenarios are the closes of {window}",
        Scenarios.RETURNS: f"scenarios resample the returns of {window}, assuming "
        f"{percent(settings.expected_return, 2)} a year",
        Scenarios.LIST: "scenarios are your own list",
    }
    return f"{case.prices.name} · decided on {case.as_of} · {model[settings.scenarios]}"
