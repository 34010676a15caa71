import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import cbvar
from cbvar.charts.prices import figure_one
from cbvar.decision.decide import decide
from cbvar.decision.distribution import distribution
from cbvar.decision.fan import fan
from cbvar.decision.history import first_in_the_money, history
from cbvar.decision.paper import situation
from cbvar.decision.remedies import remedies, repairs
from cbvar.words.answer import answer
from cbvar.words.case import meaning_of
from cbvar.words.findings import warnings
from cbvar.words.paper import hold_in_words
from tests.support import plain_case, walk


def test_the_papers_answer_in_words(hynix):
    said = answer(decide(hynix))
    assert said.headline == "Convert 24.4%: 24 of your 100 bonds, for 24 shares"
    assert "2 of 52 scenarios (3.8%) fall below the floor of 12,000.3 KRW" in said.detail
    assert any("0.4287" in warning for warning in warnings(hynix))


def test_figure_one_marks_the_papers_two_weeks(hynix):
    weeks = history(hynix)
    assert (len(weeks), weeks.iloc[192], weeks.iloc[-52:].mean()) == approx(
        (262, 20_400, 15_709.6), abs=0.05
    )
    assert first_in_the_money(hynix.change(as_of=None)) == dt.date(2010, 1, 8)
    decision, issue = (each.text for each in figure_one(hynix).layout.annotations)
    assert "2010-01-08, close 24,650" in decision
    assert "2008-09-05, next close 20,400" in issue


def test_on_the_example_every_slider_matters(example):
    changes = [{}, {"beta": 0.85}, {"alpha": 0.1}, {"window": 105}, {"window": 157}]
    weights = sorted(decide(example.change(**change)).solution.weight for change in changes)
    assert 0.2 < weights[0] < weights[-1] < 0.9
    assert min(np.diff(weights)) > 0.05
    assert warnings(example) == []


@pytest.mark.parametrize("scenarios", ["levels", "returns", "forecast"])
@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
def test_nothing_after_the_decision_date_reaches_the_solver(example, scenarios, frequency):
    case = example.change(as_of="2025-06-11", scenarios=scenarios, frequency=frequency)  # Midweek.
    close = case.prices.close.copy()
    close["2025-06-12":] *= 7
    tampered = replace(case, prices=replace(case.prices, close=close))
    np.testing.assert_array_equal(situation(tampered).prices, situation(case).prices)
    assert history(case).index[-1].date() == dt.date(2025, 6, 11)


def test_coupons_interest_and_dividends_change_b_and_v():
    case = plain_case([80, 160], maturity_date="2026-12-26", coupon_rate=0.05, coupon_frequency=2)
    decision = decide(case.change(rate=0.04, dividend_yield=0.03))
    hold = 100 + 2.5 * math.exp(0.04 * 183 / 365) + 2.5
    assert decision.situation.outcomes.hold == approx(hold)
    assert decision.solution.weight == approx(0.1 * hold / (hold - 80 * math.exp(0.03)))
    assert (
        "redemption 100.00 (the face value) + coupons 5.00 + interest on them 0.05"
        in hold_in_words(decision)
    )


def test_returns_scenarios_have_the_assumed_mean_and_the_windows_spread():
    closes = walk(52) * np.exp(0.05 * np.arange(52))  # A steep trend, which must not matter.
    case = plain_case(closes, scenarios="returns", maturity_date="2027-12-26", paths=20_000)
    prices = situation(case.change(expected_return=0.1, dividend_yield=0.02)).prices
    assert prices.mean() == approx(closes[-1] * math.exp(0.08 * 2))
    assert np.log(prices).std() == approx(np.diff(np.log(closes)).std() * 104**0.5, rel=0.02)
    assert fan(case).iloc[-1].tolist() == approx(
        np.quantile(situation(case).prices, fan(case).columns)
    )


def test_the_seed_alone_decides_the_draws(example):
    case = example.change(scenarios="returns")
    first, again, other = (
        situation(case.change(**change)).prices for change in ({}, {"held": 7}, {"seed": 1})
    )
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_list_of_prices_needs_no_window():
    case = plain_case([100, 100], scenarios="list", scenario_prices="50\n250", window=500)
    assert decide(case).solution.weight == approx(0.2)


@pytest.mark.parametrize(
    ("closes", "changes", "why"),
    [
        ([50, 250], {"beta": 1.2}, "α from 50%, or β up to 1"),
        ([130, 150, 250], {"beta": 1.4}, "α from 33.34%, or β up to 1.3"),
        ([50, 250], {"beta": 1.2, "risk": "cvar"}, "α from 76.93%"),
        ([50, 250], {"problem": "P2", "beta_required": 2}, "β* up to 1.5"),
        ([50, 250], {"beta": 1}, "any conversion breaks the risk limit"),
        ([50, 250], {"beta": 1, "risk": "cvar"}, "any conversion breaks the risk limit"),
        ([50, 250], {"problem": "P2", "beta_required": 1}, "Converting 20% is as safe"),
        ([500] * 8 + [90] * 22, {"window": 22, "alpha": 1}, "above the break-even price of 100.00"),
    ],
)
def test_every_remedy_works_exactly(closes, changes, why):
    decision = decide(plain_case(closes, **changes))
    assert not decision.solution.weight
    assert why in answer(decision).reason
    assert remedies(decision)
    for remedy in remedies(decision):
        after = decide(decision.case.change(**remedy.changes)).solution
        assert after.weight > 0 if decision.solution.feasible else after.feasible


def test_a_long_window_is_refused_with_a_repair():
    with pytest.raises(cbvar.InputError, match=r"window is 60 weeks, but .* only 30") as refusal:
        decide(case := plain_case(walk(30), window=60))
    assert [each.changes for each in repairs(case, refusal.value)] == [{"window": 30}]


@pytest.mark.parametrize(
    ("closes", "changes", "cause"),
    [
        (walk(9), {"maturity_date": "2025-12-26"}, "at or past the maturity"),
        (walk(9), {"as_of": "2000-01-01"}, "before the first price"),
        (walk(9), {"frequency": "daily"}, "weekly, so they cannot be used as daily"),
        (walk(9), {"scenarios": "returns"}, "maturity date .* missing: the returns model"),
        (walk(9), {"dividend_yield": 0.01}, "maturity date .* missing: a dividend yield"),
        (walk(9), {"coupon_rate": 0.01}, "maturity date .* missing: a coupon"),
        (walk(9), {"scenarios": "list"}, "list of prices .* is empty"),
        ([5] * 9, {"scenarios": "returns", "maturity_date": "2030-01-01"}, "flat"),
        (walk(2), {"scenarios": "returns", "maturity_date": "2030-01-01"}, "too short"),
        (walk(9), {"scenarios": "returns", "maturity_date": "2120-01-01"}, "limit of 8,000,000"),
    ],
)
def test_unusable_cases_name_their_cause(closes, changes, cause):
    with pytest.raises(cbvar.InputError, match=cause):
        decide(plain_case(closes, **changes))


@pytest.mark.parametrize(
    ("closes", "changes", "warning"),
    [
        ([120, 99], {}, "at 99.00, is below the conversion price"),
        ([120, 121], {"as_of": "2026-06-01"}, "last price before the decision date"),
        ([120, 121], {"maturity_date": "2027-01-01", "puts": "2028-01-01:99"}, "impossible"),
        ([120, 120], {}, "flat"),
        ([240, 120], {}, "looks like a split"),
    ],
)
def test_warnings(closes, changes, warning):
    (found,) = warnings(plain_case(closes, **{"as_of": "2025-12-26", "alpha": 0.5} | changes))
    assert warning in found


def test_the_answer_owns_up_to_few_bonds_and_a_closed_period():
    few = answer(decide(plain_case([50, 250], held=7)))
    assert "In whole bonds that is 14.3%, which is expected to pay 107.14." in few.reason
    closed = answer(decide(plain_case([50, 250], conversion_end="2025-01-01")))
    assert closed.headline.startswith("Conversion is closed on 2025-12-26. If open: convert 20%")


def test_a_small_alpha_is_said_to_allow_nothing(example):
    said = meaning_of("alpha", decide(example.change(alpha=0.019)))
    assert "no shortfall is allowed" in said


def test_the_distribution_keeps_the_binding_scenario_out_of_the_shortfalls(hynix):
    decision = decide(hynix)
    found = distribution(decision)
    assert (sum(found.shortfalls.counts), sum(found.rest.counts)) == (2, 50)
    assert max(found.shortfalls.starts) < found.floor == found.rest.starts[0]


def test_forecast_scenarios_are_a_typed_volatilitys_lognormal():
    case = plain_case([100, 120], scenarios="forecast", maturity_date="2027-12-26", volatility=0.3)
    prices = situation(case.change(expected_return=0.1, dividend_yield=0.02)).prices
    assert prices.mean() == approx(120 * math.exp(0.08 * 2))
    assert np.log(prices).std() == approx(0.3 * 2**0.5, rel=0.01)


@pytest.mark.parametrize("risk", ["var", "cvar"])
def test_the_forecasts_answer_is_steady_from_seed_to_seed(example, risk):
    case = example.change(scenarios="forecast", risk=risk)
    assert np.ptp([decide(case.change(seed=seed)).solution.weight for seed in range(4)]) < 0.005


def test_the_fraction_of_a_share_is_paid_in_cash():
    # 20 bonds of 100 at 30 a share are 66⅔ shares, and a share is at 75.
    case = plain_case([15, 75], conversion_price=30)
    assert answer(decide(case)).headline.endswith(
        "20 of your 100 bonds, for 66 shares and 50.00 in cash"
    )
