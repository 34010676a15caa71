import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import cbvar
from cbvar.decision.decide import decide
from cbvar.scenarios import forecast
from cbvar.scenarios.backtest import kupiec, rank_later_prices
from cbvar.scenarios.models import Scenarios
from tests.support import plain_case, walk, weekly


@pytest.fixture
def kospi(data):
    table = pd.read_csv(data / "kospi-weekly.csv", index_col=0, parse_dates=True)

    def totals(model):
        tests = [
            cbvar.backtest(table[name], window=52, horizon=52, alpha=0.05, scenarios=model)
            for name in table
        ]
        return sum(test.breaches for test in tests), sum(test.trials for test in tests)

    return totals


def test_levels_break_their_promise_on_korean_stocks(kospi):
    assert kospi("levels") == (2_568, 11_088)


def test_returns_and_the_forecast_keep_it(kospi):
    assert kospi("returns") == (505, 11_088)  # As released.
    assert kospi("forecast") == (209, 11_088)  # The manual's figure.


@pytest.mark.parametrize("model", ["levels", "returns"])
def test_a_breach_is_a_real_decision_breaking_its_floor(model):
    """Each decision here is made on a series that ends on its date, so it cannot see ahead."""
    closes, window, horizon = walk(90, seed=3), 20, 8
    test = cbvar.backtest(
        weekly(closes).close, window=window, horizon=horizon, alpha=0.2, scenarios=model
    )
    expected = []
    for end in range(window, len(closes) - horizon + 1):
        case = plain_case(closes[:end], window=window, scenarios=model, maturity_date="2026-02-20")
        prices = decide(case).situation.prices
        bond = {"hold": prices.mean() * 0.9999, "beta": 0.999}
        weight = cbvar.maximize_return(prices, alpha=0.2, **bond).weight
        assert 0 < weight < 1 or model == "levels"
        if weight < 1:
            payoff = bond["hold"] + weight * (closes[end - 1 + horizon] - bond["hold"])
            expected.append(payoff < 0.999 * bond["hold"])
    assert test.breached.tolist() == expected
    assert 0 < test.breaches < test.trials


@pytest.mark.parametrize("model", [Scenarios.LEVELS, Scenarios.RETURNS, Scenarios.FORECAST])
def test_no_later_price_leaks_into_a_decision(model):
    """Changing every price after a date, but the one that checks it, changes nothing for it."""
    closes, settings = walk(120), {"window": 20, "horizon": 10}
    before = rank_later_prices(pd.Series(closes), model, **settings).ranks
    for date in (19, 50, 100):
        tampered = closes * np.where(np.arange(120) > date, walk(120, seed=date) / 50, 1)
        tampered[date + 10] = closes[date + 10]
        after = rank_later_prices(pd.Series(tampered), model, **settings).ranks
        assert after[date] == before[date]
        assert not after.equals(before)


@pytest.mark.parametrize("step", ["B", "7D", "ME"])
def test_a_forecasts_breach_is_a_later_price_below_its_scenario(step):
    """On a history with a halt and missing dates, against a forecast made afresh on each date."""
    close = pd.Series(walk(170, seed=3), pd.date_range("2010-01-01", periods=170, freq=step))
    close.iloc[90:100] = close.iloc[89]
    close = close.drop(close.index[120:127])
    test = cbvar.backtest(close, window=60, horizon=8, alpha=0.3, scenarios="forecast")
    expected = {}
    for now, later in zip(close.index[59:], close.index[67:], strict=False):
        years = np.busday_count(*(pd.offsets.BDay().rollback(d).date() for d in (now, later)))
        years *= 7 / 5 / 365
        model = forecast.fit(close[:now], 60 / {"B": 252, "7D": 52, "ME": 12}[step])
        floor = np.sort(model.growth(years, 2000, 0))[600] * math.exp(0.07 * years)
        expected[now] = close[later] < close[now] * floor
    assert test.breached.to_dict() == expected
    assert 0 < test.breaches < test.trials


def test_the_forecast_waits_for_ten_moves_and_takes_no_dates_for_weeks():
    common = {"window": 5, "horizon": 4, "alpha": 0.3, "scenarios": "forecast"}
    bare, dated = (cbvar.backtest(c, **common) for c in (walk(80), weekly(walk(80)).close))
    assert bare.breached.index[0] == 10
    assert bare.breached.tolist() == dated.breached.tolist()


@pytest.mark.parametrize(("trials", "breaches"), [(250, 0), (250, 12), (250, 25), (20, 20)])
def test_kupiec_against_scipy(trials, breaches):
    fit = stats.binom.logpmf(breaches, trials, [0.05, breaches / trials])
    assert kupiec(trials, breaches, 0.05) == approx(stats.chi2.sf(2 * (fit[1] - fit[0]), 1))


def test_the_test_uses_dates_that_do_not_overlap_and_needs_enough():
    common = {"window": 20, "horizon": 10, "alpha": 0.05, "scenarios": "levels"}
    long, short = cbvar.backtest(walk(429), **common), cbvar.backtest(walk(129), **common)
    assert (long.trials, long.independent_trials) == (400, 40)
    assert long.p_value == kupiec(40, long.breached.iloc[::10].sum(), 0.05)
    assert short.p_value is None
    assert "too little history to tell" in str(short)


def test_a_price_equal_to_the_quantile_is_no_breach():
    common = {"window": 3, "horizon": 1, "alpha": 0, "scenarios": "levels"}
    assert cbvar.backtest([5, 6, 7, 5, 4.99], **common).breached.tolist() == [False, True]


@pytest.mark.parametrize(
    ("close", "changes", "cause"),
    [
        (walk(29), {}, "need 30 closes, and there are 29"),
        ([5] * 40, {}, "flat"),
        ([5] * 40, {"scenarios": "returns"}, "flat"),
        ([math.nan, *walk(40)], {}, "finite"),
        (weekly(walk(40)).close[::-1], {}, "oldest first"),
        (walk(40), {"alpha": 5}, "alpha"),
        (walk(40), {"horizon": 0}, "horizon"),
        (walk(40), {"window": 2.5}, "window must be a whole number"),
        (walk(40), {"expected_return": 7}, "expected_return"),
        (walk(40), {"dividend_yield": "high"}, "dividend_yield"),
        (walk(40), {"scenarios": "garch"}, "one of forecast, levels"),
        ([5] * 40, {"scenarios": "forecast"}, "too flat.*needs 10 weeks"),
        ([5] * 25 + [*walk(15)], {"scenarios": "forecast"}, "too flat.*has 5"),
        (walk(40), {"scenarios": "list"}, "levels or returns"),
    ],
)
def test_bad_input(close, changes, cause):
    arguments = {"window": 20, "horizon": 10, "alpha": 0.05, "scenarios": "levels"} | changes
    with pytest.raises(cbvar.InputError, match=cause):
        cbvar.backtest(close, **arguments)
