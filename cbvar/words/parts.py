"""What both models' answers are made of."""

import math
from typing import NamedTuple

from cbvar.case.case import Case
from cbvar.decision.deadlines import Deadline, Event
from cbvar.formatting import count, money, percent
from cbvar.solver.solution import Solution

DISCLAIMER = "cbvar is an aid to analysis, not investment advice."
NOT_MODELLED = (
    "Not modelled: make-whole tables, contingent conversion, net share settlement, dividend "
    "protection, a call on part of an issue, dilution and taxes."
)


class Answer(NamedTuple):
    """`lead` is what costs money if it is missed. `reason` says why, or what would change it."""

    headline: str
    lead: str = ""
    detail: str = ""
    reason: str = ""
    caution: str = ""


def bound(name: str, value: float) -> str:
    """A nearest feasible setting, rounded to the side on which it is still feasible if typed."""
    if name == "alpha":
        return percent(math.ceil(value * 1e4 - 1e-9) / 1e4, 2)
    return f"{math.floor(value * 1e4 + 1e-9) / 1e4:.10g}"


def feasible_with(solution: Solution) -> str:
    if (best := solution.nearest_beta_required) is not None:
        return f"It is feasible with β* up to {bound('beta_required', best)}."
    ways = [f"β up to {bound('beta', solution.nearest_beta or 1)}"]
    if solution.nearest_alpha is not None:
        ways.insert(0, f"α from {bound('alpha', solution.nearest_alpha)}")
    return f"It is feasible with {', or '.join(ways)}."


def shares_for(case: Case, bonds: int, price: float) -> str:
    """Whole shares, and the fraction of one in cash."""
    exact = bonds * case.bond.shares
    whole = math.floor(exact * (1 + 1e-12))
    rest = (exact - whole) * price
    cash = f" and {money(rest, case.prices.currency)} in cash" if exact - whole > 1e-6 else ""
    return f"{count(whole, 'share')}{cash}"


def deadline_in_words(deadline: Deadline, currency: str) -> str:
    loss, day = f"{money(deadline.loss, currency)} a bond", deadline.date
    part = percent(deadline.loss / deadline.before, 0)
    match deadline.event:
        case Event.CALL:
            return (
                f"The bond is called: one that is not sold or converted by {day} pays only "
                f"{money(deadline.after)}, a loss of {loss} ({part})."
            )
        case Event.CONVERSION_END:
            return f"Conversion ends on {day}: at today's price, missing it loses {loss} ({part})."
        case Event.PUT:
            return (
                f"The put of {day} pays {money(deadline.before)}: at today's price, missing it "
                f"loses {loss}. Check when notice is due."
            )
    return (
        f"The conversion price refixes upward after {day}: at today's price, not converting by "
        f"then loses {loss}."
    )
