"""What a bond's terms come to: its figures, its schedule, and where its clauses stand."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from cbvar.case.case import Case
from cbvar.decision.term_sheet import Due, Flow, TermSheet
from cbvar.formatting import exact, money, percent
from cbvar.words.contract import count_in_words

_COMPOUNDED = {1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly"}
_FLOWS = {
    Flow.COUPON: "Coupon",
    Flow.PUT: "Put",
    Flow.REDEMPTION: "Redemption",
    Flow.CALL: "Announced call",
}


class Figure(NamedTuple):
    """`note` is a few words to stand under the value, and `meaning` a sentence for a tooltip."""

    label: str
    value: str
    note: str
    meaning: str


def figures(sheet: TermSheet, case: Case) -> list[Figure]:
    """Those that this bond has, with money in the prices' currency."""
    return [*_prices(sheet, case), *_yields(sheet, case), *_sensitivities(sheet, case)]


def _prices(sheet: TermSheet, case: Case) -> Iterator[Figure]:
    def amount(label: str, value: float, meaning: str) -> Figure:
        part = f"{percent(value / case.bond.face, 2)} of face"
        return Figure(label, money(value), part, meaning)

    now = sheet.today
    shares = f"{case.bond.shares:,.6g} at the last close, {money(now.price)}"
    yield amount("Parity", now.parity, f"What one bond's shares are worth: {shares}.")
    if sheet.premium is not None:
        meaning = "How much more the bond costs than its shares, accrued interest included."
        yield Figure("Premium", percent(round(sheet.premium, 4)), _at(sheet), meaning)
    if sheet.floor is not None:
        meaning = "The coupons, dated puts and redemption alone, at the rate and the spread."
        yield amount("Bond floor", sheet.floor, meaning)
    if sheet.pricing:
        meaning = (
            "Under every clause, with accrued interest. It is good to about a tenth, so a market "
            "price outranks it."
        )
        yield amount("Model value", sheet.pricing.value, meaning)


def _yields(sheet: TermSheet, case: Case) -> Iterator[Figure]:
    times = case.bond.coupon_frequency
    meaning = (
        "If the bond is never converted and the issuer pays: before tax, actual/365, compounded "
        f"{_COMPOUNDED.get(times, f'{times} times a year')}."
    )
    if sheet.yield_to_maturity is not None:
        label = "Yield to the call" if case.bond.called else "Yield to maturity"
        yield Figure(label, _yearly(sheet.yield_to_maturity), _at(sheet), meaning)
    if sheet.next_put and sheet.yield_to_put is not None:
        value = _yearly(sheet.yield_to_put)
        yield Figure("Yield to next put", value, f"on {sheet.next_put.date}", meaning)


def _yearly(rate: float) -> str:
    """A loss over a few days, made yearly, is a figure that means nothing."""
    return "below −100%" if rate < -1 else percent(round(rate, 4), 2)


def _sensitivities(sheet: TermSheet, case: Case) -> Iterator[Figure]:
    if not (priced := sheet.pricing):
        return
    yield Figure(
        "Delta",
        percent(round(priced.delta / case.bond.shares, 2), 0),
        f"{priced.delta:z,.4g} shares a bond",
        "The model value moves as this part of the bond's shares does.",
    )
    if sheet.today.market_price:
        implied = sheet.implied_volatility
        lacking = "under the bond floor" if priced.distressed else "none gives this price"
        yield Figure(
            "Implied volatility",
            percent(implied) if implied else "–",
            f"the model uses {percent(priced.market.volatility)}" if implied else lacking,
            "The lowest volatility, from 1% to 300%, at which the model gives the market price.",
        )


def _at(sheet: TermSheet) -> str:
    return "at the market price" if sheet.today.market_price else "at the model value"


def schedule_rows(sheet: TermSheet, case: Case, since: dt.date = dt.date.min) -> list[list[str]]:
    """A heading, then a row for each payment, with the four decimals that filings print."""
    bond, currency = case.bond, case.prices.currency

    def row(due: Due) -> list[str]:
        name = _FLOWS[due.flow]
        if due.flow is Flow.REDEMPTION and bond.redemption_includes_coupon and bond.redemption:
            name += ", with the last coupon"
        part = percent(due.amount / bond.face, 4)
        return [str(due.date), name, exact(round(due.amount, 6 if bond.face < 100 else 2)), part]

    heading = ["Date", "Payment", f"{currency} a bond" if currency else "A bond", "Of face"]
    return [heading, *(row(due) for due in sheet.schedule if due.date >= since)]


def standing_in_words(sheet: TermSheet, case: Case) -> list[str]:
    """Where conversion, each count and the refixing stand on the decision date."""
    bond, now, found = case.bond, sheet.today, []
    if not now.convertible:
        closed = f"Conversion ended on {bond.last_day_to_convert}."
        opens = bond.conversion_start and bond.conversion_start > case.as_of
        found.append(f"Conversion opens on {bond.conversion_start}." if opens else closed)
    found += map(count_in_words, now.counts)
    for name, clause in (("soft call", bond.soft_call), ("conditional put", bond.soft_put)):
        if clause and clause.start > case.as_of and not bond.called:
            found.append(f"The {name}'s count starts on {clause.start}.")
    if bond.refix and sheet.next_refixing:
        price = bond.conversion_price
        reset = float(bond.refix.reset(price, now.price, bond.price_at_issue))
        effect = f"stay at {exact(price)}"
        if reset != price:
            effect = f"{'rise' if reset > price else 'fall'} to {money(reset)}"
        found.append(
            f"The next refixing is on {sheet.next_refixing}: at today's share price the "
            f"conversion price would {effect}."
        )
    if sheet.accrued:
        found.append(f"Accrued interest is {money(sheet.accrued, case.prices.currency)} a bond.")
    if sheet.unvalued:
        found.append(f"There is no model value. {sheet.unvalued}")
    return found
