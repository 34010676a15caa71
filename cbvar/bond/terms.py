"""A convertible bond's terms, and what it pays if it is held."""

import calendar
import datetime as dt
import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

from cbvar.errors import InputError
from cbvar.fields import REQUIRED, Declared, declare

MAX_YEARS = 100


@dataclass(frozen=True)
class Call(Declared):
    """The issuer may redeem for `price` plus accrued interest, from `start` to `end`."""

    start: dt.date = declare(REQUIRED, "Call from", "date", "The first day of the call.")
    end: dt.date = declare(REQUIRED, "Call until", "date", "The last day of the call.")
    price: float = declare(REQUIRED, "Call price", "number", "Per bond, before accrued interest.")
    trigger: float | None = declare(
        None, "Trigger", "number", "The share price from which the call is allowed."
    )


@dataclass(frozen=True)
class Put(Declared):
    """The holder may sell the bond back for `price` plus accrued interest, on `date`."""

    date: dt.date = declare(REQUIRED, "Put date", "date", "The day of the put.")
    price: float = declare(REQUIRED, "Put price", "number", "Per bond, before accrued interest.")


class HoldPayoff(NamedTuple):
    """The parts of the paper's b."""

    redemption: float
    coupons: float = 0.0
    interest: float = 0.0

    @property
    def total(self) -> float:
        return self.redemption + self.coupons + self.interest


@dataclass(frozen=True, kw_only=True)
class Bond(Declared):
    """One bond's terms. Money is per bond, in the prices' currency; rates are yearly fractions.

    Dates may be given as ISO text. Coupon dates are counted back from maturity.
    """

    face: float = declare(REQUIRED, "Face value", "number", "The face value of one bond.")
    conversion_price: float = declare(
        REQUIRED, "Conversion price", "number", "The face value given up for one share."
    )
    ratio: float | None = declare(
        None,
        "Ratio m",
        "number",
        "Shares for one bond: face / conversion price. If blank, derived.",
    )
    redemption: float | None = declare(
        None,
        "Redemption",
        "number",
        "What one bond repays at maturity. If blank, by the yield, or face.",
    )
    guaranteed_yield: float | None = declare(
        None,
        "Guaranteed yield",
        "percent",
        "Redemption is the face compounded at this yield, less the coupons compounded at it.",
        -0.1,
        1,
    )
    issue_date: dt.date | None = declare(None, "Issue date", "date", "The day of issue.")
    maturity_date: dt.date | None = declare(None, "Maturity date", "date", "The day it is due.")
    held: int = declare(100, "Bonds held", "integer", "The size of the holding.", 1, 1e9)
    coupon_rate: float = declare(0.0, "Coupon", "percent", "A year's coupons over the face.", 0, 1)
    coupon_frequency: int = declare(
        4, "Coupons a year", "integer", "The guaranteed yield compounds as often.", 1, 12
    )
    conversion_start: dt.date | None = declare(
        None, "Convertible from", "date", "If blank, from issue."
    )
    conversion_end: dt.date | None = declare(
        None, "Convertible until", "date", "If blank, until maturity."
    )
    calls: tuple[Call, ...] = declare(
        (),
        "Issuer calls",
        "rows",
        "Each has a start, an end, a price and maybe a trigger.",
        of=Call,
    )
    puts: tuple[Put, ...] = declare(
        (), "Holder puts", "rows", "Each has a date and a price.", of=Put
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if 12 % self.coupon_frequency:
            raise InputError("Coupons a year (coupon_frequency) must be 1, 2, 3, 4, 6 or 12.")

    @property
    def shares(self) -> float:
        """The paper's m."""
        return self.ratio or self.face / self.conversion_price

    @property
    def ratio_disagrees(self) -> bool:
        """By more than a prospectus's rounding."""
        return not math.isclose(self.shares, self.face / self.conversion_price, rel_tol=1e-3)

    @property
    def coupon(self) -> float:
        return self.face * self.coupon_rate / self.coupon_frequency

    def convertible_on(self, day: dt.date) -> bool:
        return (self.conversion_start or day) <= day <= (self.conversion_end or day)

    def maturity(self, purpose: str) -> dt.date:
        """The maturity date, for a purpose that cannot do without it."""
        if self.maturity_date is None:
            raise InputError(f"The maturity date (maturity_date) is missing: {purpose} needs it.")
        if self.issue_date and self.issue_date >= self.maturity_date:
            raise InputError(
                f"The issue date {self.issue_date} is not before maturity, {self.maturity_date}."
            )
        return self.maturity_date

    def years_left(self, as_of: dt.date, purpose: str) -> float:
        """T, actual/365."""
        maturity = self.maturity(purpose)
        if as_of >= maturity:
            raise InputError(
                f"The decision date {as_of} is at or past the maturity date {maturity}, so there "
                "is nothing left to decide."
            )
        if (years := (maturity - as_of).days / 365) > MAX_YEARS:
            raise InputError(f"Maturity is over the limit of {MAX_YEARS} years from the decision.")
        return years

    def coupon_dates(self, after: dt.date) -> list[dt.date]:
        """The coupon date on or before `after` (or issue, if later), then all that follow."""
        start = max(after, self.issue_date or after)
        maturity = self.maturity("a coupon")
        return _schedule(start, maturity, 12 // self.coupon_frequency)

    @functools.cached_property
    def repayment(self) -> float:
        """The redemption, whichever way it is given."""
        if self.redemption is not None or self.guaranteed_yield is None:
            return self.redemption or self.face
        self.maturity("a guaranteed yield")
        if self.issue_date is None:
            raise InputError("The issue date (issue_date) is missing: a guaranteed yield needs it.")
        dates = self.coupon_dates(self.issue_date)
        whole = len(dates) - 2
        first = (dates[1] - self.issue_date) / (dates[1] - dates[0])
        growth = 1 + self.guaranteed_yield / self.coupon_frequency
        if whole > MAX_YEARS * self.coupon_frequency:
            raise InputError(f"A guaranteed yield is limited to a term of {MAX_YEARS} years.")
        paid = self.coupon * sum(growth**period for period in range(whole + 1))
        amount = float(self.face * growth ** (whole + first) - paid)
        if amount <= 0:
            raise InputError(
                "The coupons exceed the guaranteed yield so far that nothing is repaid."
            )
        return amount

    def hold_payoff(self, as_of: dt.date, rate: float) -> HoldPayoff:
        """b: the redemption, and the coupons after `as_of` grown at `rate` to maturity."""
        if not self.coupon:
            return HoldPayoff(self.repayment)
        dates = self.coupon_dates(as_of)[1:]
        interest = sum(math.expm1(rate * (dates[-1] - day).days / 365) for day in dates)
        return HoldPayoff(self.repayment, self.coupon * len(dates), self.coupon * interest)


def add_months(day: dt.date, months: int) -> dt.date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return dt.date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def _schedule(start: dt.date, maturity: dt.date, months: int) -> list[dt.date]:
    dates = [maturity]
    while dates[-1] > start:
        dates.append(add_months(maturity, -months * len(dates)))
    return dates[::-1]
