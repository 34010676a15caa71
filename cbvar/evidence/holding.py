"""What converting gives up: the value of the unconverted bond against that of its shares."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cbvar.bond.lattice import solve
from cbvar.bond.market import Market
from cbvar.bond.valuation import bond_floor
from cbvar.case.case import Case
from cbvar.decision.history import CACHED_CASES, history, window_closes
from cbvar.formatting import money, percent
from cbvar.scenarios.returns import annual_volatility

# The tree is good to about 0.02%, so a smaller premium than this is none.
_SMALLEST_PREMIUM = 0.001


@dataclass(frozen=True)
class Holding:
    """Today's values of one bond. `value` is the market price where one is typed."""

    price: float
    conversion_value: float
    value: float
    source: str
    currency: str
    convertible: bool

    @property
    def selling_is_better(self) -> bool:
        return self.value > self.conversion_value * (1 + _SMALLEST_PREMIUM)

    @property
    def finding(self) -> str:
        worth = f"A bond is worth {money(self.value, self.currency)} {self.source}"
        shares = f"{money(self.conversion_value)} of shares that it converts into"
        if not self.convertible:
            return f"{worth}. It cannot be converted on the decision date."
        if not self.selling_is_better:
            return f"{worth}, about or below the {shares}: converting gives up nothing."
        return (
            f"{worth}, {percent(self.value / self.conversion_value - 1)} more than the {shares}: "
            "selling that share of the bonds and buying stock would beat converting them."
        )


def holding(case: Case) -> Holding:
    return _holding(case.basis)


@functools.lru_cache(maxsize=CACHED_CASES)
def _holding(case: Case) -> Holding:
    price = float(history(case).iloc[-1])
    if case.settings.market_price is not None:
        value, source = case.settings.market_price, "at your market price"
    else:
        market = _market(case)
        value = solve(case.bond, market, price).value
        source = f"held, at a volatility of {percent(market.volatility)}"
    convertible = case.bond.convertible_on(case.as_of)
    return Holding(
        price, case.bond.shares * price, value, source, case.prices.currency, convertible
    )


def values_by_price(case: Case) -> pd.DataFrame:
    """The tree's value of holding, the conversion value and the bond floor, by share price."""
    return _values_by_price(case.basis)


@functools.lru_cache(maxsize=CACHED_CASES)
def _values_by_price(case: Case) -> pd.DataFrame:
    bond, market, price = case.bond, _market(case), float(history(case).iloc[-1])
    prices = np.union1d(np.linspace(0.05, 1.6, 32) * max(price, bond.face / bond.shares), [price])
    floor = bond_floor(bond, market)
    holding_values = solve(bond, market, price).by_price(prices)
    return pd.DataFrame(
        {"holding": holding_values, "conversion": bond.shares * prices, "floor": floor},
        index=prices,
    )


def _market(case: Case) -> Market:
    settings = case.settings
    case.bond.years_left(case.as_of, "a valuation")
    volatility = settings.volatility or annual_volatility(
        window_closes(case), settings.frequency.per_year
    )
    return Market(case.as_of, volatility, settings.rate, settings.spread, settings.dividend_yield)
