"""What holding on is worth, and what a market price says of volatility and of default."""

import dataclasses
import datetime as dt
import math
from collections.abc import Callable

import numpy as np

from cbvar.bond import cashflows
from cbvar.bond.lattice import MAX_DEVIATION, solve
from cbvar.bond.market import Market
from cbvar.bond.replay import Standing
from cbvar.bond.rollback import annuity
from cbvar.bond.schedule import days_left
from cbvar.bond.terms import Bond

_VOLATILITIES = (0.01, 0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.5, 2.0, 3.0)
_SEARCH_STEPS = 250
_HAZARDS = (0.1, 1.0, 10.0, 100.0, 1e3, 1e4)
_SOON, _FRICTION = 30, 0.02
# The most that default may be expected to take from the shares in a year. One that is only days
# away is in their price already; else the few that survive would have to soar.
_FASTEST_LOSS = 2.0


def holding_value(
    bond: Bond,
    *,
    price: float,
    as_of: dt.date | str,
    volatility: float,
    rate: float,
    spread: float = 0,
    dividend_yield: float = 0,
    hazard: float = 0,
    recovery: float = 0.4,
    stock_loss: float = 1,
    call_rate: float | None = None,
    revision_rate: float = 0,
) -> float:
    """One unconverted bond's value on `as_of`, accrued interest included, at share price `price`.

    Rates are yearly, and compound continuously. With `spread`, what will be paid in cash is
    discounted at `rate` + `spread`, and what will be paid in shares at `rate`. With `hazard`,
    default comes at that rate: the shares lose the part `stock_loss`, and the bond pays the better
    of what is left of them and `recovery` × the face.

    The holder converts and puts at the best moment, so during the conversion period the value is
    at least that of the shares. While a trigger holds, the issuer calls `call_rate` times a year
    (None: at once), and revises `revision_rate` times a year. Counts of days start from nothing.
    """
    market = Market(
        as_of,  # type: ignore[arg-type]
        volatility,
        rate,
        spread,
        dividend_yield,
        hazard,
        recovery,
        stock_loss,
        call_rate,
        revision_rate,
    )
    value = solve(bond, market, price).value
    if market.spread and (bond.calls or bond.soft_call):
        # A call turns risky cash into safe cash, so at a wide spread the split can make it a gift
        # to the holder. No issuer need make one.
        value = min(value, solve(bond, dataclasses.replace(market, call_rate=0), price).value)
    return value


def bond_floor(bond: Bond, market: Market) -> float:
    """The value of the coupons, the dated puts and the redemption, without conversion or calls."""
    days_left(bond, market.as_of)
    return _floor(bond, market, cashflows.puts(bond, market.as_of))


def _floor(bond: Bond, market: Market, puts: list[cashflows.Payment]) -> float:
    as_of, last = market.as_of, (bond.end("a valuation") - market.as_of).days
    puts = sorted(puts)  # Of two on one day, the higher comes last and is kept.
    rate = market.rate + market.spread + market.hazard
    coupons = {(day - as_of).days: amount for day, amount in cashflows.coupons(bond, as_of)}
    interest = cashflows.accrued(bond, np.array([put.date for put in puts], "M8[D]")).tolist()
    exits = {(day - as_of).days: p + i for (day, p), i in zip(puts, interest, strict=True)}
    value, later = cashflows.redemption(bond), last
    for day in sorted({0, *coupons, *exits}, reverse=True):
        years, later = (later - day) / 365, day
        recovered = market.hazard * market.recovery * bond.face * annuity(rate, years)
        value = value * math.exp(-rate * years) + recovered
        value = max(value, exits.get(day, 0)) + coupons.get(day, 0)
    return value


def implied_volatility(
    bond: Bond,
    market: Market,
    price: float,
    market_price: float,
    *,
    standing: Standing | None = None,
) -> float | None:
    """The lowest volatility, from 1% to 300%, at which the bond is worth `market_price`.

    None if there is none, or if the value hardly depends on the volatility.
    """
    highest = MAX_DEVIATION / math.sqrt(days_left(bond, market.as_of) / 365 + 1e-6)

    def excess(volatility: float, steps: int | None = _SEARCH_STEPS) -> float:
        assumed = dataclasses.replace(market, volatility=volatility)
        return solve(bond, assumed, price, standing=standing, steps=steps).value - market_price

    low, below = _VOLATILITIES[0], excess(_VOLATILITIES[0])
    for high in (each for each in _VOLATILITIES[1:] if each < highest):
        above = excess(high)
        if below and below * above <= 0 and abs(above - below) > 1e-4 * market_price:
            break
        low, below = high, above
    else:
        return None
    # The coarse lattice finds the place, and the full one the last digits.
    found = _root(excess, low, high, below, above, 1e-4 * market_price)
    slope = (above - below) / (high - low)
    for _ in range(4):
        miss = excess(found, None)
        found = min(max(found - miss / slope, low * 0.8), high * 1.2, highest)
        if abs(miss) < 2e-5 * market_price:
            break
    return found


def distress(
    bond: Bond,
    market: Market,
    market_price: float,
    *,
    price: float | None = None,
    standing: Standing | None = None,
) -> Market:
    """The market in which the bond floor is no higher than `market_price`.

    A price below the floor raises the hazard, and caps the recovery at half the price. No hazard
    explains a price below a put that is open today, so that put is left out. So is one within a
    month that the price only just misses: that is the cost of trading, and not a coming default.
    Where the share `price` is below a conditional put's trigger, the floor counts on that put too.
    """
    days_left(bond, market.as_of)
    puts = cashflows.puts(bond, market.as_of + dt.timedelta(days=1))
    if price is not None:
        puts += _coming_put(bond, market.as_of, price, standing)
    if market_price > _floor(bond, market, puts) * (1 - _FRICTION):
        puts = [put for put in puts if (put.date - market.as_of).days > _SOON]
    if _floor(bond, market, puts) <= market_price:
        return market
    recovery = min(market.recovery, market_price / 2 / bond.face)

    def distressed(hazard: float) -> Market:
        loss = min(market.stock_loss, _FASTEST_LOSS / hazard) if hazard else market.stock_loss
        return dataclasses.replace(market, hazard=hazard, recovery=recovery, stock_loss=loss)

    def excess(hazard: float) -> float:
        return _floor(bond, distressed(hazard), puts) - market_price

    low, above = market.hazard, excess(market.hazard)
    if above <= 0:
        return distressed(low)
    for high in (each for each in _HAZARDS if each > market.hazard):
        if (below := excess(high)) <= 0:
            return distressed(_root(excess, low, high, above, below, 1e-9 * market_price))
        low, above = high, below
    return market  # The bond ends today.


def _coming_put(
    bond: Bond, as_of: dt.date, price: float, standing: Standing | None
) -> list[cashflows.Payment]:
    """The conditional put, on the day that its count fills if the share price stays as it is."""
    clause = bond.soft_put
    if not (clause and clause.counts(price, bond.conversion_price)):
        return []
    missing = max(clause.days - (int(standing.put.sum()) if standing else 0), 1)
    first = max(clause.start, as_of + dt.timedelta(days=1))
    day = np.busday_offset(first, missing - 1, roll="forward").astype(dt.date)
    return [cashflows.Payment(day, bond.face)] if day < bond.end("a valuation") else []


def _root(
    excess: Callable[[float], float], old: float, new: float, was: float, now: float, enough: float
) -> float:
    """The Illinois method, between two points at which `excess` is `was` and `now`."""
    for _ in range(100):
        if abs(now) <= enough:
            break
        guess = new - now * (new - old) / (now - was)
        found = excess(guess)
        old, was = (new, now) if found * now < 0 else (old, was / 2)
        new, now = guess, found
    return new
