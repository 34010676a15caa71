import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import cbvar
from cbvar.prices.periods import Frequency, resample
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.record import MODELS
from cbvar.scenarios.weekly import weekly_test
from tests.support import walk, weekly

COMMON = {"window_years": 1, "alpha": 0.05}


@pytest.mark.parametrize("model", MODELS)
def test_it_is_the_backtest_one_week_ahead_with_a_binomial_test(model):
    close = weekly(walk(400)).close
    test = weekly_test(close, model, **COMMON)
    backtest = cbvar.backtest(close, window=52, horizon=1, alpha=0.05, scenarios=model)
    assert test.breached.iloc[-348:].equals(backtest.breached)
    assert test.trials == (389 if model is Scenarios.FORECAST else 348)
    tails = [
        stats.binomtest(test.breaches, test.trials, 0.05, side).pvalue
        for side in ("less", "greater")
    ]
    assert test.p_value == approx(min(1, 2 * min(tails)))
    assert test.plausible == stats.binom.interval(0.95, test.trials, 0.05)


def test_it_rejects_a_floor_on_a_stock_that_keeps_falling():
    falling = weekly(walk(400) * 0.95 ** np.arange(400)).close
    assert weekly_test(falling, Scenarios.RETURNS, **COMMON).p_value < 1e-6
    assert weekly_test(weekly(walk(400)).close, Scenarios.RETURNS, **COMMON).p_value > 0.05


def test_days_count_by_the_week_and_months_by_the_month():
    close = pd.Series(walk(1500), pd.bdate_range("2020-01-06", periods=1500))
    by_day, by_week, by_month = (
        weekly_test(resample(close, each), Scenarios.LEVELS, **COMMON) for each in Frequency
    )
    assert by_day.breached.equals(by_week.breached)
    assert (by_day.frequency, by_day.trials) == (Frequency.WEEKLY, 300 - 52)
    assert (by_month.frequency, by_month.trials) == (Frequency.MONTHLY, 70 - 12)


def test_halts_and_gaps_are_no_trials():
    close = weekly(walk(200)).close.copy()
    close.iloc[100:120] = close.iloc[99]
    close = close.drop(close.index[150:160])
    dates = weekly_test(close, Scenarios.FORECAST, **COMMON).breached.index
    assert dates.equals(close.index.delete([*range(10), *range(100, 120), 149, 189]))


@pytest.mark.parametrize(
    ("close", "cause"),
    [
        (weekly(walk(52)).close, "need 53 closes"),
        (weekly([*walk(30), *[7] * 40]).close, "too flat"),
        (weekly(walk(900)).close[::13], "sparser than monthly"),
    ],
)
def test_a_history_that_will_not_do(close, cause):
    with pytest.raises(cbvar.InputError, match=cause):
        weekly_test(close, Scenarios.LEVELS, **COMMON)
