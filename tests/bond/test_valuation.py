import datetime as dt
import math
from dataclasses import replace

import pytest
from pytest import approx
from scipy.stats import norm

from benchmarks.china import chinese_bond, quoted_bonds
from cbvar import (
    Bond,
    Call,
    Called,
    InputError,
    Put,
    PutSeries,
    Refix,
    SoftCall,
    SoftPut,
    holding_value,
)
from cbvar.bond.checks import check_terms
from cbvar.bond.market import Market
from cbvar.bond.valuation import bond_floor, distress, implied_volatility

PLAIN = Bond(face=100, conversion_price=100, maturity_date="2026-01-01")
MARKET = {"price": 100, "as_of": "2021-01-01", "volatility": 0.2, "rate": 0.05}
YEARS = 1826 / 365


def ayache(year):
    """The bond of Ayache, Forsyth and Vetzal (2003), issued at the start of `year`."""
    end = f"{year + 5}-01-01"
    return replace(
        PLAIN,
        maturity_date=end,
        coupon_rate=0.08,
        coupon_frequency=2,
        calls=[Call(f"{year + 2}-01-01", end, 110)],
        puts=[Put(f"{year + 3}-01-01", 105)],
    )


@pytest.mark.parametrize("year", [2020, 2021, 2022])
@pytest.mark.parametrize(
    ("credit", "published"),
    [
        ({}, 125.9529),
        ({"spread": 0.02}, 123.9705),
        ({"hazard": 0.02, "recovery": 0, "stock_loss": 0}, 124.9178),
        ({"hazard": 0.02, "recovery": 0, "stock_loss": 1}, 122.7316),
    ],
)
def test_the_published_values(year, credit, published):
    market = MARKET | {"as_of": f"{year}-01-01"} | credit
    assert holding_value(ayache(year), **market) == approx(published, abs=0.01)


@pytest.mark.parametrize(("price", "simulated"), [(80, 110.01), (100, 119.56), (120, 131.53)])
def test_a_soft_call_against_exact_counts_on_simulated_paths(price, simulated):
    bond = replace(PLAIN, redemption=110, soft_call=SoftCall("2021-07-01", 1.3, 15, 30))
    market = MARKET | {"price": price, "volatility": 0.35, "rate": 0.03}
    assert holding_value(bond, **market) == approx(simulated, abs=0.2)


@pytest.mark.parametrize(
    ("upward", "start", "simulated"), [(False, None, 143.79), (True, "2024-01-01", 132.54)]
)
def test_refixing_against_exact_references_on_simulated_paths(upward, start, simulated):
    terms = {"issue_date": "2021-01-01", "maturity_date": "2024-01-01", "redemption": 106}
    bond = replace(PLAIN, **terms, refix=Refix(3, 0.7, upward), conversion_start=start)
    market = MARKET | {"volatility": 0.5, "rate": 0.03}
    assert holding_value(bond, **market) == approx(simulated, abs=0.2)


@pytest.mark.long
@pytest.mark.parametrize(
    ("issuer", "limit"), [({"call_rate": 2, "revision_rate": 0.3}, 0.065), ({}, 0.09)]
)
def test_a_day_of_real_prices(data, issuer, limit):
    errors = []
    for row in (bonds := quoted_bonds(data)).itertuples():
        bond = chinese_bond(row, row.conversion_price)
        check_terms(bond)
        if math.isfinite(row.vol_52w):
            market = {"as_of": "2023-06-09", "volatility": row.vol_52w, "rate": 0.023}
            market["hazard"] = row.spread / 0.6
            value = holding_value(bond, price=row.stock_price, **market, **issuer)
            errors.append(abs(value / row.bond_price - 1))
    assert (len(bonds), len(errors)) == (498, 489)
    print(f"Mean absolute error: {sum(errors) / len(errors):.2%}")
    assert sum(errors) / len(errors) < limit


@pytest.mark.parametrize("hazard", [0.05, 0.6, 300])
def test_a_jump_to_ruin_is_black_scholes_at_a_higher_rate(hazard):
    """Merton (1976), with the recovery paid when the default comes."""
    rate, width = 0.05 + hazard, 0.2 * math.sqrt(YEARS)
    d1, survives = rate * YEARS / width + width / 2, math.exp(-rate * YEARS)
    expected = 100 * norm.cdf(d1) + 100 * survives * norm.cdf(width - d1)
    expected += 40 * hazard / rate * (1 - survives)
    assert holding_value(PLAIN, **MARKET, hazard=hazard) == approx(expected, abs=0.01)


def test_an_announced_call_ends_the_bond():
    bond = replace(PLAIN, coupon_rate=0.05, called=Called("2021-01-21", 101))
    width, cash = 0.2 * math.sqrt(20 / 365), 101 * math.exp(-0.05 * 20 / 365)
    d1 = math.log(100 / cash) / width + width / 2
    expected = 100 * norm.cdf(d1) + cash * norm.cdf(width - d1)
    assert holding_value(bond, **MARKET) == approx(expected, abs=0.005)
    last = MARKET | {"as_of": "2021-01-21"}
    assert [holding_value(bond, **last | {"price": p}) for p in (90, 164)] == approx([101, 164])


def test_a_slower_issuer_leaves_more():
    bond = replace(PLAIN, soft_call=SoftCall("2021-07-01", 1.3, 15, 30))
    values = [holding_value(bond, **MARKET, call_rate=r) for r in (None, 1e6, 50, 10, 2, 0.2, 0)]
    assert values == sorted(values)
    assert values[1] == approx(values[0])
    assert values[-1] == holding_value(PLAIN, **MARKET)


def test_a_call_is_no_gift_at_a_wide_spread():
    bond = replace(PLAIN, issue_date="2021-01-01", coupon_rate=0.08, refix=Refix(1, 0.5))
    market = MARKET | {"price": 50, "spread": 0.15}
    callable_ = replace(bond, calls=[Call("2025-11-01", "2026-01-01", 100)])
    assert holding_value(callable_, **market) <= holding_value(bond, **market)


def test_the_closed_form_with_a_spread():
    bond = replace(PLAIN, conversion_start=PLAIN.maturity_date)
    assert holding_value(bond, **MARKET, spread=0.02) == approx(104.2865, abs=0.03)


@pytest.mark.parametrize("price", [40, 100, 170])
@pytest.mark.parametrize("volatility", [0.02, 0.3, 0.9])
@pytest.mark.parametrize("dividend", [0, 0.04])
def test_black_scholes(price, volatility, dividend):
    """Without dividends, converting early never pays, so even the American bond is this."""
    bond = replace(PLAIN, conversion_start=PLAIN.maturity_date) if dividend else PLAIN
    width = volatility * math.sqrt(YEARS)
    d1 = (math.log(price / 100) + (0.05 - dividend) * YEARS) / width + width / 2
    expected = price * math.exp(-dividend * YEARS) * norm.cdf(d1)
    expected += 100 * math.exp(-0.05 * YEARS) * norm.cdf(width - d1)
    market = MARKET | {"price": price, "volatility": volatility, "dividend_yield": dividend}
    assert holding_value(bond, **market) == approx(expected, abs=0.01)


def test_a_worthless_option_leaves_the_discounted_cash():
    market = MARKET | {"price": 0.001, "spread": 0.03}
    assert holding_value(PLAIN, **market) == approx(100 * math.exp(-0.08 * YEARS))
    puttable = replace(PLAIN, puts=[Put("2022-01-01", 99)])
    assert holding_value(puttable, **market) == approx(99 * math.exp(-0.08), abs=0.01)
    expired = replace(PLAIN, conversion_end="2020-12-31")
    assert holding_value(expired, **MARKET) == approx(100 * math.exp(-0.05 * YEARS))


def test_high_dividends_or_a_call_force_conversion_now():
    market = MARKET | {"price": 200}
    assert holding_value(PLAIN, **market, dividend_yield=0.2) == 200
    assert (
        holding_value(replace(PLAIN, calls=[Call("2020-01-01", "2026-01-01", 100)]), **market)
        == 200
    )


def test_a_trigger_protects_the_holder():
    hard, soft, never = (
        holding_value(replace(PLAIN, calls=[Call("2021-06-01", "2025-12-01", 100, t)]), **MARKET)
        for t in (None, 130, 1e9)
    )
    assert hard + 1 < soft < never - 1
    assert never == approx(holding_value(PLAIN, **MARKET))


@pytest.mark.parametrize(
    ("terms", "market", "cause"),
    [
        ({"maturity_date": None}, {}, "maturity date .* is missing"),
        ({}, {"as_of": "2026-01-01"}, "at or past the maturity"),
        ({}, {"volatility": 0}, "volatility"),
        ({}, {"volatility": 9}, "too high"),
        (
            {"issue_date": "2021-01-01", "maturity_date": "2121-01-01", "refix": Refix(1, 0)},
            {"volatility": 4},
            "400% is too high",
        ),
        (
            {"calls": [Call("2021-02-01", "2025-01-01", 110, 130 + n) for n in range(200)]},
            {"spread": 0.02},
            "200 triggers",
        ),
        ({}, {"price": -1}, "price"),
        ({"calls": "2024-01-01:2023-01-01:110"}, {}, "call starts on 2024-01-01, after its end"),
        ({"puts": "2027-01-01:100"}, {}, "put date 2027-01-01 is after maturity"),
        ({"puts": "2019-01-01:100", "issue_date": "2020-01-01"}, {}, "before issue"),
        (
            {"conversion_start": "2025-01-01", "conversion_end": "2024-01-01"},
            {},
            "conversion period",
        ),
        ({"calls": "2022-01-01:2025-01-01:101", "puts": "2023-01-01:105"}, {}, "above the call"),
    ],
)
def test_what_cannot_be_valued_names_its_cause(terms, market, cause):
    with pytest.raises(InputError, match=cause):
        holding_value(replace(PLAIN, **terms), **MARKET | market)


@pytest.mark.parametrize(
    ("market", "expected"),
    [
        ({"price": 1e-300}, 100 * math.exp(-0.05 * YEARS)),
        ({"price": 1e300}, 1e300),
        ({"price": 90, "volatility": 1e-9}, 90),
        ({"price": 70, "volatility": 1e-9}, 100 * math.exp(-0.05 * YEARS)),
        ({"volatility": 5}, 100 + 100 * math.exp(-0.05 * YEARS)),
    ],
)
def test_extremes_reach_their_limits(market, expected):
    assert holding_value(PLAIN, **MARKET | market) == approx(expected, rel=1e-4)


RISKY = Market(dt.date(2021, 1, 1), 0.3, 0.03, hazard=0.04)


def test_the_floor_by_hand():
    def worth(amount, years):
        survives = math.exp(-0.07 * years)
        return amount * survives + 40 * 0.04 / 0.07 * (1 - survives)

    assert bond_floor(PLAIN, RISKY) == approx(worth(100, YEARS))
    assert bond_floor(replace(PLAIN, puts=[Put("2022-01-01", 99)]), RISKY) == approx(worth(99, 1))
    assert bond_floor(replace(PLAIN, puts=[Put("2021-01-01", 99)]), RISKY) == 99


@pytest.mark.parametrize("credit", [{"spread": 0.03}, {"hazard": 0.08}])
def test_the_floor_is_the_value_with_worthless_shares(credit):
    bond = replace(
        PLAIN,
        issue_date="2020-11-15",
        coupon_rate=0.02,
        guaranteed_yield=0.04,
        put_series=PutSeries("2022-02-15", 3),
    )
    value = holding_value(bond, **MARKET | {"price": 1e-6}, **credit)
    assert bond_floor(bond, Market("2021-01-01", 0.2, 0.05, **credit)) == approx(value)


@pytest.mark.parametrize("volatility", [0.08, 0.3, 1.2])
def test_the_implied_volatility_gives_back_the_price(volatility):
    bond = replace(PLAIN, maturity_date="2023-01-01", soft_call=SoftCall("2021-07-01", 1.3, 15, 30))
    market = {"as_of": "2021-01-01", "rate": 0.03, "hazard": 0.04}
    quoted = holding_value(bond, price=90, volatility=volatility, **market)
    assert implied_volatility(bond, RISKY, 90, quoted) == approx(volatility, abs=2e-4)


@pytest.mark.parametrize(("price", "quoted"), [(90, 60), (90, 400), (300, 300)])
def test_some_prices_imply_no_volatility(price, quoted):
    assert implied_volatility(PLAIN, replace(RISKY, hazard=0), price, quoted) is None


@pytest.mark.parametrize("put", [None, "2021-01-02", "2021-01-20", "2022-01-01"])
def test_distress_brings_the_floor_down_to_the_price(put):
    bond = replace(PLAIN, puts=[Put(put, 100)] if put else [])
    market = distress(bond, RISKY, 31)
    assert bond_floor(bond, market) == approx(31)
    assert market.recovery == 0.155


def test_what_is_no_distress():
    assert distress(PLAIN, RISKY, 95) is RISKY
    assert distress(replace(PLAIN, puts=[Put("2021-01-05", 100)]), RISKY, 99.5) is RISKY
    today = replace(PLAIN, puts=[Put("2021-01-01", 100)])
    assert distress(today, RISKY, 31) == distress(PLAIN, RISKY, 31)
    assert distress(replace(PLAIN, called=Called("2021-01-01", 102)), RISKY, 101) is RISKY


def test_a_conditional_put_that_is_coming_deepens_distress():
    bond = replace(PLAIN, soft_put=SoftPut("2020-01-01", 0.7, 30, 30))
    dated = replace(PLAIN, puts=[Put("2021-02-12", 100)])
    assert distress(bond, RISKY, 31, price=20) == distress(dated, RISKY, 31)
    assert distress(bond, RISKY, 75, price=72) == distress(PLAIN, RISKY, 75)
