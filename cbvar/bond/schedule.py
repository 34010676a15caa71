"""A bond's coupons, calls, puts, refixings and conversion period, laid on even steps of time."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from cbvar.bond import cashflows
from cbvar.bond.checks import check_terms
from cbvar.bond.replay import Flags
from cbvar.bond.terms import Bond
from cbvar.solver.inputs import Floats


@dataclass(frozen=True)
class Schedule:
    """By step, from 0 (the decision date) to the bond's last day. Prices include accrual.

    A call's price is infinite where it is closed, and a put's is 0. `calls` pairs a share price,
    the trigger, with its lowest prices. `due` is paid at the last step, with its coupon.
    """

    times: Floats
    due: float
    coupons: Floats
    convertible: Flags
    calls: list[tuple[float, Floats]]
    soft_call: Floats
    puts: Floats
    soft_put: Floats
    refixings: frozenset[int]

    @property
    def step_length(self) -> float:
        return float(self.times[-1]) / max(self.times.size - 1, 1)


def days_left(bond: Bond, as_of: dt.date) -> int:
    """Until the bond's last day. It refuses terms that cannot be valued."""
    bond.years_left(as_of, "a valuation")
    check_terms(bond)
    return (bond.end("a valuation") - as_of).days


def lay_out(bond: Bond, as_of: dt.date, steps: int) -> Schedule:
    """Each date goes to its nearest step, but only what is open today is open at step 0."""
    last = bond.end("a valuation")
    days, at = (last - as_of).days, np.arange(steps + 1)

    def step(day: dt.date) -> int:
        nearest = round((day - as_of).days * max(steps, 1) / max(days, 1))
        return max(nearest, 1) if day > as_of else min(nearest, -1) if day < as_of else 0

    def between(start: dt.date | None, end: dt.date | None = None) -> Flags:
        return (step(start or as_of) <= at) & (at <= step(end or last))

    coupons, accrued, puts = np.zeros((3, steps + 1))
    for day, amount in cashflows.coupons(bond, as_of):
        coupons[step(day)] += amount
    if cashflows.pays_coupons(bond) and (periods := cashflows.periods(bond, as_of)):
        edges = [step(periods[0].start), *(step(each.end) for each in periods)]
        elapsed = np.interp(at, edges, np.arange(len(edges)))
        accrued = np.array([*(each.coupon for each in periods), 0])[elapsed.astype(int)]
        accrued *= elapsed % 1
    for day, price in cashflows.puts(bond, as_of):
        puts[step(day)] = max(puts[step(day)], price + accrued[step(day)])
    due = max(cashflows.redemption(bond), puts[-1]) + coupons[-1]
    coupons[-1] = 0

    def call_prices(price: float, start: dt.date, end: dt.date | None = None) -> Floats:
        # An announced call takes the place of every other.
        return np.where(between(start, end) & (bond.called is None), price + accrued, np.inf)

    calls: dict[float, Floats] = {}
    for call in bond.calls:
        trigger, prices = call.trigger or 0.0, call_prices(call.price, call.start, call.end)
        calls[trigger] = np.minimum(calls.get(trigger, np.inf), prices)
    soft_call, soft_put = np.full(steps + 1, np.inf), np.zeros(steps + 1)
    if bond.soft_call:
        soft_call = call_prices(bond.soft_call.price or bond.face, bond.soft_call.start)
    if bond.soft_put:
        soft_put = between(bond.soft_put.start) * (bond.face + accrued)
    refixings = bond.refix.dates(bond.issue("refixing"), last) if bond.refix else []
    return Schedule(
        np.linspace(0, days / 365, steps + 1),
        float(due),
        coupons,
        between(bond.conversion_start, bond.conversion_end),
        list(calls.items()),
        soft_call,
        puts,
        soft_put,
        frozenset(step(day) for day in refixings if day > as_of),
    )
