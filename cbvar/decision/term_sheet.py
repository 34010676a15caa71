"""What a bond's terms come to, to be checked against its prospectus and a dealer's screen."""

import contextlib
import datetime as dt
import enum
import functools
from dataclasses import dataclass
from typing import NamedTuple

from cbvar.bond import cashflows
from cbvar.bond.checks import check_terms
from cbvar.bond.terms import Bond
from cbvar.bond.valuation import bond_floor, implied_volatility
from cbvar.bond.yields import yield_to_maturity, yield_to_put
from cbvar.case.case import Case
from cbvar.decision.history import CACHED_CASES
from cbvar.decision.pricing import Pricing, pricing, stated_market
from cbvar.decision.today import Today, today
from cbvar.errors import InputError


class Flow(enum.StrEnum):
    """In the order of one day's rows."""

    COUPON = "coupon"
    PUT = "put"
    REDEMPTION = "redemption"
    CALL = "call"


class Due(NamedTuple):
    """For one bond. A put's amount is before accrued interest."""

    date: dt.date
    flow: Flow
    amount: float


@dataclass(frozen=True, eq=False)
class TermSheet:
    """`price` is the market's with accrued interest, or else the model's value.

    The premium and the yields are at that price. `floor` is at the stated spread, whatever the
    price. Where the bond cannot be valued, `pricing` is None and `unvalued` says why.
    `schedule` is the bond's whole life, where its issue date is known.
    """

    today: Today
    accrued: float
    schedule: tuple[Due, ...]
    pricing: Pricing | None
    unvalued: InputError | None
    price: float | None
    floor: float | None
    yield_to_maturity: float | None
    next_put: cashflows.Payment | None
    yield_to_put: float | None
    implied_volatility: float | None
    next_refixing: dt.date | None

    @property
    def premium(self) -> float | None:
        return self.price and self.price / self.today.parity - 1


def term_sheet(case: Case) -> TermSheet:
    """The same in either model. Terms that contradict each other raise an `InputError`."""
    return _term_sheet(case.basis.without("model", "horizon", "expected_return", "scenarios"))


@functools.lru_cache(maxsize=CACHED_CASES)
def _term_sheet(case: Case) -> TermSheet:
    bond, day = case.bond, case.as_of
    check_terms(bond)
    now, priced, unvalued, floor, implied = today(case), None, None, None, None
    try:
        priced = pricing(case)
    except InputError as error:
        unvalued = InputError(str(error))  # Without the frames that its traceback would keep.
    price, to_maturity = now.market_price or (priced.value if priced else None), None
    with contextlib.suppress(InputError):
        # The volatility plays no part in a bond floor.
        floor = bond_floor(bond, stated_market(case, volatility=0.3))
        to_maturity = price and yield_to_maturity(bond, day, price)
        if priced and now.market_price and not priced.distressed:
            implied = implied_volatility(
                bond, priced.market, now.price, now.market_price, standing=now.standing
            )
    put = next((each for each in cashflows.puts(bond, day) if each.date > day), None)
    return TermSheet(
        today=now,
        accrued=float(cashflows.accrued(bond, [day])[0]),
        schedule=schedule(bond, min(bond.issue_date or day, day)),
        pricing=priced,
        unvalued=unvalued,
        price=price,
        floor=floor,
        yield_to_maturity=to_maturity,
        next_put=put,
        yield_to_put=yield_to_put(bond, day, price, put) if put and price else None,
        implied_volatility=implied,
        next_refixing=next_refixing(bond, day),
    )


def schedule(bond: Bond, since: dt.date) -> tuple[Due, ...]:
    """Empty for a bond with no maturity date."""
    if not bond.maturity_date:
        return ()
    found = [Due(day, Flow.COUPON, amount) for day, amount in cashflows.coupons(bond, since)]
    found += [Due(day, Flow.PUT, amount) for day, amount in cashflows.puts(bond, since)]
    last = Flow.CALL if bond.called else Flow.REDEMPTION
    found.append(Due(bond.end("a schedule"), last, cashflows.redemption(bond)))
    return tuple(sorted(found, key=lambda each: each.date))


def next_refixing(bond: Bond, day: dt.date) -> dt.date | None:
    if not bond.refix:
        return None
    dates = bond.refix.dates(bond.issue("refixing"), bond.end("refixing"))
    return next((each for each in dates if each > day), None)
