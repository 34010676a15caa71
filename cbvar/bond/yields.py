"""The yield that a price earns, if the bond is held for its cash and never converted."""

import datetime as dt
import math
from collections.abc import Sequence

import numpy as np

from cbvar.bond import cashflows
from cbvar.bond.cashflows import Payment
from cbvar.bond.terms import Bond

# Continuously compounded. Beyond it a yearly yield says nothing that the price does not.
_WIDEST = 7.0


def yield_to_maturity(bond: Bond, as_of: dt.date, price: float) -> float | None:
    """To an announced call, if there is one. `price` includes accrued interest."""
    last = Payment(bond.end("a yield"), cashflows.redemption(bond))
    return _yield(bond, [*cashflows.coupons(bond, as_of), last], as_of, price)


def yield_to_put(bond: Bond, as_of: dt.date, price: float, put: Payment) -> float | None:
    coupons = [each for each in cashflows.coupons(bond, as_of) if each.date <= put.date]
    last = Payment(put.date, put.amount + float(cashflows.accrued(bond, [put.date])[0]))
    return _yield(bond, [*coupons, last], as_of, price)


def _yield(bond: Bond, payments: Sequence[Payment], as_of: dt.date, price: float) -> float | None:
    """Yearly on actual/365, compounded as often as coupons are paid; None if out of all range."""
    years = np.array([(each.date - as_of).days / 365 for each in payments])
    amounts = np.log([each.amount for each in payments])

    def is_worth_more(rate: float) -> bool:
        return bool(np.logaddexp.reduce(amounts - rate * years) > math.log(price))

    low, high = -_WIDEST, _WIDEST
    if is_worth_more(high) or not is_worth_more(low):
        return None
    while high - low > 1e-12:
        middle = (low + high) / 2
        low, high = (middle, high) if is_worth_more(middle) else (low, middle)
    return bond.coupon_frequency * math.expm1(low / bond.coupon_frequency)
