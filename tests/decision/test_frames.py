"""What follows the thumb is what a release settles on."""

import numpy as np
import pytest
from pytest import approx

from cbvar.decision import frames
from cbvar.decision.curves import curve, target_of
from cbvar.decision.decide import decide
from cbvar.words.answer import answer


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"problem": "P2", "risk": "cvar", "scenarios": "returns", "paths": 200},
        {"scenarios": "forecast", "frequency": "monthly", "window": 12},
        {
            "model": "contract",
            "soft_call": "2026-03-02:1.9:15:30",
            "market_price": 1700,
            "paths": 300,
        },
        {"model": "contract", "problem": "P2", "dividend_yield": 0.1, "horizon": 13, "paths": 300},
    ],
)
def test_every_position_is_the_decision_for_its_value(example, changes):
    case = example.change(**changes)
    for name in frames.sliders(case):
        track = frames.track(case, name)
        assert frames.slider_value(case, name) in track.values
        decisions = list(frames.slider_decisions(case, name, track))
        curves = list(frames.slider_curves(case, name, track))
        assert len(curves) == (0 if name == target_of(case.settings.problem) else track.size)
        for at in (0, track.size // 3, track.size - 1):
            settled = decide(case.change(**{name: track.values[at]}))
            assert answer(decisions[at]) == answer(settled)
            for series, values in curve(settled).series.items() if curves else ():
                drawn = curves[at]
                if drawn.steps == curve(settled).steps:
                    assert drawn.series[series] == approx(values, nan_ok=True)


def test_the_contracts_curve_passes_within_a_bond_of_each_answer(example):
    case = example.change(model="contract", market_price=1700)
    drawn = curve(decide(case))
    assert sum(drawn.series.values()) == approx(1)
    for alpha in (0.01, 0.05, 0.2, 0.6):
        kept = decide(case.change(alpha=alpha)).solution.keep
        assert 0 <= np.interp(alpha, drawn.x, drawn.series["keep"]) - kept < 0.01
