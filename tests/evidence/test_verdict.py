"""A sentence about a floor is about the user's floor."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cbvar.decision.decide import decide
from cbvar.evidence import alternatives, past
from cbvar.evidence.verdict import Judgement, verdict
from cbvar.scenarios.record import TABLE
from cbvar.words import evidence
from cbvar.words.verdict import objection, sentences
from tests.support import plain_case, walk

CASES = [
    ({}, Judgement.BROKEN),
    ({"scenarios": "forecast"}, Judgement.KEPT),
    ({"model": "contract"}, Judgement.KEPT),
    ({"model": "contract", "volatility": 0.1}, Judgement.OWN_VOLATILITY),
    ({"scenarios": "forecast", "expected_return": 0.4, "beta": 0.8}, Judgement.HOPEFUL),
    ({"model": "contract", "expected_return": 0.4}, Judgement.HOPEFUL),
    ({"model": "contract", "default_chance": 0.04}, Judgement.CREDIT),
    ({"beta": 1.5}, Judgement.INFEASIBLE),
    ({"problem": "P2", "beta_required": 1}, Judgement.NOTHING_AT_RISK),
    ({"model": "contract", "market_price": 3000}, Judgement.NOTHING_AT_RISK),
    ({"beta": 0.3}, Judgement.DISPUTED),
    ({"scenarios": "list", "scenario_prices": "1 30 90 150", "alpha": 0.25}, Judgement.OWN_LIST),
    ({"scenarios": "list", "scenario_prices": "0 200"}, Judgement.CANNOT_BREAK),
]


@pytest.mark.parametrize(("changes", "judgement"), CASES)
def test_the_verdict_is_two_sentences_on_the_answers_own_promise(example, changes, judgement):
    found = verdict(decide(example.change(**changes)))
    assert found.judgement is judgement
    assert all(each.endswith(".") and ". " not in each for each in sentences(found))
    quotes_the_record = judgement in (Judgement.BROKEN, Judgement.KEPT)
    assert ("floors broke" in sentences(found)[0]) == quotes_the_record
    assert not quotes_the_record or "floors broke" in evidence.on_stocks(found)


@pytest.mark.parametrize(
    "changes",
    [{"beta": 0.3}, {"risk": "cvar"}, {"problem": "P2", "beta_required": 1}, {"problem": "P2"}],
)
def test_alpha_is_not_quoted_where_it_is_not_the_promise(example, changes):
    decision = decide(example.change(alpha=0.17, **changes))
    found = verdict(decision)
    said = " ".join([*sentences(found), objection(found) or "", evidence.on_stocks(found)])
    assert "17% chance" not in said
    assert "not 17%" not in said
    if found.promise:
        payoffs = decision.outcomes["payoff"]
        assert found.promise.chance == (payoffs < found.promise.floor - 1e-6).mean()


def test_the_rate_is_the_shipped_tables(example):
    found = verdict(decide(example))
    rows = pd.read_csv(TABLE).query("model == 'levels' and weeks == 156 and alpha == 0.05")
    (rate,) = rows.loc[rows["level"] == found.stocks.level, "rate"]
    assert f"{100 * rate:.1f}% of the time" in sentences(found)[0]
    assert f"{100 * rate:.1f}% of the time" in objection(found)


def test_a_stock_that_fails_its_own_test_is_doubted():
    crashes = np.where(np.arange(600) % 8, 0.012, -0.08) + 0.002 * np.sin(np.arange(600))
    closes = 100 * np.exp(crashes.cumsum() - crashes.sum())
    found = verdict(decide(plain_case(closes, scenarios="forecast", maturity_date="2026-12-26")))
    assert found.judgement is Judgement.DOUBTED
    assert "the model fails" in evidence.own_stock(found, found.weekly)


def test_hynix_is_told_that_the_forecast_differs(hynix):
    found = verdict(decide(hynix))
    assert found.forecast_disagrees
    assert sentences(found)[1].endswith("rather than 24.4%.")


def test_a_few_weeks_pass_no_test():
    found = verdict(decide(plain_case(walk(14), window=10)))
    assert "takes 40 or more" in evidence.own_stock(
        found, past.one_week_ahead(found.decision.case, 0.05)
    )


def test_a_short_history_still_gets_a_verdict():
    trust, change = sentences(verdict(decide(plain_case([90, 130, 120, 140]))))
    assert "floor" in trust
    assert "maturity date" in change


def test_the_turning_return_by_closed_form(example):
    case = example.change(scenarios="forecast")
    years = (case.bond.maturity_date - case.as_of).days / 365
    turn = alternatives.sensitivity(case).turn.expected_return
    assert turn == approx(math.log(1000 * 1.005**20 / (20 * 78)) / years)


def test_the_contracts_answer_turns_where_it_is_said_to(example):
    case = example.change(model="contract", market_price=1750, held=10_000)
    turn = alternatives.sensitivity(case).turn.expected_return
    below, above = (decide(case.change(expected_return=turn + d)).solution for d in (-2e-3, 2e-3))
    assert (below.cash_out, above.cash_out < 1) == (1, True)


def test_a_scaled_volatility_is_the_same_as_a_typed_one(example):
    case = example.change(scenarios="forecast", volatility=0.4)
    found = alternatives.sensitivity(case)
    for each, typed in ((found.calmer, 0.32), (found.wilder, 0.5)):
        assert each.parts.convert == approx(decide(case.change(volatility=typed)).solution.weight)


def test_models_that_cannot_answer_say_why():
    found, problems = alternatives.other_models(plain_case(walk(60)))
    assert (found, len(problems)) == ([], 3)
    assert all("maturity date" in str(each) for each in problems)
