"""What can be varied: the terms and settings, the parts of clauses, and today's share price."""

import dataclasses
import difflib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Model
from cbvar.decision.history import known_closes
from cbvar.errors import InputError, quote
from cbvar.fields import Field, Kind, fields_of
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Risk
from cbvar.whatif.price import with_price

PRICE = "price"
AMOUNTS = (Kind.AMOUNT, Kind.MONEY, Kind.SHARE_PRICE)
_ORDERED = (Kind.NUMBER, Kind.WHOLE, Kind.PERCENT, Kind.DATE, *AMOUNTS)
_PAPER_READS = """
    beta price as_of conversion_price ratio face redemption guaranteed_yield coupon_rate
    coupon_frequency rate dividend_yield called_price
"""
_SCENARIOS_READ = {
    Scenarios.LEVELS: "window",
    Scenarios.RETURNS: "window expected_return paths seed",
    Scenarios.FORECAST: "window expected_return paths volatility",
    Scenarios.LIST: "",
}


class Input(NamedTuple):
    """A `field` of the case; or with `clause`, the `part` of that clause or of each of its rows."""

    field: Field
    clause: str = ""
    part: str = ""


def _inputs() -> Iterator[Input]:
    about = "Today's close. The history moves with it."
    yield Input(
        dataclasses.replace(FIELDS["face"], name=PRICE, label="Share price today", help=about)
    )
    for name, field in FIELDS.items():
        if field.kind in _ORDERED:
            yield Input(field)
        elif field.kind in (Kind.CLAUSE, Kind.ROWS) and name != "conversion_prices":
            for part, inner in fields_of(field.of).items():
                if inner.kind in _ORDERED and inner.kind is not Kind.DATE:
                    part_label = inner.label.lower().removeprefix(f"{field.label.lower()} ")
                    label = f"{field.label} ({part_label})"
                    named = dataclasses.replace(inner, name=f"{name}_{part}", label=label)
                    yield Input(named, name, part)


INPUTS = {each.field.name: each for each in _inputs()}


def input_named(case: Case, name: str) -> Input:
    """`refix.floor` and `refix-floor` are `refix_floor`."""
    spelt = name.strip().replace(".", "_").replace("-", "_")
    if spelt in FIELDS and spelt not in INPUTS:
        parts = [each for each in INPUTS if INPUTS[each].clause == spelt]
        advice = f" Vary {' or '.join(parts)}." if parts else ""
        raise InputError(f"{quote(name)} is neither a number nor a date.{advice}")
    if spelt not in INPUTS:
        near = difflib.get_close_matches(spelt, INPUTS, 1)
        advice = f" Did you mean {near[0]}?" if near else ""
        raise InputError(f"{quote(name)} is not a known term or setting.{advice}")
    found = INPUTS[spelt]
    if found.clause and not case.value(found.clause):
        label = FIELDS[found.clause].label.lower()
        raise InputError(f"The bond has no {label} ({found.clause}), so {spelt} cannot be varied.")
    return found


def typed_value(case: Case, name: str) -> Any:
    """The case's own value; None where that is blank."""
    _, clause, part = INPUTS[name]
    if name == PRICE:
        return float(known_closes(case).iloc[-1])
    if not clause:
        return case.value(name)
    rows = case.value(clause)
    return getattr(rows[0] if isinstance(rows, tuple) else rows, part)


def changed(case: Case, values: Mapping[str, Any]) -> Case:
    """The case that one cell of a sweep decides."""
    changes: dict[str, Any] = {}
    for name, value in values.items():
        _, clause, part = INPUTS[name]
        if clause:
            old = changes.get(clause, case.value(clause))
            changes[clause] = _with_part(old, part, value)
        elif name != PRICE:
            changes[name] = value
    if changes.get("conversion_price") and case.bond.ratio and not case.bond.ratio_disagrees:
        moved = case.bond.conversion_price / changes["conversion_price"]
        changes.setdefault("ratio", case.bond.ratio * moved)
    new = case.change(**changes) if changes else case
    if PRICE in values:
        return with_price(new, values[PRICE], quote_follows="market_price" not in values)
    return new


def _with_part(old: Any, part: str, value: Any) -> Any:
    if isinstance(old, tuple):
        return tuple(_with_part(row, part, value) for row in old)
    return dataclasses.replace(old, **{part: value})


def that_matter(case: Case) -> list[str]:
    """The numbers that this case's model reads, and its decision date."""
    bond, settings = case.bond, case.settings
    first, contract = settings.problem is Problem.MAXIMIZE_RETURN, settings.model is Model.CONTRACT
    read = {*_PAPER_READS.split(), *_SCENARIOS_READ[settings.scenarios].split()}
    idle = {
        "alpha": not first and settings.risk is Risk.VAR,
        "beta_required": first,
        "ratio": not bond.ratio,
        "guaranteed_yield": bond.redemption is not None and not (contract and bond.put_series),
        "coupon_rate": bool(bond.coupon_rates),
        "issue_conversion_price": not bond.refix,
        "call_rate": not bond.soft_call,
        "revision_rate": not bond.revision,
        "window": bool(settings.volatility) and (contract or "volatility" in read),
        PRICE: not contract and settings.scenarios is Scenarios.LIST,
    }
    return [
        name
        for name, (field, clause, _) in INPUTS.items()
        if (contract or name in read or name in ("alpha", "beta_required"))
        and (field.kind is not Kind.DATE or name == "as_of")
        and (not clause or case.value(clause))
        and not idle.get(name)
    ]
