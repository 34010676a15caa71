"""Telling a split that was not applied from an ordinary move."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx

from cbvar.prices.series import close_series
from cbvar.prices.yahoo_splits import Split, on_one_basis
from tests.fake_yahoo import daily

DAYS = daily().index
TRUE = close_series(DAYS, daily())
AT = 150


def split(factor, at=AT):
    return Split(DAYS[at].date(), factor)


def scaled(close, factor, start=0, stop=AT):
    close = close.copy()
    close.iloc[start:stop] *= factor
    return close


def checked(close, *splits):
    close, warnings = on_one_basis(close, list(splits))
    return close.tolist(), " ".join(warnings)


@pytest.mark.parametrize("factor", [1.2, 1.25, 1.5, 2, 50, 0.8, 0.5, 0.1, 0.001])
def test_a_split_is_applied_exactly_once(factor):
    closes, said = checked(scaled(TRUE, factor), split(factor))
    assert closes == approx(TRUE.tolist())
    assert ("has not applied" in said, "leave open" in said, "basis" in said) == (1, 0, 0)
    closes, said = checked(TRUE, split(factor))
    assert (closes, "applied" in said, "today's share basis" in said) == (TRUE.tolist(), 0, 1)


def test_each_of_several_splits_is_judged_by_itself():
    sent = scaled(scaled(TRUE, 0.1, stop=100), 1.25, stop=140)
    closes, said = checked(sent, split(0.1, 100), split(2, 120), split(1.25, 140))
    assert closes == approx(TRUE.tolist())
    assert "leave open" not in said


@pytest.mark.parametrize(
    ("sent", "listed"),
    [
        pytest.param(scaled(TRUE, 1.02), split(1.02), id="as small as a day's move"),
        pytest.param(scaled(TRUE, 1.12), split(1.25), id="half of the jump"),
        pytest.param(scaled(TRUE, 0.8), split(1.25), id="applied twice"),
        pytest.param(scaled(TRUE, 1.25, stop=AT - 20), split(1.25), id="applied to a month only"),
        pytest.param(scaled(TRUE, 1.25, AT - 3), split(1.25), id="three closes were missed"),
        pytest.param(
            scaled(TRUE, 1.25).drop(TRUE.index[50:AT]), split(1.25), id="across a long halt"
        ),
        pytest.param(TRUE[:AT], split(2), id="no close since"),
        pytest.param(scaled(TRUE, 1.25)[AT - 1 : AT + 1], split(1.25), id="two closes"),
    ],
)
def test_what_the_closes_do_not_settle_is_left_and_said(sent, listed):
    closes, said = checked(sent, listed)
    assert (closes, "leave open" in said, "basis" in said) == (sent.tolist(), True, False)


def test_a_crash_on_the_day_of_an_applied_split_is_kept():
    sent = scaled(TRUE, 1.3)
    assert checked(sent, split(4))[0] == sent.tolist()


def test_heavy_tailed_walks_are_seldom_misjudged():
    random, trials = np.random.RandomState(0), 300
    spoiled = vouched = 0
    for _ in range(trials):
        moves = random.standard_t(3, len(DAYS)) * random.uniform(0.005, 0.03)
        true = close_series(DAYS, 100 * np.exp(moves.cumsum()))
        factor = random.choice([1.03, 1.1, 1.25, 1.5, 2, 0.8, 0.1])
        spoiled += checked(true, split(factor))[0] != true.tolist()
        vouched += "basis" in checked(scaled(true, factor), split(factor))[1]
    assert max(spoiled, vouched) <= trials / 200


def test_a_split_is_worded_as_it_is_announced():
    worded = [str(Split(dt.date(2024, 1, 2), each)) for each in (4, 1.25, 0.1, 0.001, 1.0423)]
    ratios = ["4 for 1", "5 for 4", "1 for 10", "1 for 1000", "1.0423 for 1"]
    assert worded == [f"{ratio} on 2024-01-02" for ratio in ratios]
