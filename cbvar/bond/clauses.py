"""The clauses of a term sheet: one small type for each, with its own rule.

A trigger or a floor is a multiple of the conversion price, and days are trading days. The rules
take numbers or arrays, so that the real prices, the lattice and the paths all share them.
"""

import datetime as dt
import itertools
from typing import Any

import numpy as np

from cbvar.bond.months import add_months, months_between
from cbvar.errors import InputError
from cbvar.fields import (
    REQUIRED,
    Date,
    Money,
    Percent,
    SharePrice,
    Switch,
    Whole,
    declare,
    declared,
)
from cbvar.solver.inputs import below

_OF_CONVERSION_PRICE = "As a part of the conversion price."
_CLEAN = "Per bond, before accrued interest."


def _days() -> Any:
    return declare(REQUIRED, "Days needed", "Closes that must be beyond the trigger.", 1, 250)


def _out_of() -> Any:
    return declare(REQUIRED, "Out of the last", "The trading days that are looked at.", 1, 250)


def _check_count(name: str, days: int, out_of: int) -> None:
    if days > out_of:
        raise InputError(
            f"The {name} needs {days} days (days) out of only the last {out_of} (out_of)."
        )


@declared()
class Call:
    """The issuer may redeem for `price` plus accrued interest, from `start` to `end`."""

    start: Date = declare(REQUIRED, "Call from", "The first day of the call.")
    end: Date = declare(REQUIRED, "Call until", "The last day of the call.")
    price: Money = declare(REQUIRED, "Call price", _CLEAN)
    trigger: SharePrice | None = declare(
        None, "Trigger", "The share price from which the call is allowed.", blank="any price"
    )


@declared()
class Put:
    """The holder may sell the bond back for `price` plus accrued interest, on `date`."""

    date: Date = declare(REQUIRED, "Put date", "The day of the put.")
    price: Money = declare(REQUIRED, "Put price", _CLEAN)


@declared()
class SoftCall:
    """The issuer may redeem once enough recent closes, since `start`, have reached the trigger."""

    start: Date = declare(REQUIRED, "Callable from", "No earlier close counts.")
    trigger: Percent = declare(REQUIRED, "Call trigger", _OF_CONVERSION_PRICE, 0.5, 10)
    days: Whole = _days()
    out_of: Whole = _out_of()
    price: Money | None = declare(None, "Call price", _CLEAN, blank="the face")

    def __post_init__(self) -> None:
        _check_count("soft call", self.days, self.out_of)

    def counts(self, price: Any, conversion_price: Any) -> Any:
        """Whether a close at this price is one of the days."""
        return np.logical_not(below(price, self.trigger * conversion_price))


@declared()
class SoftPut:
    """The holder may sell back at the face once enough recent closes were below the trigger."""

    start: Date = declare(REQUIRED, "Puttable from", "No earlier close counts.")
    trigger: Percent = declare(REQUIRED, "Put trigger", _OF_CONVERSION_PRICE, 0.01, 2)
    days: Whole = _days()
    out_of: Whole = _out_of()

    def __post_init__(self) -> None:
        _check_count("soft put", self.days, self.out_of)

    def counts(self, price: Any, conversion_price: Any) -> Any:
        return below(price, self.trigger * conversion_price)


@declared()
class Revision:
    """The issuer may cut the conversion price to the share price, on a count below the trigger."""

    trigger: Percent = declare(REQUIRED, "Revision trigger", _OF_CONVERSION_PRICE, 0.01, 1)
    days: Whole = _days()
    out_of: Whole = _out_of()

    def __post_init__(self) -> None:
        _check_count("revision", self.days, self.out_of)

    def counts(self, price: Any, conversion_price: Any) -> Any:
        return below(price, self.trigger * conversion_price)


Counted = SoftCall | SoftPut | Revision


@declared()
class PutSeries:
    """A put every `months` from `start`, at the face compounded at `rate`, less the coupons."""

    start: Date = declare(REQUIRED, "First put", "The day of the first put.")
    months: Whole = declare(REQUIRED, "Months between puts", "", 1, 1200)
    rate: Percent | None = declare(
        None, "Yield to put", "What a put earns from issue.", -0.1, 1, blank="the guaranteed yield"
    )

    def dates(self, maturity: dt.date) -> list[dt.date]:
        # From maturity where that fits, so that a start on 28 February keeps to the months' ends.
        left = months_between(self.start, maturity)
        anchor, first = (
            (maturity, -left) if add_months(maturity, -left) == self.start else (self.start, 0)
        )
        return _every(anchor, first, self.months, maturity)


@declared()
class Refix:
    """Every `months` from issue, the conversion price follows the share price, within limits."""

    months: Whole = declare(REQUIRED, "Months between refixings", "Counted from issue.", 1, 1200)
    floor: Percent = declare(
        REQUIRED, "Refixing floor", "As a part of the conversion price at issue.", 0, 1
    )
    upward: Switch = declare(False, "Also upward", "It rises again, up to the price at issue.")

    def dates(self, issue: dt.date, maturity: dt.date) -> list[dt.date]:
        return _every(issue, self.months, self.months, maturity)

    @staticmethod
    def reference(month: Any, week: Any, last: Any) -> Any:
        """From the mean close of the last month, that of the last week, and the last close."""
        return np.maximum(last, (month + week + last) / 3)

    def reset(self, current: Any, reference: Any, at_issue: float) -> Any:
        """The conversion price after a refixing."""
        lowered = np.minimum(current, np.maximum(reference, self.floor * at_issue))
        return np.maximum(lowered, np.minimum(reference, at_issue)) if self.upward else lowered


@declared()
class Called:
    """An announced call: a bond that is not converted by `last_day` pays `price`, and no more."""

    last_day: Date = declare(REQUIRED, "Last day to convert", "As the issuer announced it.")
    price: Money = declare(REQUIRED, "Called at", "All that a bond pays, interest included.")


@declared()
class PriceChange:
    """The conversion price from `date` on."""

    date: Date = declare(REQUIRED, "In force from", "The first day of the new price.")
    price: SharePrice = declare(REQUIRED, "New conversion price")


def _every(anchor: dt.date, first: int, months: int, end: dt.date) -> list[dt.date]:
    days = (add_months(anchor, offset) for offset in itertools.count(first, months))
    return list(itertools.takewhile(lambda day: day < end, days))
