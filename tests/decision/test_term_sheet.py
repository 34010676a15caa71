import datetime as dt

import pytest
from pytest import approx

from benchmarks.china import chinese_bond, quoted_bonds
from cbvar.bond.yields import yield_to_maturity
from cbvar.case import markets
from cbvar.case.settings import Venue
from cbvar.charts.prices import figure_one
from cbvar.decision.decide import decide
from cbvar.decision.term_sheet import term_sheet
from tests.support import plain_case, walk


def test_the_figures_by_hand():
    case = plain_case(
        80 * walk(60) / walk(60)[-1],
        issue_date="2024-12-26",
        maturity_date="2027-12-26",
        coupon_rate=0.05,
        coupon_frequency=1,
        puts="2026-12-26:103",
        market_price=100,
    )
    sheet = term_sheet(case)
    assert (sheet.today.parity, sheet.premium) == approx((80, 0.25))
    assert (sheet.yield_to_maturity, sheet.yield_to_put) == approx((0.05, 0.08))
    assert sheet.floor == approx(110)
    assert [(each.date.year, each.flow, each.amount) for each in sheet.schedule] == [
        *((2025, "coupon", 5), (2026, "coupon", 5), (2026, "put", 103)),
        *((2027, "coupon", 5), (2027, "redemption", 100)),
    ]


def test_yields_agree_with_the_published_ones(data):
    errors = [
        100 * yield_to_maturity(bond, dt.date(2023, 6, 9), row.bond_price) - row.ytm_pct_published
        for row in quoted_bonds(data).dropna(subset="ytm_pct_published").itertuples()
        if (bond := chinese_bond(row, row.conversion_price)).maturity_date.year > 2024
    ]
    assert sum(abs(each) < 0.1 for each in errors) > 0.9 * len(errors) > 300


@pytest.mark.parametrize("market", list(Venue)[1:])
def test_each_markets_example_opens_on_an_answer(market):
    case = markets.example(market)
    assert (case.settings.model, decide(case).solution.feasible) == ("contract", True)
    assert {"rate", "spread"} <= case.placeholders


@pytest.mark.parametrize("market", list(Venue)[1:])
def test_a_market_never_replaces_what_was_typed(market):
    terms = {"maturity_date": "2028-01-01", "coupon_rate": 0.037, "spread": 0.011}
    case = markets.choose(plain_case(walk(60), **terms), market)
    assert {name: str(case.value(name)) for name in terms} == {n: str(v) for n, v in terms.items()}
    assert case.placeholders
    assert not case.placeholders & terms.keys()
    plain = markets.choose(case, Venue.PLAIN).bond
    assert not (plain.refix or plain.soft_call or plain.put_series)


def test_figure_one_steps_the_conversion_price_and_its_trigger():
    traces = {each.name: each for each in figure_one(markets.example(Venue.CHINA)).data}
    steps = next(each for name, each in traces.items() if name.startswith("Conversion price"))
    assert sorted(set(steps.y)) == [62, 80]
    assert traces["Call trigger 80.60"].y[-1] == approx(1.3 * 62)
