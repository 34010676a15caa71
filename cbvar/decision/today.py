"""Where the bond stands on the decision date, and the ways to turn it into cash."""

import datetime as dt
import enum
import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cbvar.bond import cashflows
from cbvar.bond.clauses import Counted
from cbvar.bond.replay import Standing, standing
from cbvar.case.case import Case
from cbvar.case.settings import Venue
from cbvar.decision.history import CACHED_CASES, known_closes

# A deadline this many trading days off, or nearer, is as good as today's.
IMMINENT = 10
# A bond that trades this far under a put's price is not expected to be paid it.
_DOUBTED = 0.9


class Route(enum.StrEnum):
    """In the order that ties go."""

    SELL = "sell"
    PUT = "put"
    CONVERT = "convert"


class WayOut(NamedTuple):
    """`amount` is for one bond, after the selling cost."""

    route: Route
    amount: float
    date: dt.date


class Count(NamedTuple):
    """`met` of the clause's last days count, and at least `missing` more closes must."""

    clause: Counted
    met: int
    missing: int
    estimated: bool

    @property
    def nearly_full(self) -> bool:
        return self.missing <= min(IMMINENT, self.clause.days // 2)


@dataclass(frozen=True, eq=False)
class Today:
    """`parity` is what one bond's shares are worth. `market_price` includes accrued interest.

    `opens` is the next day on which conversion or a put opens.
    """

    price: float
    parity: float
    convertible: bool
    market_price: float | None
    ways_out: tuple[WayOut, ...]
    counts: tuple[Count, ...]
    standing: Standing
    opens: dt.date | None

    @property
    def best(self) -> WayOut | None:
        return max(self.ways_out, key=lambda each: each.amount, default=None)

    def brings(self, route: Route) -> float:
        return next((each.amount for each in self.ways_out if each.route is route), 0.0)


def today(case: Case) -> Today:
    return _today(case.basis.without("window", "horizon", "model"))


@functools.lru_cache(maxsize=CACHED_CASES)
def _today(case: Case) -> Today:
    bond, settings, day, closes = case.bond, case.settings, case.as_of, known_closes(case)
    price, net = float(closes.iloc[-1]), 1 - settings.selling_cost
    known, quoted = standing(bond, closes), settings.market_price
    counts = tuple(_counts(case, known))
    if quoted and settings.market is Venue.US:
        quoted += float(cashflows.accrued(bond, [day])[0])
    ways = [WayOut(Route.SELL, net * quoted, day)] if quoted else []
    if (put := _put(case, counts)) and (quoted or put.amount) >= _DOUBTED * put.amount:
        ways.append(put)
    if convertible := bond.convertible_on(day):
        ways.append(WayOut(Route.CONVERT, net * bond.shares * price, day))
    openings = [bond.conversion_start, *(each.date for each in cashflows.puts(bond, day))]
    opens = min((each for each in openings if each and each > day), default=None)
    return Today(price, bond.shares * price, convertible, quoted, tuple(ways), counts, known, opens)


def trading_days(start: dt.date, end: dt.date) -> int:
    return int(np.busday_count(start + dt.timedelta(days=1), end + dt.timedelta(days=1)))


def next_put(case: Case) -> WayOut | None:
    """The first dated put from the decision date on, with its accrued interest."""
    for day, price in cashflows.puts(case.bond, case.as_of)[:1]:
        coupons = sum(
            each.amount for each in cashflows.coupons(case.bond, case.as_of) if each.date <= day
        )
        return WayOut(
            Route.PUT, price + coupons + float(cashflows.accrued(case.bond, [day])[0]), day
        )
    return None


def _put(case: Case, counts: tuple[Count, ...]) -> WayOut | None:
    """A put needs notice, so one that is days away is decided today."""
    bond, day, dated = case.bond, case.as_of, next_put(case)
    puts = [dated] if dated and trading_days(day, dated.date) <= IMMINENT else []
    if any(each.clause is bond.soft_put and not each.missing for each in counts):
        puts.append(WayOut(Route.PUT, bond.face + float(cashflows.accrued(bond, [day])[0]), day))
    return max(puts, key=lambda each: each.amount, default=None)


def _counts(case: Case, known: Standing) -> list[Count]:
    """Of the clauses that have started, unless the bond is called."""
    bond, found = case.bond, []
    pairs = (
        (bond.soft_call, known.call),
        (bond.soft_put, known.put),
        (bond.revision, known.revision),
    )
    for clause, flags in pairs:
        if clause and not bond.called and getattr(clause, "start", case.as_of) <= case.as_of:
            # Each new day pushes the oldest out, which may have counted.
            ahead = flags.sum() + np.append(0, (~flags).cumsum())
            missing = int(ahead.searchsorted(clause.days))
            found.append(Count(clause, int(flags.sum()), missing, known.estimated))
    return found
