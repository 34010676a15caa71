"""What the workbook and the HTML report say that no page does."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from cbvar.case.case import BOND_FIELDS, FIELDS, Case
from cbvar.case.settings import Model
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.fields import Kind
from cbvar.formatting import count, percent
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Risk
from cbvar.words.case import assumptions, field_value
from cbvar.words.parts import DISCLAIMER, NOT_MODELLED

ACT_ON_THE_CONTRACT = "The contract model counts this, and has the answer to act on."
INFEASIBLE = "infeasible"
INPUTS_ARE_A_RECORD = "A record of the case as saved. The cells to change are on the first sheet."
GRIDS_ARE_VALUES = (
    "Each cell is the case as saved, solved again with the values at its row and column. These "
    "are values, not formulas. A box marks the case itself."
)
VALUATION_TITLE = "What the terms come to"
SCHEDULE_TITLE = "Payments and puts to come"
PRICES_TITLE = "The share price"
PAYOFFS_TITLE = "What a bond pays, over the scenarios"
TOLERANCE_MEANING = "The formulas, like the solver, take amounts this close for equal."
# The workbook's named cells.
CELL_LABELS = {
    "alpha": FIELDS["alpha"].label,
    "floor_multiple": FIELDS["beta"].label,
    "required_multiple": FIELDS["beta_required"].label,
    "hold": "Payoff of holding b",
    "cash": "Cash at the horizon",
    "shares": "Shares at maturity m·e^(dT)",
    "weight": "Part converted today λ",
    "keep": "Part to keep",
    "convert": "Part to convert and hold",
    "cash_out": "Part to cash out",
    "floor_payoff": "Floor",
    "critical_value": "Conversion value at α",
    "expected_payoff": "Expected payoff",
    "shortfalls": "Shortfalls",
    "shortfalls_allowed": "Shortfalls allowed",
    "shortfall_probability": "Probability of a shortfall",
    "tail_mean": "Mean of the worst α",
    "limit_met": "Meets the limit",
    "tolerance": "Relative tolerance",
}
_MOST_ITEMS = 6


class Input(NamedTuple):
    """`assumed` is True where cbvar chose a value that the answer rests on."""

    label: str
    text: str
    assumed: bool


def question_in_words(case: Case) -> str:
    settings = case.settings
    whole = "the cash" if settings.model is Model.CONTRACT else "the bond's payoff"
    floor, alpha = f"{percent(settings.beta, 2)} of {whole}", percent(settings.alpha, 2)
    if settings.problem is Problem.MINIMIZE_RISK:
        goal = f"the least chance of less than {floor}"
        if settings.risk is Risk.CVAR:
            goal = f"the highest mean of the worst {alpha} of scenarios"
        required = percent(settings.beta_required, 2)
        return f"The goal: {goal}, while expecting at least {required} of {whole}."
    if settings.risk is Risk.CVAR:
        return f"The goal: the most payoff, while the worst {alpha} average at least {floor}."
    return f"The goal: the most payoff, with at most a {alpha} chance of less than {floor}."


def curve_title(case: Case) -> str:
    first = case.settings.problem is Problem.MAXIMIZE_RETURN
    return f"The answer as the {'risk limit' if first else 'required payoff'} moves"


def caveats(case: Case) -> str:
    if case.settings.model is Model.CONTRACT:
        return f"{DISCLAIMER} {NOT_MODELLED}"
    return (
        f"{DISCLAIMER} The paper's model sets a certain payoff against shares held to maturity: "
        "it leaves out selling, converting later, calls, puts, refixing, default and trading "
        f"costs. {NOT_MODELLED}"
    )


def changed_banner(solves: bool) -> tuple[str, str]:
    """What stands before and after the workbook's own result, once a cell is changed."""
    before = "Changed cells give: " if solves else "Changed, and not solved again. Limit met: "
    return before, ". Struck-out text and the charts are as saved."


def printed_part(shown: int, rows: int, last: bool) -> str:
    return f"the {'last' if last else 'first'} {shown} of {count(rows, 'row')}; the file has all"


def input_of(decision: Decision, name: str, short: bool = False) -> Input:
    """With `short`, a long list of dates or rates ends in a count."""
    case, field = decision.case, FIELDS[name]
    value: Any = case.as_of if name == "as_of" else case.value(name)
    text = field_value(field, value)
    if short and field.kind in (Kind.ROWS, Kind.RATES) and len(value) > _MOST_ITEMS:
        text = f"{field_value(field, value[:_MOST_ITEMS])} and {len(value) - _MOST_ITEMS:,} more"
    assumed = name in case.placeholders
    if isinstance(decision, ContractDecision):
        assumed |= any(each.assumed and each.name == name for each in assumptions(decision))
    return Input(field.label, text, assumed)


def terms(decision: Decision) -> list[Input]:
    """Those that the bond has."""
    bond = decision.case.bond
    given = [name for name in BOND_FIELDS if getattr(bond, name)]
    if not (bond.coupon_rate or bond.coupon_rates or bond.guaranteed_yield):
        given.remove("coupon_frequency")
    return [input_of(decision, name, short=True) for name in given]


def settings_used(decision: Decision) -> list[Input]:
    """Those that the answer rests on or that were changed, less the contract's assumptions."""
    case, used = decision.case, set(_used(decision.case))
    listed = assumptions(decision) if isinstance(decision, ContractDecision) else []
    names = FIELDS.keys() - BOND_FIELDS.keys() - {each.name for each in listed} - {"as_of"}
    return [
        input_of(decision, name, short=True)
        for name, field in FIELDS.items()
        if name in names and (name in used or case.value(name) != field.default)
    ]


def _used(case: Case) -> Iterator[str]:
    settings = case.settings
    yield from ("model", "problem", "beta", "risk", "rate", "dividend_yield")
    if settings.problem is Problem.MINIMIZE_RISK:
        yield "beta_required"
    if settings.problem is Problem.MAXIMIZE_RETURN or settings.risk is Risk.CVAR:
        yield "alpha"
    if settings.model is Model.CONTRACT:
        yield from ("frequency", "window", "horizon", "paths", "seed", "market_price")
        return
    yield "scenarios"
    if settings.scenarios is not Scenarios.LIST:
        yield from ("frequency", "window")
    if settings.scenarios in (Scenarios.RETURNS, Scenarios.FORECAST):
        yield from ("expected_return", "paths", "seed")
