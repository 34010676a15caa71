"""The paper's answer names what beats it."""

import math

from pytest import approx

import cbvar
from cbvar.decision.decide import decide
from cbvar.decision.rivals import CashingOut, Premium, Waiting, reality, rivals
from cbvar.words.answer import answer
from tests.support import plain_case


def found(case):
    return rivals(decide(case), reality(case))


def test_cashing_out_beats_the_examples_mix(example):
    assert answer(decide(example)).lead == (
        "Converting all and selling the shares brings 1,560 USD a bond today: 356.43 more than "
        "this mix is expected to pay."
    )
    sold = found(example.change(market_price=1700, rate=0.03))[0]
    assert (type(sold), sold.grown) == (CashingOut, approx(1700 * math.exp(0.03 * 1094 / 365)))


def test_selling_beats_converting_a_bond_at_a_premium():
    case = plain_case([200, 200, 101], market_price=120)
    assert found(case) == [Premium(120, 101, quoted=True)]
    assert "each one converted gives up 19.00" in answer(decide(case)).lead


def test_keeping_beats_converting_by_the_lattices_premium():
    case = plain_case([200, 200, 101], maturity_date="2027-12-26", volatility=0.3)
    value = cbvar.holding_value(case.bond, price=101, as_of="2025-12-26", volatility=0.3, rate=0)
    assert found(case) == [Premium(approx(value), 101, quoted=False)]


def test_without_a_maturity_keeping_is_judged_on_the_scenarios():
    # The mix converts 20%, for a mean of 110; waiting pays 100, 300 and 100.
    assert found(plain_case([50, 300, 100])) == [Waiting(approx(500 / 3), approx(500 / 3 - 110))]


def test_a_called_bond_is_not_left_to_lapse():
    case = plain_case([60, 70, 164], market_price=164, called=("2026-01-20", 101.86))
    said = answer(decide(case))
    assert said.headline.startswith("Convert 0%")
    assert "by 2026-01-20 pays only 101.86, a loss of 62.14 a bond (38%)" in said.lead


def test_nothing_is_said_where_nothing_beats_it():
    assert found(plain_case([50, 60, 70])) == []
    assert found(plain_case([300, 200, 150])) == []


def test_distress_is_named_where_the_paper_says_to_keep(example):
    said = answer(decide(example.change(conversion_price=400, market_price=310)))
    assert said.headline.startswith("Convert 0%")
    assert "distress" in said.lead


def test_a_call_is_named_even_where_all_is_converted(example):
    said = answer(decide(example.change(called="2026-01-05:1000", window=13)))
    assert said.headline.startswith("Convert 100%")
    assert "not sold or converted by 2026-01-05" in said.lead
