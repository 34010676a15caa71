"""Dates at which doing nothing loses money, at today's share price."""

import dataclasses
import datetime as dt
import enum
import functools
from collections.abc import Iterator
from typing import NamedTuple

from cbvar.bond import cashflows, lattice
from cbvar.bond.terms import Bond
from cbvar.bond.valuation import bond_floor
from cbvar.case.case import Case
from cbvar.decision.history import CACHED_CASES
from cbvar.decision.pricing import stated_market
from cbvar.decision.today import IMMINENT, Route, next_put, today, trading_days

_YEAR = dt.timedelta(days=365)
# A smaller part of the bond than this is within the lattice's error.
_NOISE = 0.002


class Event(enum.StrEnum):
    CALL = "call"
    CONVERSION_END = "conversion end"
    PUT = "put"
    UPWARD_REFIX = "upward refix"


class Deadline(NamedTuple):
    """Acting in time brings `before` a bond, and doing nothing leaves `after`.

    With `forces`, it is so near that keeping is no longer a choice.
    """

    event: Event
    date: dt.date
    before: float
    after: float
    forces: bool

    @property
    def loss(self) -> float:
        return self.before - self.after


def deadlines(case: Case) -> tuple[Deadline, ...]:
    """Those of the coming year, nearest first."""
    return _deadlines(case.basis.without("model", "horizon", "expected_return"))


@functools.lru_cache(maxsize=CACHED_CASES)
def _deadlines(case: Case) -> tuple[Deadline, ...]:
    if case.bond.called:
        found = [_call(case, *dataclasses.astuple(case.bond.called))]
    else:
        found = [*_conversion_end(case), *_put(case), *_upward_refix(case)]
    costly = (each for each in found if each.loss > _NOISE * each.before)
    return tuple(sorted(costly, key=lambda each: each.date))


def _imminent(case: Case, day: dt.date) -> bool:
    return trading_days(case.as_of, day) <= IMMINENT


def _call(case: Case, last_day: dt.date, price: float) -> Deadline:
    best = today(case).best
    return Deadline(
        Event.CALL, last_day, best.amount if best else 0, price, _imminent(case, last_day)
    )


def _conversion_end(case: Case) -> Iterator[Deadline]:
    bond, now, day = case.bond, today(case), case.bond.last_day_to_convert
    if day and bond.maturity_date and now.convertible and day <= case.as_of + _YEAR:
        # The volatility plays no part in a bond that cannot be converted.
        after = bond_floor(bond, stated_market(case, volatility=0.3))
        before = now.brings(Route.CONVERT)
        yield Deadline(Event.CONVERSION_END, day, before, after, _imminent(case, day))


def _put(case: Case) -> Iterator[Deadline]:
    put, now = next_put(case), today(case)
    if not put or not case.as_of <= put.date <= case.as_of + _YEAR or put.amount <= now.parity:
        return
    if put.date != case.bond.maturity_date:
        yield Deadline(
            Event.PUT, put.date, put.amount, _after(case, case.bond, put.date), put in now.ways_out
        )


def _upward_refix(case: Case) -> Iterator[Deadline]:
    bond, now = case.bond, today(case)
    if not (bond.refix and bond.refix.upward and now.convertible):
        return
    dates = bond.refix.dates(bond.issue("refixing"), bond.maturity("refixing"))
    day = next((each for each in dates if each > case.as_of), dt.date.max)
    raised = float(bond.refix.reset(bond.conversion_price, now.price, bond.price_at_issue))
    if raised > bond.conversion_price and day <= case.as_of + _YEAR:
        later = dataclasses.replace(
            bond, conversion_price=raised, ratio=None, issue_conversion_price=bond.price_at_issue
        )
        before, eve = now.brings(Route.CONVERT), day - dt.timedelta(days=1)
        yield Deadline(
            Event.UPWARD_REFIX, eve, before, _after(case, later, day), _imminent(case, eve)
        )


def _after(case: Case, bond: Bond, day: dt.date) -> float:
    """The bond's value once the day has passed unused, with the coupons on the way."""
    market = dataclasses.replace(stated_market(case), as_of=day)
    coupons = sum(each.amount for each in cashflows.coupons(bond, case.as_of) if each.date <= day)
    return coupons + lattice.solve(bond, market, today(case).price).holding_on
