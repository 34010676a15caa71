"""What each market's term sheets usually say, for a bond with the dates and the face of a case."""

import datetime as dt
from typing import Any

from cbvar.bond.cashflows import coupon_years
from cbvar.bond.clauses import PutSeries, Refix, Revision, SoftCall, SoftPut
from cbvar.bond.months import add_months, months_between
from cbvar.bond.terms import Bond
from cbvar.case.settings import Venue

FACES = {Venue.KOREA: 10_000, Venue.CHINA: 100, Venue.US: 1000}
MONTHS = {Venue.PLAIN: 60, Venue.KOREA: 60, Venue.CHINA: 72, Venue.US: 60}
CURRENCIES = {Venue.KOREA: "KRW", Venue.CHINA: "CNY", Venue.US: "USD"}
_CHINESE_COUPONS = (0.003, 0.005, 0.01, 0.015, 0.018, 0.02)
# A Korean private bond that is issued from this day must refix upward too.
_UPWARD_SINCE = dt.date(2021, 12, 1)


def usual_terms(market: Venue, bond: Bond) -> dict[str, Any]:
    """Terms and settings by name. The bond needs both its dates, in order."""
    if market is Venue.PLAIN:
        return {}
    issue, maturity = bond.issue("a market's clauses"), bond.maturity("a market's clauses")
    months = months_between(issue, maturity)

    def after(usual: int, at_most: float = 0.5) -> dt.date:
        """So many months from issue, or sooner in a short bond."""
        return add_months(issue, min(usual, int(months * at_most)))

    if market is Venue.KOREA:
        return {
            "coupon_rate": 0.01,
            "coupon_frequency": 4,
            "guaranteed_yield": max(0.03, bond.coupon_rate),
            "conversion_start": after(12),
            "conversion_end": max(add_months(maturity, -1), after(12)),
            "refix": Refix(3, 0.7, upward=issue >= _UPWARD_SINCE),
            "put_series": PutSeries(after(24), 3),
            "rate": 0.03,
            "spread": 0.04,
        }
    if market is Venue.CHINA:
        years = min(coupon_years(issue, maturity), 100)
        return {
            "coupon_rates": (_CHINESE_COUPONS + _CHINESE_COUPONS[-1:] * years)[:years],
            "coupon_frequency": 1,
            "redemption": "110%",
            "redemption_includes_coupon": True,
            "conversion_start": after(6),
            "soft_call": SoftCall(bond.conversion_start or after(6), 1.3, 15, 30),
            "soft_put": SoftPut(add_months(issue, 12 * max(years - 2, 0)), 0.7, 30, 30),
            "revision": Revision(0.85, 15, 30),
            "rate": 0.02,
            "spread": 0.025,
            "call_rate": 2,
            "revision_rate": 0.3,
        }
    return {
        "coupon_rate": 0.02,
        "coupon_frequency": 2,
        "soft_call": SoftCall(after(36, at_most=0.6), 1.3, 20, 30),
        "rate": 0.04,
        "spread": 0.03,
    }
