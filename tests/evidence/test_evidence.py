import numpy as np
import pytest
from pytest import approx

import cbvar
from cbvar.decision.decide import decide
from cbvar.decision.history import window_closes
from cbvar.evidence import evidence
from cbvar.evidence.holding import holding, values_by_price
from cbvar.evidence.uncertainty import bootstrap_band, resampled_windows
from cbvar.lesson import lesson, paper
from cbvar.solver.inputs import Problem, Question
from tests.support import plain_case, walk


def test_the_models_side_by_side(example):
    for model, risk, weight in evidence.compare_models(example).weights.itertuples(index=False):
        assert weight == decide(example.change(scenarios=model, risk=risk)).solution.weight
    rows = evidence.weight_by_return(example).iloc[::13]
    for assumed, risk, weight in rows.itertuples(index=False):
        case = example.change(scenarios="returns", risk=risk, expected_return=assumed)
        assert weight == approx(decide(case).solution.weight)


def test_one_model_stands_when_the_other_cannot():
    found = evidence.compare_models(plain_case(walk(60)))
    assert set(found.weights["scenarios"]) == {"levels"}
    assert "maturity date" in found.problems[0]


def test_the_track_record_stops_at_the_decision_date(hynix):
    for test in evidence.track_record(hynix).tests.values():
        assert test.trials == 262 - 52 - 52 + 1


def test_p2_is_held_to_its_own_promise(hynix):
    case = hynix.change(problem="P2", beta_required=1.1)
    assert (
        evidence.track_record(case).tests["levels"].alpha == bootstrap_band(case).alpha == 10 / 52
    )


def test_resampled_windows_end_at_todays_price_and_reuse_its_returns_in_blocks():
    closes = walk(28)
    windows, returns = resampled_windows(closes, 50, seed=0), np.diff(np.log(closes))
    assert windows.shape == (50, 28)
    assert windows[:, -1] == approx(closes[-1])
    gaps = np.abs(np.diff(np.log(windows))[..., None] - returns)
    assert gaps.min(axis=-1).max() < 1e-12
    assert (np.diff(gaps.argmin(axis=-1).reshape(50, 9, 3)) % 27 == 1).all()


@pytest.mark.parametrize("model", ["levels", "returns"])
def test_the_band_is_the_middle_of_the_resampled_decisions(model):
    terms = {"scenarios": model, "maturity_date": "2026-12-25", "paths": 200, "beta": 0.98}
    case = plain_case(110 * walk(52, 2) / walk(52, 2)[-1], **terms)
    weights = [
        decide(plain_case(closes, **terms)).solution.weight
        for closes in resampled_windows(window_closes(case), 200, seed=0)
    ]
    row = bootstrap_band(case).table.loc[0.05]
    assert [row["low"], row["high"]] == approx(np.quantile(weights, [0.1, 0.9]))
    assert row["low"] < row["high"]
    assert row["weight"] == approx(decide(case).solution.weight)


def test_holding_uses_the_windows_volatility_unless_told_otherwise(example):
    volatility = np.diff(np.log(window_closes(example))).std(ddof=1) * (365 / 7) ** 0.5
    market = {"price": 78, "as_of": "2025-12-31", "rate": 0}
    assert holding(example).value == approx(
        cbvar.holding_value(example.bond, volatility=volatility, **market)
    )
    calm = holding(example.change(volatility=0.1))
    assert calm.value == approx(cbvar.holding_value(example.bond, volatility=0.1, **market))
    assert "selling that share of the bonds and buying stock would beat" in holding(example).finding
    assert "gives up nothing" in holding(example.change(market_price=1500)).finding


def test_holding_is_worth_at_least_the_shares_and_the_floor(example):
    table = values_by_price(example)
    assert table["floor"].iloc[0] == approx(1000 * 1.005**20)
    assert (table["holding"] >= table[["conversion", "floor"]].max(axis=1) - 1e-6).all()


def test_decide_hears_of_each_kind_of_disagreement(example, hynix):
    assert "forward-looking" in evidence.disagreement(example)
    assert "5% floor broke" in evidence.disagreement(hynix)
    forward = example.change(scenarios="returns", risk="cvar")
    assert "selling it beats converting" in evidence.disagreement(forward)
    assert evidence.disagreement(forward.change(market_price=1500)) is None


def test_the_published_tables_are_compared_only_with_real_prices(example, hynix):
    for problem, rows in zip(Problem, (15, 12), strict=True):
        assert not paper.published_table(problem, example.prices).filter(like="computed").size
        table = paper.published_table(problem, hynix.prices)
        assert len(table) == rows
        assert table["difference_weight"].abs().max() < 5e-4
        assert table["weight"].isna().equals(table["computed_weight"].isna())


def test_every_correction_has_an_example():
    assert all(each.example for each in paper.CORRECTIONS)
    assert "λ* = 0.4545, α* = 0.8" in paper.CORRECTIONS[3].example


def test_the_race_shows_both_answers():
    outcomes = lesson.tiny_outcomes("50, 80, 110, 240", 100)
    verdict, table = lesson.race(outcomes, Question(Problem.MAXIMIZE_RETURN, 0.9, 0.25))
    assert (verdict, table["λ*"].tolist()) == ("Both reach the same optimum.", ["50%", "50%"])
    assert "infeasible" in lesson.race(outcomes, Question(Problem.MAXIMIZE_RETURN, 1.2))[0]
