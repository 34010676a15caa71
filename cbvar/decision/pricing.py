"""What the model takes the bond to be worth, under the case's assumptions."""

import functools
import math
from dataclasses import dataclass

from cbvar.bond import lattice
from cbvar.bond.market import Market
from cbvar.bond.valuation import bond_floor, distress
from cbvar.case.case import Case
from cbvar.decision.history import CACHED_CASES, forecast_of
from cbvar.decision.today import today

# Spreads pay for more than default: at this hazard, half of it is taken to be real.
_HALF_REAL = 0.05


@dataclass(frozen=True)
class Pricing:
    """`value`, `delta` and the bond `floor` are the model's, in `market`.

    `gap` is ln(market price / value), or None without a market price. `distressed` says that the
    price lay under the floor, so that the hazard was raised to meet it. `default_rate` is how
    often default really comes.
    """

    market: Market
    value: float
    delta: float
    floor: float
    gap: float | None
    distressed: bool
    default_rate: float

    def default_chance(self, years: float) -> float:
        return -math.expm1(-self.default_rate * years)


def stated_market(case: Case, volatility: float | None = None) -> Market:
    """The settings, as the lattice takes them."""
    settings = case.settings
    years = case.bond.years_left(case.as_of, "a valuation")
    return Market(
        case.as_of,
        volatility or forecast_of(case).volatility(years),
        settings.rate,
        dividend_yield=settings.dividend_yield,
        hazard=settings.spread / (1 - settings.recovery),
        recovery=settings.recovery,
        call_rate=settings.call_rate,
        revision_rate=settings.revision_rate,
    )


def pricing(case: Case) -> Pricing:
    return _pricing(case.basis.without("model", "horizon", "expected_return", "scenarios"))


@functools.lru_cache(maxsize=CACHED_CASES)
def _pricing(case: Case) -> Pricing:
    return price_bond(case)[0]


def price_bond(
    case: Case, keep_until: float = 0.0, volatility: float | None = None
) -> tuple[Pricing, lattice.Valuation]:
    """With the lattice itself, which is too large to cache."""
    bond, now, stated = case.bond, today(case), stated_market(case, volatility)
    market = stated
    if now.market_price:
        market = distress(bond, stated, now.market_price, price=now.price, standing=now.standing)
    found = lattice.solve(bond, market, now.price, standing=now.standing, keep_until=keep_until)
    chance, hazard = case.settings.default_chance, market.hazard
    return Pricing(
        market,
        found.value,
        found.delta,
        bond_floor(bond, market),
        now.market_price and math.log(now.market_price / found.value),
        market != stated,
        hazard**2 / (hazard + _HALF_REAL) if chance is None else -math.log1p(-chance),
    ), found
