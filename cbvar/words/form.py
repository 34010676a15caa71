"""The form's words: each market's name for a term, and what a typed value comes to."""

import contextlib
from typing import Any

from cbvar.bond import cashflows
from cbvar.case.case import BOND_FIELDS, FIELDS, Case
from cbvar.case.settings import Venue
from cbvar.errors import InputError
from cbvar.fields import Field, Kind
from cbvar.formatting import exact, money, percent

CONVERSION_PERIOD = "conversion_period"
_OWN_WORDS = {
    Venue.KOREA: {
        "face": "권면금액",
        "conversion_price": "전환가액",
        "issue_conversion_price": "최초",
        "issue_date": "납입일",
        "maturity_date": "만기일",
        "coupon_rate": "표면이자율",
        "guaranteed_yield": "만기이자율",
        "redemption": "만기상환율",
        CONVERSION_PERIOD: "전환청구기간",
        "refix": "리픽싱",
        "put_series": "조기상환청구권",
        "conversion_prices": "전환가액 조정",
    },
    Venue.CHINA: {
        "face": "面值",
        "conversion_price": "转股价",
        "issue_conversion_price": "初始",
        "issue_date": "起息日",
        "maturity_date": "到期日",
        "coupon_rates": "票面利率",
        "redemption": "到期赎回价",
        "market_price": "全价",
        CONVERSION_PERIOD: "转股期",
        "soft_call": "强赎",
        "soft_put": "回售",
        "revision": "下修",
        "called": "赎回公告",
        "conversion_prices": "转股价调整",
    },
    Venue.US: {
        "face": "principal",
        "ratio": "conversion rate",
        "market_price": "clean",
        "soft_call": "provisional redemption",
        "puts": "repurchase dates",
        "called": "notice of redemption",
    },
}
_NAMED = 4


def label(name: str) -> str:
    return "Conversion period" if name == CONVERSION_PERIOD else FIELDS[name].label


def own_word(case: Case, name: str) -> str:
    """What this market's term sheets call it, if that differs."""
    return _OWN_WORDS.get(case.settings.market, {}).get(name, "")


def comes_to(case: Case, field: Field, value: Any) -> str:
    """An amount with its unit and as a part of the face, or a trigger as a share price."""
    bond, currency = case.bond, case.prices.currency
    unit = currency or "Money"
    if field.name == "redemption" and value is None:
        with contextlib.suppress(InputError):
            return _of_face(case, money(bond.repayment, currency), bond.repayment)
    if field.name == "market_price" and value and case.settings.market is Venue.US:
        with contextlib.suppress(InputError):
            interest = float(cashflows.accrued(bond, [case.as_of])[0])
            paid = money(value + interest, currency)
            return f"{exact(value)} + {money(interest)} accrued = {paid}"
    match field.kind, field.name:
        case Kind.MONEY, _ if value:
            return _of_face(case, exact(value, currency), value)
        case Kind.MONEY, _:
            return f"{unit}, or % of face"
        case _, "face":
            return f"{unit} a bond"
        case _, "ratio":
            return f"{bond.shares:,.6g} shares a bond"
        case Kind.SHARE_PRICE, "trigger" if value:
            part = percent(value / bond.conversion_price, 2)
            return f"{exact(value, currency)} · {part} of conv. price"
        case (Kind.SHARE_PRICE, _) | (_, "conversion_price"):
            return f"{unit} a share"
        case Kind.PERCENT, "trigger" if value:
            return f"{money(value * bond.conversion_price, currency)} a share"
        case Kind.PERCENT, "floor" if value:
            return f"{money(value * bond.price_at_issue, currency)} a share"
        case Kind.RATES, _:
            return "% a year, from the first"
    return ""


def _of_face(case: Case, text: str, amount: float) -> str:
    return f"{text} · {percent(amount / case.bond.face, 4)} of face"


def assumed_in_brief(names: tuple[str, ...]) -> str:
    """For a page, where the values are one click away."""
    terms = [name for name in names if name in BOND_FIELDS] or list(names)
    labels = [label(name)[0].lower() + label(name)[1:] for name in terms]
    more = f" and {len(labels) - _NAMED} more" if labels[_NAMED:] else ""
    return (
        f"Assumed, as placeholders: {', '.join(labels[:_NAMED])}{more}. Check them on Prices and "
        "bond."
    )
