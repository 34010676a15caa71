"""Keep, convert or cash out."""

import datetime as dt
import math
import re

import numpy as np
import pytest
from pytest import approx

import cbvar
from cbvar.decision import contract, pricing
from cbvar.decision.contract import Cause
from cbvar.decision.deadlines import Event
from cbvar.decision.decide import decide
from cbvar.words.answer import answer, choices

# On 2025-12-31 the example's stock is at 78, so its 20 shares are worth 1,560.
PARITY = 1560


@pytest.fixture
def case(example):
    return example.change(model="contract")


def headline(case):
    return answer(decide(case)).headline


@pytest.mark.parametrize("risk", ["var", "cvar"])
@pytest.mark.parametrize(
    "changes", [{}, {"market_price": 1700}, {"dividend_yield": 0.12, "held": 7}]
)
def test_the_answer_is_in_whole_bonds_within_the_limit_and_next_to_the_optimum(case, changes, risk):
    decision = decide(case.change(risk=risk, rate=0.02, **changes))
    table, found, held = decision.outcomes, decision.solution, decision.case.bond.held
    assert np.multiply(found.parts, held) == approx(decision.bonds)
    paid, floor = np.sort(table.to_numpy() @ found.parts), 0.9 * table["cash"][0]
    assert (paid[100] if risk == "var" else paid[:100].mean()) >= floor - 1e-6
    assert paid.mean() == approx(found.expected)
    best = cbvar.allocate(
        table["keep"], table["convert"], table["cash"][0], beta=0.9, alpha=0.05, risk=risk
    )
    gain = table.mean().max() - table["cash"][0]
    assert best.expected - gain / held <= found.expected <= best.expected + 0.05


def test_p2_reaches_its_payoff_or_says_what_would(case):
    second = case.change(problem="P2", beta_required=1.03)
    assert decide(second).solution.expected >= 1.03 * PARITY
    far = decide(second.change(beta_required=3))
    assert far.solution.nearest_beta_required == approx(far.outcomes["keep"].mean() / PARITY)
    assert answer(far).headline.startswith("Infeasible")


def test_cash_is_the_best_route_less_its_cost_grown_to_the_horizon(case):
    decision = decide(case.change(market_price="170%", selling_cost=0.01, rate=0.04, horizon=26))
    assert decision.outcomes["cash"][0] == approx(1700 * 0.99 * math.exp(0.04 * 182 / 365))
    assert (decision.outlook.date, decision.solution.weight) == (dt.date(2026, 7, 1), 0)
    assert decide(case.change(market_price=1500)).outcomes["cash"][0] == PARITY


def test_a_us_price_is_clean(case):
    terms = {"coupon_rate": 0.04, "coupon_frequency": 2, "guaranteed_yield": None}
    quoted = case.change(**terms, market_price=1700, as_of="2025-09-29")
    # 92 of the 183 days from 29 June to 29 December.
    assert decide(quoted.change(market="us")).outcomes["cash"][0] == approx(1700 + 20 * 92 / 183)
    assert decide(quoted).outcomes["cash"][0] == 1700


def test_without_a_view_or_a_gap_keeping_is_worth_the_lattices_value(case):
    neutral = case.change(rate=0.03, expected_return=0.03, volatility=0.3, paths=10_000)
    value = cbvar.holding_value(case.bond, price=78, as_of="2025-12-31", volatility=0.3, rate=0.03)
    means = decide(neutral).outcomes.mean() * math.exp(-0.03)
    assert means.tolist() == approx([value, PARITY, PARITY], rel=0.002)


def test_an_unlisted_bond_deep_in_the_money_cashes_out_by_converting(case):
    decision = decide(case.change(conversion_price=20))
    (keep, convert, cash_out), said = decision.bonds, answer(decision).headline
    assert (convert, decision.solution.weight) == (0, approx(cash_out / 100))
    assert cash_out > 70
    assert said == f"Convert {cash_out} of your 100 bonds and sell the shares; keep {keep}"


def test_a_listed_bond_is_sold(case):
    decision = decide(case.change(market_price=1700))
    keep, _, sold = decision.bonds
    assert answer(decision).headline == f"Sell {sold} of your 100 bonds and keep {keep}"
    assert decision.cause is Cause.RISK_LIMIT
    dear = decide(case.change(market_price=2900))
    assert (dear.bonds, dear.cause) == ((0, 0, 100), Cause.DEAR)


@pytest.mark.parametrize("last_day", ["2025-12-31", "2026-01-03", "2026-01-14", "2026-02-10"])
@pytest.mark.parametrize("market_price", [None, 1570])
@pytest.mark.parametrize("question", [{}, {"alpha": 1}, {"problem": "P2", "beta_required": 1}])
def test_a_called_bond_is_never_kept_past_its_deadline(case, last_day, market_price, question):
    decision = decide(case.change(called=(last_day, 1010), market_price=market_price, **question))
    assert decision.solution.keep == 0
    loss, headline = (market_price or PARITY) - 1010, answer(decision).headline
    assert re.search(rf"all 100 bonds by {last_day}.*, or lose {loss}\.00 USD", headline)
    assert not (market_price and decision.solution.weight)


def test_a_called_bond_near_its_call_price_may_wait_but_is_given_the_date(case):
    near = case.change(conversion_price=76, called=("2026-03-02", 1000))
    assert headline(near).endswith("until 2026-03-02 at the latest")
    worthless = decide(near.change(conversion_price=200, called=("2026-01-05", 1000)))
    assert (worthless.bonds, worthless.solution.expected) == ((100, 0, 0), approx(1000))


def test_no_bond_is_converted_while_selling_brings_more_unless_dividends_repay_it(case):
    for price in (1565, 1600, 1800):
        for dividends in (0, 0.01, 0.3):
            changes = {"market_price": price, "dividend_yield": dividends, "expected_return": 0.3}
            converted = decide(case.change(**changes, alpha=0.5)).solution.weight
            assert not converted or PARITY * math.exp(dividends) >= price
    rich = decide(case.change(dividend_yield=0.3, conversion_price=20, alpha=0.5))
    assert (rich.solution.convert > 0.5, rich.cause) == (True, Cause.DIVIDENDS)


def test_a_bond_at_31_shows_its_risk_of_default(case):
    decision = decide(case.change(conversion_price=400, market_price="31%"))
    chance = decision.outlook.pricing.default_chance(1)
    assert (decision.outcomes["keep"] == 155).mean() == approx(chance, abs=0.002)
    assert chance > 0.25
    assert f"{chance:.0%} chance of default" in answer(decision).lead
    assert choices(decision)[3][1] == "155.00"


def test_a_typed_chance_of_default_is_used(case):
    assert (decide(case.change(default_chance=0.1)).outcomes["convert"] == 0).mean() == approx(
        0.1, abs=0.001
    )


def test_a_bond_with_no_way_out_says_so_and_until_when(case):
    closed = case.change(conversion_start="2026-06-01", puts="2026-04-01:1000")
    assert headline(closed) == "Keep all 100 bonds: there is no way out until 2026-04-01"
    decision = decide(closed.change(beta=1.5))
    assert (decision.solution.keep, decision.outcomes["cash"].isna().all()) == (1, True)
    assert "before they are repaid" in headline(case.change(conversion_end="2025-01-01"))


def test_a_put_that_is_days_away_is_taken_if_missing_it_loses(case):
    weak = case.change(conversion_price=400, spread=0.08, puts="2026-01-07:1040")
    decision = decide(weak)
    assert answer(decision).headline.startswith("Put all 100 bonds on 2026-01-07, or lose")
    assert decision.solution.weight == 0
    later = decide(weak.change(puts="2026-09-01:1040"))
    assert (later.solution.keep, "The put of 2026-09-01" in answer(later).lead) == (1, True)
    assert decide(weak.change(market_price=400)).outcomes["cash"][0] == 400


def test_the_end_of_conversion_comes_first(case):
    (deadline,) = decide(case.change(conversion_end="2026-08-03")).outlook.deadlines
    assert (deadline.event, deadline.loss) == (
        Event.CONVERSION_END,
        approx(PARITY - 1000 * 1.005**20),
    )
    assert decide(case.change(conversion_end="2026-01-06")).solution.keep == 0


def test_an_upward_refixing_is_a_deadline(case):
    terms = {"refix": (3, 0.7, True), "issue_conversion_price": 70, "issue_date": "2024-01-08"}
    decision = decide(case.change(**terms))
    assert (decision.solution.keep, decision.outlook.forced.date) == (0, dt.date(2026, 1, 7))


def test_a_count_that_is_nearly_full_comes_first(case):
    closes = case.prices.close.iloc[-30:]
    met = int((closes >= 80).sum())
    said = answer(decide(case.change(soft_call=("2025-01-01", 1.6, met + 3, 30)))).lead
    assert said == f"{met} of the last 30 days were above 160%: 3 more let the issuer call."


def test_nothing_after_the_decision_date_reaches_it(case):
    early = case.change(as_of="2025-06-11", soft_call="2025-01-01:1.3:15:30")
    cut = cbvar.Case(case.prices.close[:"2025-06-11"], early.bond, model="contract")
    assert decide(early).outcomes.equals(decide(cut).outcomes)


def test_the_question_rebuilds_neither_lattice_nor_paths(case, monkeypatch):
    fresh = case.change(seed=4242)
    decide(fresh)
    monkeypatch.setattr(contract, "follow", None)
    monkeypatch.setattr(pricing.lattice, "solve", None)
    assert decide(fresh.change(beta=0.8, alpha=0.2, risk="cvar", held=9)).solution.feasible


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"maturity_date": None}, "maturity date .* missing: the contract model"),
        ({"called": "2025-12-01:1000"}, "past the announced call's last day"),
        ({"horizon": 600}, "limit of 10 years"),
        ({"as_of": "2016-01-20"}, "too short for the forecast"),
        ({"puts": "2031-01-01:1000"}, "after maturity"),
    ],
)
def test_unusable_cases_name_their_cause(case, changes, cause):
    with pytest.raises(cbvar.InputError, match=cause):
        decide(case.change(**changes))


def test_the_cost_of_converting_and_of_whole_bonds_stands_beside_the_headline(case):
    decision = decide(case.change(held=1))
    reason, many = answer(decision).reason, decide(case.change(held=10_000)).solution
    assert f"gives up {decision.outlook.pricing.value - PARITY:.2f}" in reason
    assert f"you would keep {many.keep:.0%}" in reason
