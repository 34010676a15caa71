"""What one kept bond has become on each path: itself, shares or cash."""

import enum
import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cbvar.bond.draws import Draws
from cbvar.bond.grid import Indices
from cbvar.bond.lattice import Valuation
from cbvar.bond.market import Market
from cbvar.bond.premium import market_prices
from cbvar.bond.replay import Flags
from cbvar.bond.terms import Bond
from cbvar.solver.inputs import Floats


class Fate(enum.IntEnum):
    """A bond that is converted because it was called counts as called."""

    ALIVE = 0
    CONVERTED = 1
    CALLED = 2
    PUT = 3
    MATURED = 4
    DEFAULTED = 5


class Ending(NamedTuple):
    """One bond's worth at a horizon on each path, if it is kept today (h) or converted (v)."""

    keep: Floats
    convert: Floats
    fate: NDArray[np.int8]


class Position:
    """Each array has an entry for each path. `price` is the last close of a surviving share."""

    def __init__(
        self, bond: Bond, market: Market, valuation: Valuation, draws: Draws, default_rate: float
    ) -> None:
        self.bond, self.market, self.valuation, self.draws = bond, market, valuation, draws
        waits = draws.waits()
        self.defaults = waits / default_rate if default_rate else np.full(waits.size, np.inf)
        self.survivors_lead = default_rate * market.stock_loss
        self.price = np.full(waits.size, valuation.price)
        self.conversion_price = np.full(waits.size, bond.conversion_price)
        self.alive = np.ones(waits.size, dtype=bool)
        self.fate = np.zeros(waits.size, dtype=np.int8)
        # Both as of today: they grow at the rate of interest, and by the dividends.
        self.cash, self.shares = np.zeros((2, waits.size))

    def lead(self, years: Floats | float) -> Floats:
        """A surviving share's price over the given one. It stops growing once none survives."""
        lead: Floats = np.exp(self.survivors_lead * np.minimum(years, self._last_default))
        return lead

    def ratio(self, paths: Indices) -> Floats:
        given_up = self.bond.shares * self.bond.conversion_price
        ratio: Floats = given_up / self.conversion_price[paths]
        return ratio

    def pay(self, day: int, amount: float) -> None:
        self.cash += self.alive * (amount * math.exp(-self.market.rate * day / 365))

    def end(self, paths: Indices, day: int, fate: Fate, cash: float, part: float = 0) -> Flags:
        """Pay the better of `cash` and shares worth `part` of their price; True for the shares."""
        ratio = self.ratio(paths)
        converts: Flags = ratio * self.price[paths] * part > cash
        self.shares[paths] = converts * ratio * math.exp(-self.market.dividend_yield * day / 365)
        if not converts.all():
            self.cash[paths] += ~converts * (cash * math.exp(-self.market.rate * day / 365))
        self.alive[paths], self.fate[paths] = False, fate.value
        return converts

    def ending(self, day: int, prices: Floats, gap: float | None) -> Ending:
        market, years = self.market, day / 365
        share = prices * self.lead(np.minimum(self.defaults, years))
        share *= math.exp(market.dividend_yield * years)
        share[self.defaults <= years] *= 1 - market.stock_loss
        keep = self.cash * math.exp(market.rate * years) + self.shares * share
        if (alive := np.flatnonzero(self.alive)).size:
            price, conversion_price = self.price[alive], self.conversion_price[alive]
            values = self.valuation.values(years, price, conversion_price)
            if gap is not None:
                parity = self.ratio(alive) * price
                normals = self.draws.normals_beside(price)
                values = market_prices(self.bond, market, day, values, parity, gap, normals)
            keep[alive] += values
        return Ending(keep, self.bond.shares * share, self.fate.copy())

    @functools.cached_property
    def _last_default(self) -> float:
        return float(self.defaults.max())
