"""Where to start an axis: round values, over the stretch in which the answer changes."""

import datetime as dt
import math
from typing import Any

import numpy as np

from cbvar.bond.months import add_months, months_between
from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.decide import decide
from cbvar.decision.history import forecast_of, history
from cbvar.decision.pricing import pricing
from cbvar.fields import Kind
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Risk
from cbvar.whatif.inputs import AMOUNTS, INPUTS, typed_value
from cbvar.whatif.sweep import Sweep
from cbvar.whatif.work import QUESTION

_RANGES = {
    "alpha": (0, 0.5),
    "expected_return": (-0.1, 0.25),
    "selling_cost": (0, 0.05),
    "recovery": (0, 0.8),
    "refix_floor": (0.5, 1),
    "call_rate": (0, 12),
    "revision_rate": (0, 4),
    "seed": (0, 20),
}
_PARTS_OF_A_YEAR = (1 / 52, 1 / 26, 1 / 12, 1 / 4, 1 / 2, 1)
# A smaller change in a part or a chance than this is none.
_LEVEL = 0.005


def main_result(case: Case) -> str:
    """The column that is the answer."""
    settings = case.settings
    if settings.problem is Problem.MINIMIZE_RISK and settings.risk is Risk.VAR:
        return "shortfall_probability"
    return "keep" if settings.model is Model.CONTRACT else "weight"


def value_in_force(case: Case, name: str) -> Any:
    """The case's own value, or what its blank comes to; None if that is no number."""
    if (typed := typed_value(case, name)) is not None:
        return typed
    match name:
        case "as_of":
            return case.as_of
        case "horizon":
            return case.settings.horizon_periods
        case "ratio":
            return case.bond.shares
        case "redemption":
            return case.bond.repayment
        case "issue_conversion_price":
            return case.bond.conversion_price
        case "soft_call_price":
            return case.bond.face
        case "volatility":
            return forecast_of(case).volatility(case.bond.years_left(case.as_of, "a volatility"))
    return None


def usual_values(case: Case, name: str, most: int) -> str:
    """Up to about `most` values, as a range that could have been typed."""
    if INPUTS[name].field.kind is Kind.DATE:
        return _dates(case, name, most)
    if name == "coupon_frequency":
        return "1, 2, 4, 12"
    low, high = _widest(case, name)
    cheap = name in QUESTION or case.settings.model is Model.PAPER
    low, high = _changing(case, name, _round_values(case, name, low, high, 30 if cheap else 6))
    values = _round_values(case, name, low, high, most)
    scale, sign = (100, "%") if INPUTS[name].field.kind is Kind.PERCENT else (1, "")
    ends = (values[0], values[-1], values[1] - values[0]) if values[1:] else values
    return ":".join(f"{each * scale:.10g}{sign}" for each in ends)


def _widest(case: Case, name: str) -> tuple[float, float]:
    field, own, year = INPUTS[name].field, value_in_force(case, name), case.settings.per_year
    low: float
    high: float
    if name in _RANGES:
        low, high = _RANGES[name]
    elif name == "beta":
        low, high = 0.4, 1 if main_result(case) != "shortfall_probability" else 1.2
    elif name == "beta_required":
        beyond = decide(case.change(problem="P2", beta_required=field.high)).solution
        return 1, max(beyond.nearest_beta_required or 2, 1.01)
    elif name == "window":
        most = len(history(case))
        return min(year / 4, most / 4, own), min(max(3 * year, own), most)
    elif name == "horizon":
        high = year * min(2, case.bond.years_left(case.as_of, "a horizon"))
        low = high / 24
    elif name == "market_price":
        worth = own or pricing(case).value
        low, high = 0.85 * worth, 1.15 * worth
    elif field.kind in AMOUNTS:
        around = own or 1.3 * case.bond.conversion_price
        low, high = 0.6 * around, 1.4 * around
    elif name == "volatility" or field.kind is Kind.WHOLE:
        low, high = own / 2, own * 2
    elif name.endswith("trigger"):
        low, high = 0.75 * own, 1.25 * own
    else:
        low, high = 0, max(0.1, 2 * (own or 0))
    return (low, high) if own is None else (min(low, own), max(high, own))


def _changing(case: Case, name: str, values: list[Any]) -> tuple[float, float]:
    """Without the level stretches at the ends, but with the case's own value."""
    table = Sweep(case, {name: values}).finished()
    answers = table[main_result(case)].fillna(-1).to_numpy()
    early, late = (np.flatnonzero(abs(answers - end) > _LEVEL) for end in answers[[0, -1]])
    if not (early.size and late.size):
        return values[0], values[-1]
    low, high = values[early[0] - 1], values[late[-1] + 1]
    own = value_in_force(case, name)
    if own is None or not values[0] <= own <= values[-1]:
        return (low, high) if low < high else (values[0], values[-1])
    return min(low, own), max(high, own)


def _round_values(case: Case, name: str, low: float, high: float, most: int) -> list[Any]:
    field = INPUTS[name].field
    whole, rough = field.kind is Kind.WHOLE, (high - low) / max(most - 1, 1) or 1
    unit = 10.0 ** math.floor(math.log10(rough))
    sizes = (1, 2, 5, 10) if whole and unit < 10 else (1, 2, 2.5, 5, 10)
    steps = [size * unit for size in sizes]
    if name in ("window", "horizon"):
        steps = [round(case.settings.per_year * years) for years in _PARTS_OF_A_YEAR] + steps
    step = next(each for each in steps if each >= rough * 0.8)
    step = max(step, 1) if whole else step
    # A window past the history has no answer, so it is rounded inward.
    last = math.floor(high / step) if name == "window" else math.ceil(high / step - 1e-9)
    values = [float(f"{at * step:.10g}") for at in range(math.floor(low / step + 1e-9), last + 1)]
    least, greatest = 1e-9 if field.low is None else field.low, field.high or math.inf
    inside = [each for each in values if least <= each <= greatest] or [high]
    return [round(each) for each in inside] if whole else inside


def _dates(case: Case, name: str, most: int) -> str:
    bond, settings = case.bond, case.settings
    if name != "as_of":
        around = case.value(name) or case.as_of
        return f"{add_months(around, -12)}:{add_months(around, 12)}:{math.ceil(24 / most)}m"
    end = bond.called.last_day if bond.called else bond.maturity_date
    last = min(case.prices.last_date, add_months(case.as_of, 12))
    last = min(last, end - dt.timedelta(days=1)) if end else last
    closes = history(case)
    needs_window = settings.model is Model.PAPER and settings.scenarios is not Scenarios.FORECAST
    ready = closes.index[min(settings.window if needs_window else 12, len(closes)) - 1].date()
    first = max(ready, add_months(last, -36))
    if bond.issue_date and bond.issue_date < add_months(last, -1):
        first = max(first, bond.issue_date)
    weeks = max((last - first).days // 7, 0)
    if most < 40 and (months := months_between(first, last) - 1) >= most:
        step = math.ceil(months / (most - 1))
        start = add_months(last, -(months // step) * step)
        return f"{start}:{last}:{step}m"
    step = max(math.ceil(weeks / (most - 1)), 1)
    return f"{last - dt.timedelta(weeks=weeks // step * step)}:{last}:{step}w"
