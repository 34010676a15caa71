"""Which settings the answer to a case rests on, and which of them the user has not given."""

from cbvar.bond.cashflows import pays_coupons
from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Model
from cbvar.scenarios.models import Scenarios

# Guesses at the world, as against choices of method: their defaults count as assumed too.
_STOCK = ("expected_return", "volatility", "dividend_yield")
_CREDIT = ("rate", "spread", "recovery", "default_chance")
_GUESSES = (*_STOCK, *_CREDIT, "selling_cost", "call_rate", "revision_rate")


def is_assumed(case: Case, name: str) -> bool:
    return name in case.placeholders or (
        name in _GUESSES and case.value(name) == FIELDS[name].default
    )


def issuers_habits(case: Case) -> list[str]:
    bond = case.bond
    clauses = {"call_rate": bond.soft_call or bond.calls, "revision_rate": bond.revision}
    return [name for name, clause in clauses.items() if clause and not bond.called]


def settings_in_use(case: Case) -> list[str]:
    """All but the model, the decision date, the horizon and the question's goal, β and α."""
    settings = case.settings
    fitted = [] if settings.volatility else ["window"]
    if settings.model is Model.CONTRACT:
        sale = ["market_price", "selling_cost"]
        method = ["risk", "frequency", *fitted, "paths", "seed"]
        return [*_STOCK, *_CREDIT, *sale, *issuers_habits(case), *method]
    drawn = ["expected_return", "frequency", "paths", "seed"]
    scenarios = {
        Scenarios.LEVELS: ["frequency", "window"],
        Scenarios.RETURNS: [*drawn, "window"],
        Scenarios.FORECAST: ["volatility", *drawn, *fitted],
        Scenarios.LIST: ["scenario_prices"],
    }[settings.scenarios]
    coupons = ["rate"] if pays_coupons(case.bond) else []
    return ["scenarios", "risk", "dividend_yield", *coupons, *scenarios]
