"""How a bond's market price strays from its model value."""

import datetime as dt
import math

import numpy as np

from cbvar.bond.market import Market
from cbvar.bond.terms import Bond
from cbvar.solver.inputs import Floats

# The yearly volatility of ln(market price / model value).
PREMIUM_VOLATILITY = 0.10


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

    Today's `gap` is a Brownian bridge that closes on the bond's last day.
    """
    years = day / 365
    left = 1 - years / bond.years_left(market.as_of, "a valuation")
    prices = values * np.exp(gap * left + PREMIUM_VOLATILITY * math.sqrt(years * left) * normals)
    convertible = bond.convertible_on(market.as_of + dt.timedelta(days=day))
    return np.maximum(prices, parity) if convertible else prices
