"""Terms that contradict each other."""

import datetime as dt
from collections.abc import Iterator

from cbvar.bond import cashflows
from cbvar.bond.terms import Bond
from cbvar.errors import InputError
from cbvar.formatting import count, exact


def check_terms(bond: Bond) -> None:
    """A `Bond` may hold such terms while it is being typed, but nothing is valued on them."""
    for check in (_dates, _coupons, _conversion_prices, _put_above_call):
        if cause := next(check(bond), None):
            raise InputError(f"The bond's terms are impossible: {cause}.")


def _dates(bond: Bond) -> Iterator[str]:
    maturity = bond.maturity_date and bond.maturity("a schedule")
    spans = [("conversion period", bond.conversion_start, bond.conversion_end)]
    spans += [("call", call.start, call.end) for call in bond.calls]
    days: list[tuple[str, dt.date | None]] = [("put", put.date) for put in bond.puts]
    days += [("past conversion price's", change.date) for change in bond.conversion_prices]
    starting = {
        "soft call's start": bond.soft_call,
        "conditional put's start": bond.soft_put,
        "first regular put's": bond.put_series,
    }
    days += [(name, getattr(clause, "start", None)) for name, clause in starting.items()]
    days.append(("announced call's last", bond.called.last_day if bond.called else None))
    for name, start, end in spans:
        if start and end and start > end:
            yield f"the {name} starts on {start}, after its end on {end}"
        days += [(name, start), (name, end)]
    for name, day in days:
        if day and maturity and day > maturity:
            yield f"the {name} date {day} is after maturity, {maturity}"
        if day and bond.issue_date and day < bond.issue_date:
            yield f"the {name} date {day} is before issue, {bond.issue_date}"
    if bond.refix:
        bond.issue("refixing")


def _coupons(bond: Bond) -> Iterator[str]:
    if not bond.coupon_rates:
        return
    if bond.coupon_rate:
        yield (
            f"there is both a coupon of {bond.coupon_rate * 100:.10g}% (coupon_rate) and one for "
            "each year (coupon_rates)"
        )
    issue, maturity = bond.issue("a coupon for each year"), bond.maturity("a coupon for each year")
    years = cashflows.coupon_years(issue, maturity)
    if len(bond.coupon_rates) != years:
        yield (
            f"there are coupons for {count(len(bond.coupon_rates), 'year')} (coupon_rates), and "
            f"{count(years, 'year')} from issue, {issue}, to maturity, {maturity}"
        )


def _conversion_prices(bond: Bond) -> Iterator[str]:
    days = [change.date for change in bond.conversion_prices]
    if twice := next((day for day in days if days.count(day) > 1), None):
        first, second, *_ = (exact(c.price) for c in bond.conversion_prices if c.date == twice)
        yield f"there are two conversion prices from {twice}, {first} and {second}"
    call, price = bond.soft_call, bond.conversion_price
    for name, clause in (("conditional put", bond.soft_put), ("revision", bond.revision)):
        if call and clause and clause.trigger > call.trigger:
            yield (
                f"the {name}'s trigger of {clause.trigger * 100:.10g}% is above the soft call's, "
                f"{call.trigger * 100:.10g}%"
            )
    # Filings round the floor to the won or the tick.
    if bond.refix and not bond.revision and price < 0.995 * bond.refix.floor * bond.price_at_issue:
        yield (
            f"the conversion price {exact(price)} is below the refixing floor, "
            f"{bond.refix.floor * 100:.10g}% of the {exact(bond.price_at_issue)} at issue. After "
            "a split or a rights issue, give the price at issue as it was adjusted"
        )


def _put_above_call(bond: Bond) -> Iterator[str]:
    for call in bond.calls:
        for day, price in () if call.trigger else cashflows.puts(bond, call.start):
            if day <= call.end and price > call.price * (1 + 1e-9):
                prices = f"{exact(price)} is above the call price {exact(call.price)}"
                yield f"on {day} the put price {prices}"
