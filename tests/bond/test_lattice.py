import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from cbvar import Bond, Call, Put, PutSeries, Refix, Revision, SoftCall, SoftPut
from cbvar.bond.lattice import Action, solve
from cbvar.bond.market import Market
from cbvar.bond.replay import standing

TODAY = dt.date(2021, 1, 4)
BOND = Bond(face=100, conversion_price=100, issue_date="2020-01-04", maturity_date="2023-01-04")
MARKET = Market(TODAY, 0.3, 0.03)


def random_case(seed):
    """A bond, a market, a share price, and clauses that favour the holder and the issuer."""
    random = np.random.RandomState(seed)
    days = random.randint(20, 2200)

    def day(part):
        return TODAY + dt.timedelta(int(days * part))

    bond = replace(
        BOND,
        maturity_date=day(1),
        redemption=random.uniform(100, 120),
        coupon_rate=random.choice([0, 0.02, 0.08]),
        conversion_start=day(random.choice([0, 0, 0.3])),
    )
    market = Market(
        TODAY,
        volatility=random.uniform(0.05, 0.9),
        rate=random.uniform(0, 0.06),
        dividend_yield=random.choice([0, 0.04]),
        hazard=random.choice([0, 0.02, 0.3]),
        stock_loss=random.choice([0.3, 1]),
        call_rate=random.choice([None, 2]),
        revision_rate=0.5,
    )
    holders = [
        {"puts": [Put(day(random.uniform()), random.uniform(90, 100))]},
        {"put_series": PutSeries(day(0.3), 3)},
        {"soft_put": SoftPut(day(random.uniform()), 0.7, 30, 30)},
        {"refix": Refix(3, random.uniform(0.5, 1), random.choice([False, True]))},
    ]
    call = (day(random.uniform()), day(1), random.uniform(100, 125), random.choice([None, 130]))
    issuers = [
        {"calls": [Call(*call)]},
        {"soft_call": SoftCall(day(random.uniform()), 1.3, 15, 30)},
    ]
    bond = replace(bond, **random.choice([*holders, *issuers, {}]))
    return bond, market, 100 * math.exp(random.uniform(-1, 0.7)), holders, issuers


@pytest.mark.parametrize("seed", range(30))
def test_a_right_never_costs_its_owner(seed):
    bond, market, price, holders, issuers = random_case(seed)

    def value(**terms):
        found = solve(replace(bond, **terms), market, price, steps=120).value
        assert found >= price * bond.convertible_on(TODAY)
        return found

    without = value()
    assert min(value(**terms) for terms in holders) >= without - 1e-9
    assert max(value(**terms) for terms in issuers) <= without + 1e-9


def black_scholes(price, years):
    width = 0.3 * np.sqrt(years)
    d1 = (np.log(price / 100) + 0.03 * years) / width + width / 2
    return price * norm.cdf(d1) + 100 * np.exp(-0.03 * years) * norm.cdf(width - d1), norm.cdf(d1)


def test_values_at_other_times_and_prices():
    valuation, prices = solve(BOND, MARKET, 90, keep_until=1), np.geomspace(1, 5000, 40)
    assert valuation.delta == approx(black_scholes(90, 2)[1], abs=1e-3)
    assert valuation.values(0, prices) == approx(black_scholes(prices, 2)[0], abs=0.02)
    years = np.array([[73 / 365], [1]])
    assert valuation.values(years, prices) == approx(black_scholes(prices, 2 - years)[0], abs=0.02)
    with pytest.raises(ValueError, match="keep_until"):
        valuation.values(1.1, 100)


@pytest.mark.parametrize("conversion_price", [70, 83, 100])
def test_values_at_other_conversion_prices(conversion_price):
    bond = replace(BOND, refix=Refix(3, 0.7), issue_conversion_price=100)
    later = replace(MARKET, as_of="2022-01-04")
    expected = solve(replace(bond, conversion_price=conversion_price), later, 85).value
    found = solve(bond, MARKET, 100, keep_until=1).values(1, 85, conversion_price)
    assert found == approx(expected, abs=0.15)


def test_the_holders_best_action():
    bond = replace(BOND, puts=[Put("2022-01-04", 105)])
    valuation = solve(bond, replace(MARKET, dividend_yield=0.06), 200, keep_until=1)
    assert valuation.holding_on < valuation.value == 200
    assert valuation.action(1, [50, 110, 200]).tolist() == [Action.PUT, Action.HOLD, Action.CONVERT]
    assert valuation.action(0.5, 50) == Action.HOLD
    no_dividends = solve(BOND, MARKET, 100, keep_until=1)
    assert (no_dividends.action(1, np.geomspace(1, 1e4, 50)) == Action.HOLD).all()


def after(bond, closes, market=MARKET):
    close = pd.Series(closes, pd.bdate_range(end=TODAY, periods=len(closes)), dtype=float)
    return solve(bond, market, closes[-1], standing=standing(bond, close)).value


def test_a_fuller_count_brings_the_call_nearer():
    bond = replace(BOND, coupon_rate=0.04, soft_call=SoftCall("2020-07-01", 1.3, 15, 30))
    values = [after(bond, [100] * 30 + [131] * days) for days in (1, 8, 14, 15)]
    assert values[0] > values[1] > values[2] > values[3] == 131
    assert after(bond, [131] * 29 + [120]) == 120


def test_a_full_count_opens_the_put():
    bond, market = (
        replace(BOND, soft_put=SoftPut("2020-07-01", 0.7, 30, 30)),
        replace(MARKET, hazard=0.3),
    )
    assert after(bond, [20] * 30, market) == approx(100)
    # The 29 closes that are missing take 39 days, in which the issuer may fail.
    survives = math.exp(-0.33 * 39 / 365)
    expected = 100 * survives + 40 * 0.3 / 0.33 * (1 - survives)
    assert after(bond, [80] * 30 + [20], market) == approx(expected, abs=0.02)


def test_an_issuer_that_revises_at_once_puts_the_bond_back_at_the_money():
    bond, market = (
        replace(BOND, revision=Revision(0.85, 15, 30)),
        replace(MARKET, revision_rate=1e6),
    )
    assert after(bond, [40] * 30, market) == approx(after(bond, [100] * 30, market), rel=0.03)
    assert after(bond, [40] * 30) == approx(black_scholes(40, 2)[0], abs=0.01)
