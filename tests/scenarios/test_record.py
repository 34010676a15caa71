import contextlib

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

import cbvar
from benchmarks import record as scoring
from cbvar.scenarios.forecast import fit
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.record import MODELS, TABLE, Level, level_of, lookup, volatility_of
from tests.support import walk, weekly

SHIPPED = pd.read_csv(TABLE)


def test_a_lookup_gives_the_tables_row():
    row = SHIPPED.set_index(["model", "weeks", "level", "alpha"]).loc["returns", 52, "calm", 0.05]
    found = lookup(Scenarios.RETURNS, 0.05, 1.2, 0.2)
    assert (found.alpha, found.years, found.level) == (0.05, 1, Level.CALM)
    assert [found.rate, found.low, found.high, found.trials, found.stocks] == row.tolist()


def test_a_lookup_interpolates_and_says_what_it_matched():
    low, between, high = (lookup(Scenarios.FORECAST, a, 0, 0.4) for a in (0.05, 0.075, 0.1))
    assert between.rate == approx((low.rate + high.rate) / 2)
    assert (between.alpha, between.weeks, between.level) == (0.075, 13, Level.MIDDLE)
    beyond = lookup(Scenarios.LEVELS, 0.9, 30, None)
    assert (beyond.alpha, beyond.weeks, beyond.level) == (0.5, 156, Level.ALL)
    with pytest.raises(cbvar.InputError, match="no record"):
        lookup(Scenarios.LIST, 0.05, 1, 0.4)


def test_the_table_is_whole_and_in_order():
    assert len(SHIPPED) == len(MODELS) * len(scoring.HORIZONS) * len(Level) * len(scoring.ALPHAS)
    assert SHIPPED["rate"].between(SHIPPED["low"], SHIPPED["high"]).all()
    assert SHIPPED.groupby(["model", "weeks", "level"])["rate"].is_monotonic_increasing.all()


def test_the_command_scores_a_panel_as_the_backtest_does(tmp_path):
    panel = pd.DataFrame({k: weekly(walk(100, k, 0.02 + k / 10)).close for k in range(2)})
    panel.iloc[70, 0] = np.nan
    panel.assign(empty=np.nan).to_csv(tmp_path / "made.csv")
    arguments = [str(tmp_path / "made.csv"), "--output", str(tmp_path / "out.csv")]
    result = CliRunner().invoke(scoring.main, arguments)
    assert result.exit_code == 0 and "No stock has the 104 weekly closes" in result.output
    table = pd.read_csv(tmp_path / "out.csv").set_index(["model", "weeks", "level", "alpha"])
    for name, level in enumerate([Level.CALM, Level.WILD]):
        close = panel[name].dropna()
        assert level_of(volatility_of(close)) is level
        for model in MODELS:
            test = cbvar.backtest(close, window=52, horizon=13, alpha=0.35, scenarios=model)
            row = table.loc[model, 13, level, 0.35]
            assert row["rate"] == approx(test.breached[::4].mean(), abs=1e-4)
            assert (row["trials"], row["stocks"]) == (9, 1)


def test_the_command_refuses_what_is_no_panel(tmp_path):
    (tmp_path / "notes.csv").write_text("name,size\na,b\n")
    result = CliRunner().invoke(scoring.main, [str(tmp_path / "notes.csv")])
    assert result.exit_code == 2 and "notes.csv must be a CSV of dates" in result.output


@pytest.mark.long
def test_the_shipped_year_ahead_is_the_panels_and_the_forecast_keeps_its_promise(data):
    panels = {path.name: scoring.read_panel(path) for path in (data / "panels").iterdir()}
    trials = scoring.decisions(panels, 52)
    shipped = SHIPPED[SHIPPED["weeks"] == 52].reset_index(drop=True)
    pd.testing.assert_frame_equal(scoring.table(trials), shipped, atol=2e-4)
    rates = scoring.by_market(trials).loc["forecast", "mean"]
    assert rates["α 1%"] <= 0.017
    assert 0.035 <= rates["α 5%"] <= 0.075
    assert rates[["α 5%, calmest", "α 5%, wildest"]].between(0.03, 0.08).all()


@pytest.mark.long
def test_paths_dip_as_deep_as_real_prices(data):
    """The chance that each forecast gave to a year's lowest close; one date in 104 weeks."""
    times, chances = np.arange(1, 53) * 7 / 365, []
    for path in (data / "panels").iterdir():
        for number, close in enumerate(list(scoring.read_panel(path).values())[::2]):
            for end in range(52 + number % 104, close.size - 52, 104):
                with contextlib.suppress(cbvar.InputError):
                    paths = fit(close.iloc[:end], 1).paths(times, 600, seed=end)
                    lowest = (paths.T * np.exp(0.07 * times)).min(axis=1) * close.iloc[end - 1]
                    chances.append(np.mean(lowest < close.iloc[end : end + 52].min()))
    rates = [np.mean(np.array(chances) < alpha) for alpha in (0.01, 0.05, 0.1, 0.2)]
    assert len(chances) == 5727
    assert rates == approx([0.012, 0.053, 0.105, 0.198], abs=0.001)  # The manual's figures.
