"""What holding on is worth: a Tsiveriotis–Fernandes binomial tree."""

import datetime as dt
import math

import numpy as np

from cbvar.bond.checks import check_terms
from cbvar.bond.market import Market
from cbvar.bond.schedule import Schedule, lay_out
from cbvar.bond.terms import Bond
from cbvar.errors import InputError
from cbvar.formatting import percent
from cbvar.solver.inputs import Floats, positive

STEPS = 2_000
# Past this σ√T the tree's highest price overflows a double.
_MAX_TOTAL_VOLATILITY = 12


def holding_value(
    bond: Bond,
    *,
    price: float,
    as_of: dt.date | str,
    volatility: float,
    rate: float,
    spread: float = 0,
    dividend_yield: float = 0,
) -> float:
    """One unconverted bond's value on `as_of`, accrued interest included, at share price `price`.

    What will be paid in cash is discounted at `rate` + `spread`, and what will be paid in shares
    at `rate`; all compound continuously. The holder converts and puts, and the issuer calls, at
    the best moment, so during the conversion period the value is at least that of the shares.
    """
    market = Market(as_of, volatility, rate, spread, dividend_yield)  # type: ignore[arg-type]
    return float(tree_values(bond, market, np.array([positive("price", price)]))[0])


def tree_values(
    bond: Bond, market: Market, prices: Floats, steps: int = STEPS, convertible: bool = True
) -> Floats:
    """The value at each of `prices`. Without the right to convert, it is the bond floor."""
    years = bond.years_left(market.as_of, "a valuation")
    check_terms(bond)
    if market.volatility * math.sqrt(years) > _MAX_TOTAL_VOLATILITY:
        raise InputError(
            f"A volatility of {percent(market.volatility)} is too high to value {years:.1f} years."
        )
    schedule = lay_out(bond, market.as_of, steps)
    may_convert = schedule.convertible & convertible
    # The lattice drifts with the forward price, so its probabilities are valid at any volatility.
    dt_, carry = years / steps, market.rate - market.dividend_yield
    jump = market.volatility * math.sqrt(dt_)
    up = 1 / (1 + math.exp(jump))
    rungs: Floats = np.exp(jump * np.arange(-steps, steps + 1))[:, None] * prices

    def share_prices(step: int) -> Floats:
        return rungs[steps - step : steps + step + 1 : 2] * math.exp(carry * step * dt_)

    last = share_prices(steps)
    due = max(bond.repayment, schedule.puts[steps]) + schedule.coupons[steps]
    # A node stands for a span of prices. Splitting the one at the kink stops the value swinging
    # with the number of steps.
    above = (np.log(bond.shares * last / due) / (2 * jump) + 0.5).clip(0, 1) * may_convert[steps]
    cash = (1 - above) * due
    equity = above * bond.shares * last * np.exp(jump * (1 - above))
    safe, risky = math.exp(-market.rate * dt_), math.exp(-(market.rate + market.spread) * dt_)
    for step in range(steps - 1, -1, -1):
        equity = safe * up * equity[1:] + safe * (1 - up) * equity[:-1]
        cash = risky * up * cash[1:] + risky * (1 - up) * cash[:-1]
        spot = share_prices(step)
        _exercise(schedule, step, spot, cash, equity)
        if may_convert[step]:
            shares = bond.shares * spot
            converts = shares > cash + equity
            cash[converts] = 0
            np.copyto(equity, shares, where=converts)
        cash += schedule.coupons[step]
    values: Floats = cash[0] + equity[0]
    return values


def _exercise(schedule: Schedule, step: int, spot: Floats, cash: Floats, equity: Floats) -> None:
    """Apply the step's calls and put, in place."""
    for trigger, prices in schedule.calls:
        if prices[step] < math.inf:
            # An issuer that calls has the money, so the call price bears no credit risk.
            called = (cash + equity > prices[step]) & (spot >= trigger)
            cash[called], equity[called] = 0, prices[step]
    if put := schedule.puts[step]:
        # As at maturity, the node at the kink is split between selling back and keeping.
        value = cash + equity
        span = np.maximum(np.abs(np.gradient(value, axis=0)), 1e-300) if step else 1e-300
        kept = (np.clip(value - put, -span, span) / span + 0.5).clip(0, 1)
        equity *= kept
        cash[:] = np.maximum(value, put) - equity
