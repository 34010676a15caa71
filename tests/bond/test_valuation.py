import math
from dataclasses import replace

import pytest
from pytest import approx
from scipy.stats import norm

from cbvar import Bond, Call, InputError, Put, holding_value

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
@pytest.mark.parametrize(("spread", "published"), [(0, 125.9529), (0.02, 123.9705)])
def test_the_published_values(year, spread, published):
    market = MARKET | {"as_of": f"{year}-01-01", "spread": spread}
    assert holding_value(ayache(year), **market) == approx(published, abs=0.03)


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
