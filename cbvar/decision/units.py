"""Amounts that look typed in the market's units: a price of 121 on a face of 1,000."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from cbvar.case.case import FIELDS, Case
from cbvar.decision.findings import Misquoted
from cbvar.fields import Kind, fields_of

# The multiples of the face, or for a trigger of the conversion price, that real bonds have.
_USUAL = {"market_price": (0.27, 3.5), "trigger": (0.8, 2.1)}
_USUAL_PAYMENT = (0.65, 2.5)
# In percent, as a multiple, and as Korean and US screens quote.
_QUOTED_PER = (100, 1, 10_000, 1000)
_USUAL_TRIGGERS = (120, 125, 130, 140, 150)


def misquoted(case: Case, parity: float) -> Iterator[Misquoted]:
    bond = case.bond
    for path, typed, row in _amounts(case):
        trigger = path[-1] == "trigger"
        whole = bond.conversion_price if trigger else bond.face
        low, high = _USUAL.get(path[-1], _USUAL_PAYMENT)
        if path[-1] == "market_price":
            if 0.9 <= typed / parity <= 1.5 and typed >= low * whole:
                continue
            high = max(high, 1.5 * parity / whole)
        # A trigger of 130 can be a fair share price too, but then it is a round part as well.
        round_by_chance = trigger and typed in _USUAL_TRIGGERS and round(100 * typed / whole, 1) % 5
        if low <= typed / whole <= high and not round_by_chance:
            continue
        units = _QUOTED_PER[:2] if trigger else _QUOTED_PER
        if per := next((per for per in units if low <= typed / per <= high), None):
            meant = float(f"{typed * whole / per:.12g}")
            yield Misquoted(path, typed, per, meant, _with(case, path, row, meant))


def _amounts(case: Case) -> Iterator[tuple[tuple[str, ...], float, int | None]]:
    """Each amount that is a part of the face or a trigger, with its row if it is in a list."""
    for name, field in FIELDS.items():
        if not (value := case.value(name)):
            continue
        if field.kind is Kind.MONEY:
            yield (name,), value, None
        elif field.kind in (Kind.CLAUSE, Kind.ROWS):
            rows = enumerate(value) if field.kind is Kind.ROWS else [(None, value)]
            for at, row in rows:
                for part, inner in fields_of(field.of).items():
                    amount = inner.kind is Kind.MONEY or (name, part) == ("calls", "trigger")
                    if amount and getattr(row, part):
                        yield (name, part), getattr(row, part), at


def _with(case: Case, path: tuple[str, ...], row: int | None, meant: float) -> dict[str, Any]:
    name, *part = path
    if not part:
        return {name: meant}
    old = case.value(name)
    new = dataclasses.replace(old if row is None else old[row], **{part[0]: meant})
    return {name: new if row is None else (*old[:row], new, *old[row + 1 :])}
