"""What a bond pays in cash, and when: coupons, accrued interest, puts and the redemption."""

from __future__ import annotations

import bisect
import datetime as dt
import functools
import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cbvar.bond.months import add_months
from cbvar.errors import InputError
from cbvar.solver.inputs import Floats

if TYPE_CHECKING:
    from cbvar.bond.terms import Bond

MAX_YEARS = 100


class Period(NamedTuple):
    """Interest runs from `start` to `end`: `part` of a whole period, which would pay `whole`."""

    start: dt.date
    end: dt.date
    part: float
    whole: float

    @property
    def coupon(self) -> float:
        return self.part * self.whole


class Payment(NamedTuple):
    date: dt.date
    amount: float


class HoldPayoff(NamedTuple):
    """The parts of the paper's b."""

    redemption: float
    coupons: float = 0.0
    interest: float = 0.0

    @property
    def total(self) -> float:
        return self.redemption + self.coupons + self.interest


def pays_coupons(bond: Bond) -> bool:
    return bool(bond.coupon_rate or any(bond.coupon_rates))


def coupon_years(issue: dt.date, maturity: dt.date) -> int:
    """How many yearly rates the term takes. A few days over an anniversary start no new year."""
    return max(1, math.ceil(((maturity - issue).days - 15) / 365.25))


def coupon_dates(bond: Bond, after: dt.date) -> list[dt.date]:
    start, maturity = max(after, bond.issue_date or after), bond.maturity("a coupon")
    dates = [maturity]
    while dates[-1] > start:
        dates.append(add_months(maturity, -12 // bond.coupon_frequency * len(dates)))
    return dates[::-1]


@functools.lru_cache(maxsize=256)
def periods(bond: Bond, after: dt.date) -> tuple[Period, ...]:
    """The coupon periods that end after this day. A short first one pays pro rata."""
    found = []
    for before, end in itertools.pairwise(coupon_dates(bond, after)):
        start, rate = max(before, bond.issue_date or before), bond.coupon_rate
        if bond.coupon_rates:
            # By the period's middle, so that a maturity a day off the anniversary shifts nothing.
            age = (start + (end - start) / 2 - bond.issue("a coupon for each year")).days / 365.25
            rate = bond.coupon_rates[min(int(age), len(bond.coupon_rates) - 1)]
        whole = bond.face * rate / bond.coupon_frequency
        found.append(Period(start, end, (end - start) / (end - before), whole))
    return tuple(found)


def coupons(bond: Bond, after: dt.date) -> list[Payment]:
    """Those still to come, but for one that the redemption or an announced call's price holds."""
    if not pays_coupons(bond):
        return []
    found = [Payment(each.end, each.coupon) for each in periods(bond, after) if each.whole]
    if bond.called:
        return [each for each in found if each.date < bond.called.last_day]
    if bond.redemption_includes_coupon and bond.redemption is not None:
        return [each for each in found if each.date != bond.maturity_date]
    return found


def redemption(bond: Bond) -> float:
    """What is paid on the bond's last day, beside any of `coupons` that falls on it."""
    return bond.called.price if bond.called else bond.repayment


def accrued(bond: Bond, days: ArrayLike | Sequence[dt.date]) -> Floats:
    """The interest earned and not yet paid on each of these dates; 0 on a coupon date."""
    dates = np.atleast_1d(np.asarray(days, dtype="M8[D]"))
    spans = periods(bond, dates.min().item()) if pays_coupons(bond) and dates.size else ()
    if not spans:
        return np.zeros(dates.shape)
    starts, ends = np.array([each[:2] for each in spans], dtype="M8[D]").T
    at = np.minimum(ends.searchsorted(dates, "right"), len(spans) - 1)
    elapsed = ((dates - starts[at]) / (ends[at] - starts[at])).clip(0, 1) % 1
    interest: Floats = np.array([each.coupon for each in spans])[at] * elapsed
    return interest


def accreted(bond: Bond, rate: float, days: Sequence[dt.date]) -> list[float]:
    """The face compounded at `rate` from issue to each day, less the coupons compounded at it.

    Accrued interest is left out. A part of a period counts as that power of a whole one, for the
    face and the coupon alike, so a coupon equal to the yield leaves the face.
    """
    issue = bond.issue("a guaranteed yield")
    if (bond.maturity("a guaranteed yield") - issue).days > 366 * MAX_YEARS:
        raise InputError(f"A guaranteed yield is limited to a term of {MAX_YEARS} years.")
    step, spans = rate / bond.coupon_frequency, periods(bond, issue)

    def after(amount: float, period: Period, part: float) -> float:
        growth = (1 + step) ** part
        return float(amount * growth - period.whole * ((growth - 1) / step if step else part))

    opening = list(itertools.accumulate(spans, lambda a, p: after(a, p, p.part), initial=bond.face))
    found = []
    for day in days:
        at = min(bisect.bisect_left(spans, day, key=lambda each: each.end), len(spans) - 1)
        period = spans[at]
        elapsed = (day - period.start) / (period.end - period.start)
        found.append(after(opening[at], period, period.part * elapsed))
    if min(found, default=1) <= 0:
        raise InputError("The coupons exceed the guaranteed yield so far that nothing is repaid.")
    return found


def puts(bond: Bond, since: dt.date) -> list[Payment]:
    """Every dated put from this day on, in order, at its price before accrued interest."""
    found = [Payment(put.date, put.price) for put in bond.puts]
    if series := bond.put_series:
        days = series.dates(bond.maturity("a series of puts"))
        rate = bond.guaranteed_yield if series.rate is None else series.rate
        prices = [bond.face] * len(days) if rate is None else accreted(bond, rate, days)
        found += map(Payment, days, prices)
    last = bond.called.last_day if bond.called else dt.date.max
    best = dict(sorted(found))  # The higher of two on one day.
    return [Payment(day, price) for day, price in best.items() if since <= day <= last]


def hold_payoff(bond: Bond, as_of: dt.date, rate: float) -> HoldPayoff:
    if not (paid := coupons(bond, as_of)):
        return HoldPayoff(redemption(bond))
    end = bond.end("a coupon")
    interest = sum(amount * math.expm1(rate * (end - day).days / 365) for day, amount in paid)
    return HoldPayoff(redemption(bond), sum(each.amount for each in paid), interest)
