"""A bond's coupons, calls, puts and conversion period, laid on the steps of a tree."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cbvar.bond.terms import Bond
from cbvar.solver.inputs import Floats


@dataclass(frozen=True)
class Schedule:
    """By step, from 0 (the decision date) to maturity. Call and put prices include accrual.

    `calls` pairs a trigger with its prices, which are infinite where the call is closed; `puts`
    is 0 where there is none.
    """

    coupons: Floats
    convertible: NDArray[np.bool_]
    calls: list[tuple[float, Floats]]
    puts: Floats


def lay_out(bond: Bond, as_of: dt.date, steps: int) -> Schedule:
    """Each date goes to its nearest step, but only what is open today is open at step 0."""
    maturity = bond.maturity("a valuation")
    at = np.arange(steps + 1)

    def step(day: dt.date) -> int:
        nearest = round((day - as_of) / (maturity - as_of) * steps)
        return max(nearest, 1) if day > as_of else min(nearest, -1) if day < as_of else 0

    def between(start: dt.date | None, end: dt.date | None) -> NDArray[np.bool_]:
        return (step(start or as_of) <= at) & (at <= step(end or maturity))

    coupons, accrued = np.zeros(steps + 1), np.zeros(steps + 1)
    if bond.coupon:
        dates = np.array([step(day) for day in bond.coupon_dates(as_of)])
        np.add.at(coupons, dates[1:], bond.coupon)
        accrued = bond.coupon * (np.interp(at, dates, np.arange(dates.size)) % 1)
    calls = [
        (call.trigger or 0.0, np.where(between(call.start, call.end), call.price + accrued, np.inf))
        for call in bond.calls
    ]
    puts = np.zeros(steps + 1)
    for put in bond.puts:
        puts = np.maximum(puts, np.where(at == step(put.date), put.price + accrued, 0))
    return Schedule(coupons, between(bond.conversion_start, bond.conversion_end), calls, puts)
