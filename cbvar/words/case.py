"""A case in words: its subject, its values, and what it assumes."""

import enum
from typing import Any, NamedTuple

from cbvar.bond import clauses
from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Model, Venue
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.fields import Field, Kind
from cbvar.formatting import count, money, percent
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Risk, allowed_shortfalls

_CHOICE_NAMES: dict[enum.Enum, str] = {
    Model.PAPER: "The paper",
    Model.CONTRACT: "Whole contract",
    Problem.MAXIMIZE_RETURN: "P1 · most payoff",
    Problem.MINIMIZE_RISK: "P2 · least risk",
    Risk.VAR: "VaR",
    Risk.CVAR: "CVaR",
    Venue.KOREA: "Korean private",
    Venue.CHINA: "Chinese listed",
    Venue.US: "US listed",
}
SERIES_NAMES = {
    "weight": "λ*, part to convert",
    "keep": "Keep",
    "convert": "Convert",
    "cash_out": "Cash out",
    "risk": "α*, chance of a shortfall",
}


class Assumption(NamedTuple):
    """`assumed` is True where the user gave no value. `name` is the setting's."""

    label: str
    value: str
    assumed: bool
    name: str


def choice_name(choice: enum.Enum) -> str:
    return _CHOICE_NAMES.get(choice, str(choice.value).capitalize())


def case_in_words(case: Case) -> str:
    settings = case.settings
    window = f"the last {count(settings.window, settings.frequency.unit)}"
    assuming = f"assuming {percent(settings.expected_return, 2)} a year"
    model = {
        Scenarios.LEVELS: f"scenarios are the closes of {window}",
        Scenarios.RETURNS: f"scenarios resample the returns of {window}, {assuming}",
        Scenarios.FORECAST: f"scenarios are the forecast's, {assuming}",
        Scenarios.LIST: "scenarios are your own list",
    }[settings.scenarios]
    if settings.model is Model.CONTRACT:
        model = (
            f"the whole contract, {count(settings.horizon_periods, settings.frequency.unit)} ahead"
        )
    return f"{case.prices.name} · decided on {case.as_of} · {model}"


def value_in_words(case: Case, name: str) -> str:
    return field_value(FIELDS[name], case.value(name))


def field_value(field: Field, value: Any) -> str:
    """As a person reads it, with every digit that was typed."""
    if value is None or value == ():
        return field.blank or "none"
    match field.kind:
        case Kind.PERCENT:
            return percent(value, 4)
        case Kind.RATES:
            return ", ".join(percent(each, 4) for each in value)
        case Kind.PRICES:
            return count(len(value), "price")
        case Kind.CHOICE:
            return choice_name(value)
        case Kind.SWITCH:
            return "yes" if value else "no"
        case Kind.DATE:
            return str(value)
        case Kind.CLAUSE:
            return clause_in_words(value)
        case Kind.ROWS:
            return "; ".join(map(clause_in_words, value))
    return f"{value:,.12g}"


def clause_in_words(clause: Any) -> str:
    price = f"{clause.price:,.12g}" if getattr(clause, "price", None) else "the face"
    match clause:
        case clauses.Call(start, end, _, trigger):
            return f"{start} to {end} at {price}" + (
                f" from a share price of {trigger:,.12g}" if trigger else ""
            )
        case clauses.Put(day) | clauses.PriceChange(day):
            return f"{price} on {day}"
        case clauses.Called(day):
            return f"at {price}, convertible until {day}"
        case clauses.PutSeries(start, months, rate):
            earning = "" if rate is None else f", yielding {percent(rate, 4)}"
            return f"every {count(months, 'month')} from {start}{earning}"
        case clauses.Refix(months, floor, upward):
            again = " and up again" if upward else ""
            return f"every {count(months, 'month')}, down to {percent(floor, 4)}{again}"
    side = "at or above" if isinstance(clause, clauses.SoftCall) else "below"
    since = f" from {clause.start}" if hasattr(clause, "start") else ""
    at = f", at {price}" if getattr(clause, "price", None) else ""
    return f"{clause.days} of {clause.out_of} days {side} {percent(clause.trigger, 4)}{since}{at}"


def meaning_of(name: str, decision: Decision) -> str:
    """A slider's value in plain words."""
    case, settings = decision.case, decision.case.settings
    if isinstance(decision, ContractDecision):
        ahead = decision.outlook
        if name == "horizon":
            return f"the choices are compared on {ahead.date}"
        certain, size = ahead.cash, ahead.keep.size
        whole = "the cash" if ahead.today.best else "today's value"
    else:
        outcomes = decision.situation.outcomes
        certain, size, whole = outcomes.hold, outcomes.size, "the bond's payoff"
    if name == "window":
        recent = f"the last {count(settings.window, settings.frequency.unit)}"
        return f"{recent} weigh most" if settings.scenarios is Scenarios.FORECAST else recent
    if name != "alpha":
        multiple = case.value(name)
        return (
            f"{percent(multiple, 2)} of {whole}, {money(multiple * certain, case.prices.currency)}"
        )
    allowed = allowed_shortfalls(size, settings.alpha)
    if settings.risk is Risk.CVAR:
        if not allowed:
            return "n·α < 1: only the worst scenario counts"
        return f"the mean of the worst {percent(settings.alpha, 2)} counts"
    if not allowed:
        return "n·α < 1: no shortfall is allowed"
    return f"{allowed:,} of {size:,} scenarios may fall short"


def assumptions(decision: ContractDecision) -> list[Assumption]:
    """All that the contract's answer rests on, beside the terms and the prices."""
    case, settings, priced = decision.case, decision.case.settings, decision.outlook.pricing
    calls = "at once" if settings.call_rate is None else f"{settings.call_rate:g} times a year"
    revises = f"{settings.revision_rate:g} times a year" if settings.revision_rate else "never"
    shown = {
        "expected_return": ("return μ", percent(settings.expected_return, 2)),
        "volatility": ("volatility", percent(priced.market.volatility, 0)),
        "dividend_yield": ("dividends", percent(settings.dividend_yield, 2)),
        "rate": ("rate r", percent(settings.rate, 2)),
        "spread": ("spread", percent(settings.spread, 2)),
        "default_chance": ("default", f"{percent(priced.default_chance(1))} a year"),
        "recovery": priced.default_rate and ("recovery", percent(priced.market.recovery, 0)),
        "selling_cost": ("selling cost", percent(settings.selling_cost, 2)),
        "call_rate": case.bond.soft_call and ("issuer calls", calls),
        "revision_rate": case.bond.revision and ("revises", revises),
    }
    return [
        Assumption(
            *said, name in case.placeholders or case.value(name) == FIELDS[name].default, name
        )
        for name, said in shown.items()
        if isinstance(said, tuple)
    ]


def assumptions_in_words(decision: ContractDecision) -> str:
    found = assumptions(decision)
    groups = (
        ("Assumed", [a for a in found if a.assumed]),
        ("Yours", [a for a in found if not a.assumed]),
    )
    return " ".join(
        f"{title}: {', '.join(f'{each.label} {each.value}' for each in group)}."
        for title, group in groups
        if group
    )
