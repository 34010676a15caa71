"""A convertible bond's terms."""

import datetime as dt
import functools
import math
from collections.abc import Mapping
from typing import Any

import pydantic
from pydantic_core import ArgsKwargs

from cbvar.bond import cashflows
from cbvar.bond.clauses import (
    Call,
    Called,
    PriceChange,
    Put,
    PutSeries,
    Refix,
    Revision,
    SoftCall,
    SoftPut,
)
from cbvar.errors import InputError
from cbvar.fields import (
    REQUIRED,
    Amount,
    Date,
    Money,
    Percent,
    RateList,
    Rows,
    SharePrice,
    Switch,
    Whole,
    declare,
    declared,
    fields_of,
    in_money,
)


@declared(kw_only=True)
class Bond:
    """One bond's terms. Money is per bond, in the prices' currency; rates are yearly fractions.

    Dates may be given as ISO text, and amounts as "105%" of the face. Coupon dates are counted
    back from maturity. `checks.check_terms` finds the terms that contradict each other.
    """

    face: Amount = declare(REQUIRED, "Face value", "The face value of one bond.")
    conversion_price: Amount = declare(
        None,
        "Conversion price",
        "The face value given up for one share, as in force on the decision date.",
        blank="face / ratio",
    )
    ratio: Amount | None = declare(
        None, "Ratio m", "Shares for one bond.", blank="face / conversion price"
    )
    redemption: Money | None = declare(
        None, "Redemption", "What one bond repays at maturity.", blank="by the yield, or face"
    )
    guaranteed_yield: Percent | None = declare(
        None,
        "Guaranteed yield",
        "Redemption is the face compounded at this yield, less the coupons compounded at it.",
        -0.1,
        1,
    )
    issue_date: Date | None = declare(None, "Issue date", "The day of issue.")
    maturity_date: Date | None = declare(None, "Maturity date", "The day it is due.")
    held: Whole = declare(100, "Bonds held", "The size of the holding.", 1, 10**9)
    coupon_rate: Percent = declare(0.0, "Coupon", "A year's coupons over the face.", 0, 1)
    coupon_frequency: Whole = declare(
        4, "Coupons a year", "The guaranteed yield compounds as often.", 1, 12
    )
    conversion_start: Date | None = declare(None, "Convertible from", blank="from issue")
    conversion_end: Date | None = declare(None, "Convertible until", blank="until maturity")
    calls: Rows[Call] = declare(
        (), "Issuer calls", "Each has a start, an end, a price and maybe a trigger."
    )
    puts: Rows[Put] = declare((), "Holder puts", "Each has a date and a price.")
    coupon_rates: RateList = declare(
        (), "Coupons by year", "One yearly rate for each year from issue, in place of the coupon."
    )
    redemption_includes_coupon: Switch = declare(
        False, "Redemption includes the last coupon", "As Chinese term sheets quote it."
    )
    issue_conversion_price: SharePrice | None = declare(
        None,
        "Conversion price at issue",
        "The floor and the cap of refixing rest on it.",
        blank="today's",
    )
    conversion_prices: Rows[PriceChange] = declare(
        (), "Past conversion prices", "Dated changes, for the chart and the day counts."
    )
    soft_call: SoftCall | None = declare(
        None, "Soft call", "The issuer may redeem once enough closes have reached a trigger."
    )
    soft_put: SoftPut | None = declare(
        None, "Conditional put", "You may sell back once enough closes were below a trigger."
    )
    put_series: PutSeries | None = declare(
        None, "Regular puts", "You may sell back every few months, at a yield from issue."
    )
    refix: Refix | None = declare(
        None, "Refixing", "The conversion price follows the share price down, to a floor."
    )
    revision: Revision | None = declare(
        None, "Downward revision", "The issuer may cut the conversion price after a fall."
    )
    called: Called | None = declare(
        None, "Announced call", "The issuer has called the bond, and named the last day."
    )

    @pydantic.model_validator(mode="before")
    @classmethod
    def _in_money(cls, given: Any) -> Any:
        """Derive a blank conversion price, and work out the amounts that are percentages."""
        terms = given.kwargs if isinstance(given, ArgsKwargs) else given
        if not isinstance(terms, Mapping):
            return given
        fields = fields_of(cls)
        face, ratio = (fields[name].read(terms.get(name)) for name in ("face", "ratio"))
        if fields["conversion_price"].prepare(terms.get("conversion_price")) is not None:
            price = fields["conversion_price"].read(terms["conversion_price"])
        elif ratio:
            price = face / ratio
        else:
            raise InputError("Conversion price (conversion_price) needs a value, or give a ratio.")
        terms = in_money(fields, terms, face, price) | {"conversion_price": price}
        return ArgsKwargs(given.args, terms) if isinstance(given, ArgsKwargs) else terms

    def __post_init__(self) -> None:
        if 12 % self.coupon_frequency:
            raise InputError("Coupons a year (coupon_frequency) must be 1, 2, 3, 4, 6 or 12.")

    @property
    def shares(self) -> float:
        """The paper's m, at today's conversion price."""
        return self.ratio or self.face / self.conversion_price

    @property
    def ratio_disagrees(self) -> bool:
        """By more than a prospectus's rounding."""
        return not math.isclose(self.shares, self.face / self.conversion_price, rel_tol=1e-3)

    @property
    def price_at_issue(self) -> float:
        return self.issue_conversion_price or self.conversion_price

    @property
    def coupon(self) -> float:
        """One whole period's, for a bond with a single rate."""
        return self.face * self.coupon_rate / self.coupon_frequency

    @property
    def last_day_to_convert(self) -> dt.date | None:
        called = self.called.last_day if self.called else None
        days = self.conversion_end, self.maturity_date, called
        return min(filter(None, days), default=None)

    def convertible_on(self, day: dt.date) -> bool:
        return (self.conversion_start or day) <= day <= (self.last_day_to_convert or day)

    def maturity(self, purpose: str) -> dt.date:
        """The maturity date, for a purpose that cannot do without it."""
        if self.maturity_date is None:
            raise InputError(f"The maturity date (maturity_date) is missing: {purpose} needs it.")
        if self.issue_date and self.issue_date >= self.maturity_date:
            raise InputError(
                f"The issue date {self.issue_date} is not before maturity, {self.maturity_date}."
            )
        return self.maturity_date

    def issue(self, purpose: str) -> dt.date:
        if self.issue_date is None:
            raise InputError(f"The issue date (issue_date) is missing: {purpose} needs it.")
        return self.issue_date

    def end(self, purpose: str) -> dt.date:
        """The bond's last day: that of an announced call, or else maturity."""
        return self.called.last_day if self.called else self.maturity(purpose)

    def years_left(self, as_of: dt.date, purpose: str) -> float:
        """T, actual/365. A called bond can still be converted on its last day, which counts 1."""
        end = self.end(purpose)
        if self.called and as_of > end:
            raise InputError(
                f"The decision date {as_of} is past the announced call's last day, {end}, so "
                "there is nothing left to decide."
            )
        if not self.called and as_of >= end:
            raise InputError(
                f"The decision date {as_of} is at or past the maturity date {end}, so there "
                "is nothing left to decide."
            )
        if (years := max((end - as_of).days, 1) / 365) > cashflows.MAX_YEARS + 0.1:
            raise InputError(
                f"Maturity is over the limit of {cashflows.MAX_YEARS} years from the decision."
            )
        return years

    def coupon_dates(self, after: dt.date) -> list[dt.date]:
        """The coupon date on or before `after` (or issue, if later), then all that follow."""
        return cashflows.coupon_dates(self, after)

    @functools.cached_property
    def repayment(self) -> float:
        """The redemption, whichever way it is given."""
        if self.redemption is not None or self.guaranteed_yield is None:
            return self.redemption or self.face
        return cashflows.accreted(
            self, self.guaranteed_yield, [self.maturity("a guaranteed yield")]
        )[0]

    def hold_payoff(self, as_of: dt.date, rate: float) -> cashflows.HoldPayoff:
        """b: what the bond repays, and the coupons after `as_of` grown at `rate` until then."""
        return cashflows.hold_payoff(self, as_of, rate)
