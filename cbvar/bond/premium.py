"""How a bond's market price strays from its model value."""

import datetime as dt
import math

import numpy as np

from cbvar.bond.market import Market
from cbvar.bond.terms import Bond
from cbvar.solver.inputs import Floats

# The yearly volatility of ln(market price / model value): at no gap, and for each unit of today's.
# Both were fitted on Shanghai's convertibles (docs/evidence.md).
PREMIUM_VOLATILITY, GAP_VOLATILITY = 0.085, 0.75


def market_prices(
    bond: Bond,
    market: Market,
    day: int,
    values: Floats,
    parity: Floats,
    gap: float,
    normals: Floats,
) -> Floats:
    """What bonds with these model values trade at, `day` days from the decision date.

    Today's `gap` is a Brownian bridge that closes on the bond's last day. A price far from its
    model value is held up by less, and strays more. Straying leaves the mean as it is.
    """
    years = day / 365
    left = 1 - years / bond.years_left(market.as_of, "a valuation")
    deviation = math.hypot(PREMIUM_VOLATILITY, GAP_VOLATILITY * gap) * math.sqrt(years * left)
    prices = values * np.exp(gap * left + deviation * (normals - deviation / 2))
    convertible = bond.convertible_on(market.as_of + dt.timedelta(days=day))
    return np.maximum(prices, parity) if convertible else prices
