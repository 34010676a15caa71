import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cbvar import Bond, Call, Called, Put, PutSeries, Refix, Revision, SoftCall, SoftPut
from cbvar.bond.lattice import solve
from cbvar.bond.market import Market
from cbvar.bond.paths import Fate, follow
from cbvar.bond.replay import replay, standing
from cbvar.bond.valuation import distress
from cbvar.scenarios.forecast import Forecast

TODAY = dt.date(2021, 1, 4)
BOND = Bond(
    face=100,
    conversion_price=100,
    issue_date="2021-01-01",
    maturity_date="2023-01-02",
    redemption=104,
    coupon_rate=0.02,
)
MARKET = Market(TODAY, 0.4, 0.03, hazard=0.03)


def weekdays(until):
    days = np.arange(np.datetime64(TODAY) + 1, np.datetime64(until) + 1)
    return days[np.is_busday(days)]


def simulate(bond, market, days, stops, paths=2000, price=100, seed=1, **more):
    """With μ = r and the lattice's own volatility and hazard."""
    years = (days - np.datetime64(TODAY)).astype(int) / 365
    growth = np.exp((market.rate - market.dividend_yield) * years)[:, None]
    prices = price * growth * Forecast.constant(market.volatility).paths(years, paths, seed)
    standing = more.setdefault("standing", None)
    valuation = solve(bond, market, price, standing=standing, keep_until=years[-1])
    more = {"default_rate": market.hazard, "gap": None, **more}
    endings = follow(
        bond, market, valuation, days=days, prices=prices, stops=stops, seed=seed, **more
    )
    return valuation, endings, years[stops]


SOFT_CALL = SoftCall("2021-04-01", 1.3, 15, 30)
CLAUSES = {
    "plain": ({}, {}),
    "dividends": ({}, {"dividend_yield": 0.08}),
    "partial loss": ({}, {"hazard": 0.3, "stock_loss": 0.3}),
    "distress": ({}, {"hazard": 0.5, "recovery": 0.2}),
    "step-up coupons": ({"coupon_rate": 0, "coupon_rates": [0.01, 0.09]}, {}),
    "conversion period": ({"conversion_start": "2021-07-01", "conversion_end": "2021-12-04"}, {}),
    "call": ({"calls": [Call("2021-06-01", "2022-12-01", 108)]}, {}),
    "call on a wild stock": (
        {"calls": [Call("2021-01-01", "2022-12-01", 115)]},
        {"volatility": 0.6},
    ),
    "slow call": ({"calls": [Call("2021-06-01", "2022-12-01", 108)]}, {"call_rate": 2}),
    "call above a price": ({"calls": [Call("2021-02-01", "2022-12-01", 100, 125)]}, {}),
    "put": ({"puts": [Put("2021-10-02", 108)]}, {}),
    "put series": ({"put_series": PutSeries("2021-07-01", 3, 0.03)}, {"hazard": 0.2}),
    "soft call": ({"soft_call": SOFT_CALL}, {}),
    "slow soft call": ({"soft_call": SOFT_CALL}, {"call_rate": 2}),
    "soft put": ({"soft_put": SoftPut("2021-03-01", 0.7, 30, 30)}, {"hazard": 0.2}),
    "revision": ({"revision": Revision(0.85, 15, 30)}, {"revision_rate": 1}),
    "revision below its trigger": (
        {"revision": Revision(0.85, 15, 30), "conversion_price": 130},
        {"revision_rate": 1},
    ),
    "refix": ({"refix": Refix(3, 0.7)}, {}),
    "refix upward": ({"refix": Refix(3, 0.7, True)}, {}),
    "refix and soft call": ({"refix": Refix(1, 0.7), "soft_call": SOFT_CALL}, {}),
    "called": ({"called": Called("2021-03-06", 101)}, {}),
}


@pytest.mark.parametrize("paths", [2000, pytest.param(20_000, marks=pytest.mark.long)])
@pytest.mark.parametrize("clause", CLAUSES)
def test_keeping_is_worth_the_lattices_value(clause, paths):
    terms, assumed = CLAUSES[clause]
    bond, market = replace(BOND, **terms), replace(MARKET, **assumed)
    valuation, endings, years = simulate(bond, market, weekdays("2023-01-02"), [260, -1], paths)
    parity = bond.shares * 100
    for (keep, convert, _), discount in zip(endings, np.exp(-0.03 * years), strict=True):
        assert convert.mean() * discount == approx(parity, abs=3 * convert.std() / paths**0.5)
        # The shares' mean is known, so their luck is taken out.
        slope = np.polyfit(convert, keep, 1)[0]
        worth = keep * discount - slope * (convert * discount - parity)
        error = worth.std() / paths**0.5
        print(f"{clause}: {worth.mean() - valuation.value:+.2f} ± {error:.2f}")
        assert worth.mean() == approx(valuation.value, abs=3 * error)


@pytest.mark.parametrize("rate", [None, 1e6])
def test_only_an_issuer_that_calls_at_once_acts_between_closes(rate):
    """The closes stay at 108 under a call at 110: the chance of a touch is a Brownian bridge's."""
    bond = replace(ZERO, calls=[Call("2021-01-01", "2022-12-01", 110)], redemption=50)
    market = Market(TODAY, 0.4, 0, call_rate=rate)
    (ending,) = along(bond, [108] * 9, [108], market, paths=2000)
    touch = math.exp(-2 * math.log(110 / 108) ** 2 / (0.4**2 / 365))
    called = ending.fate == Fate.CALLED
    assert called.mean() == approx(0 if rate else touch, abs=0.001)
    assert ending.keep[called] == approx(108)


def test_a_stop_depends_on_no_other():
    bond = replace(BOND, refix=Refix(1, 0.7), soft_call=SOFT_CALL, revision=Revision(0.85, 5, 10))
    market = replace(MARKET, call_rate=5, revision_rate=5, dividend_yield=0.05)
    _, (alone,), _ = simulate(bond, market, weekdays("2021-07-02"), [-1], 500, gap=0.03)
    _, many, _ = simulate(bond, market, weekdays("2022-01-04"), [200, 128, 3], 500, gap=0.03)
    for one, other in zip(alone, many[1], strict=True):
        np.testing.assert_array_equal(one, other)


def test_a_rare_default_comes_on_its_part_of_the_paths():
    rate = -math.log(0.99)
    _, (ending,), _ = simulate(BOND, MARKET, weekdays("2022-01-04"), [-1], default_rate=rate)
    defaulted = ending.fate == Fate.DEFAULTED
    assert defaulted.sum() == 20
    assert (ending.convert[defaulted] == 0).all()
    assert ((ending.keep[defaulted] >= 40) & (ending.keep[defaulted] < 43)).all()


@pytest.mark.parametrize(
    "terms",
    [{"puts": [Put("2021-01-05", 100)]}, {"soft_put": SoftPut("2021-01-01", 0.7, 30, 30)}],
)
def test_a_put_that_the_price_doubts_is_no_sure_gain(terms):
    bond = replace(BOND, **terms)
    market = distress(bond, MARKET, 31, price=12)
    _, (ending,), _ = simulate(bond, market, weekdays("2021-04-05"), [-1], price=12)
    assert (ending.keep.mean(), ending.convert.mean()) == approx((31, 12), abs=1)
    assert (ending.fate == Fate.DEFAULTED).mean() > 0.75


def along(bond, past, future, market=None, gap=None, paths=1):
    """Follow one given path, with no interest and no default. Returns each day's ending."""
    market = market or Market(TODAY, 0.4, 0)
    days = weekdays("2023-01-02")[: len(future)]
    close = pd.Series(past, pd.bdate_range(end=TODAY, periods=len(past)), dtype=float)
    known = standing(bond, close)
    valuation = solve(bond, market, past[-1], standing=known, keep_until=2)
    prices = np.outer(future, np.ones(paths))
    rest = {"standing": known, "default_rate": 0, "gap": gap, "seed": 0}
    return follow(bond, market, valuation, days=days, prices=prices, stops=range(len(days)), **rest)


ZERO = replace(BOND, issue_date="2020-01-20", coupon_rate=0)


def test_the_count_goes_on_from_todays():
    bond = replace(ZERO, soft_call=SoftCall("2020-07-01", 1.3, 15, 30))
    endings = along(bond, [100] * 30 + [135] * 12, [135, 129, 130, 140, 150])
    assert [each.fate[0] for each in endings] == [Fate.ALIVE] * 3 + [Fate.CALLED] * 2
    assert endings[-1].keep[0] == approx(150)
    # Here the oldest of the 12 leave the window as fast as new days come.
    endings = along(bond, [135] * 12 + [100] * 18, [135] * 15)
    assert [each.fate[0] for each in endings] == [Fate.ALIVE] * 14 + [Fate.CALLED]


def test_refixing_on_a_path_is_the_replays():
    bond = replace(
        ZERO,
        refix=Refix(1, 0.5),
        conversion_start="2021-04-01",
        conversion_end="2021-04-01",
        redemption=10,
    )
    past, future = (
        [120] * 30 + [80],
        80 * np.exp(np.random.RandomState(3).normal(-0.004, 0.02, 63).cumsum()),
    )
    close = pd.Series([*past, *future], pd.bdate_range(end="2021-04-01", periods=94))
    conversion_price = replay(bond, close)["conversion_price"].iloc[-1]
    assert 50 < conversion_price < 80
    ending = along(bond, past, future)[-1]
    assert ending.fate[0] == Fate.CONVERTED
    assert ending.keep[0] == approx(100 / conversion_price * future[-1])


@pytest.mark.parametrize(("price", "kept"), [(164, 82), (90, 101)])
def test_an_announced_call_ends_the_bond_on_its_last_day(price, kept):
    """The last day is a Saturday, and the shares halve on the Monday."""
    endings = along(
        replace(ZERO, called=Called("2021-01-09", 101)), [price] * 9, [price] * 4 + [price / 2]
    )
    assert [each.fate[0] for each in endings[-2:]] == [Fate.ALIVE, Fate.CALLED]
    assert endings[-1].keep[0] == approx(kept)


def test_the_holder_converts_before_the_conversion_price_rises():
    bond = replace(
        ZERO, conversion_price=70, issue_conversion_price=100, refix=Refix(12, 0.7, True)
    )
    endings = along(bond, [150] * 30, [150] * 12)
    assert [each.fate[0] for each in endings[9:11]] == [Fate.ALIVE, Fate.CONVERTED]
    assert endings[-1].keep[0] == approx(150 / 0.7)


def test_the_gap_closes_and_the_premium_strays():
    model, market = (
        along(ZERO, [50] * 9, [50] * 261, gap=gap, paths=400)[-1] for gap in (None, 0.2)
    )
    strays, left = np.log(market.keep / model.keep), 1 - 365 / 728
    assert np.log(np.exp(strays).mean()) == approx(0.2 * left, abs=1e-3)
    assert strays.std() == approx(((0.085**2 + (0.75 * 0.2) ** 2) * left) ** 0.5, abs=1e-3)
    cheap = along(ZERO, [200] * 9, [200] * 20, gap=-0.2, paths=400)[-1]
    assert cheap.keep == approx(200)


def test_the_tail_is_steady_from_seed_to_seed():
    bond, days = replace(BOND, soft_call=SOFT_CALL), weekdays("2021-07-02")
    runs = [simulate(bond, MARKET, days, [-1], 6000, seed=seed, gap=0)[1][0] for seed in range(4)]
    assert np.ptp([np.quantile(each.keep, 0.05) for each in runs]) < 0.5
    assert np.ptp([each.keep.mean() for each in runs]) < 0.3
