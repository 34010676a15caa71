"""Whatever is solved in bulk, for sweeps or ahead of a slider, equals the single decision."""

import json

import numpy as np
import pytest
from pytest import approx

import cbvar
from benchmarks.measure import simulated_case
from cbvar.charts.sweeps import heat_map
from cbvar.decision import frames as live
from cbvar.decision.decide import decide
from cbvar.solver.inputs import Problem
from cbvar.ui.live.payload import payload
from cbvar.whatif import sweeps
from tests.support import plain_case, walk

MODELS = [
    {},
    {"problem": "P2"},
    {"risk": "cvar", "alpha": 0.2},
    {"risk": "cvar", "problem": "P2"},
    {
        "scenarios": "returns",
        "paths": 200,
        "coupon_rate": 0.01,
        "rate": 0.03,
        "dividend_yield": 0.02,
    },
]


def assert_rows_are_decisions(case, table):
    names = [name for name in ("window", "beta", "alpha", "beta_required") if name in table]
    for row in table.sample(min(len(table), 25), random_state=0).to_dict("records"):
        changes = {name: row[name] for name in names} | (
            {"as_of": row["date"]} if "date" in row else {}
        )
        solution = decide(case.change(**changes)).solution
        assert row["feasible"] == solution.feasible
        for name in ("weight", "expected", "shortfall_probability"):
            value = getattr(solution, name)
            assert row[name] == approx(np.nan if value is None else value, nan_ok=True)


@pytest.mark.parametrize("model", MODELS)
def test_sweeps_equal_decisions(example, model):
    case = example.change(**model)
    first, second = case.change(problem="P1"), case.change(problem="P2")
    assert_rows_are_decisions(first, sweeps.curves(case, [0.9, 1.1], [52, 105]))
    assert_rows_are_decisions(first, sweeps.beta_map(case))
    assert_rows_are_decisions(first, sweeps.window_map(case))
    assert_rows_are_decisions(first, sweeps.frontier(case))
    assert_rows_are_decisions(second, sweeps.risk_map(case))
    assert_rows_are_decisions(case, sweeps.through_time(case))


@pytest.mark.parametrize("model", [*MODELS, {"scenarios": "list", "scenario_prices": "30,60,90"}])
def test_frames_equal_decisions(example, model):
    case = example.change(**model)
    for slider in payload(case)["sliders"]:
        name, frames = slider["name"], json.loads(slider["frames"])
        assert slider["min"] + (len(frames) - 1) * slider["step"] == approx(slider["max"])
        for value, frame in list(zip(live.track(case, name).values, frames, strict=True))[::7]:
            decision = decide(case.change(**{name: value}))
            assert frame["answer"] == list(decision.answer)
            assert frame["weight"] == decision.solution.weight


@pytest.mark.parametrize("model", MODELS)
def test_each_frames_point_lies_on_its_curve(example, model):
    for alpha in (0.1, 0.25):
        data = payload(example.change(**model | {"alpha": alpha}))
        for slider in data["sliders"]:
            frames = json.loads(slider["frames"])
            curves = json.loads(slider["curves"])
            assert bool(curves) == (slider["name"] != data["along"])
            for frame, curve in zip(frames, curves, strict=bool(curves)):
                at = np.searchsorted(curve["x"], frame["x"] + 1e-9) - 1
                weight = -1 if frame["weight"] is None else frame["weight"]
                assert curve["weight"][at] == approx(weight, abs=1e-5)


def test_a_flat_stretch_spoils_only_its_own_windows():
    case = plain_case([*walk(60), *[90] * 6], scenarios="returns", maturity_date="2027-01-01")
    frames = live.slider_frames(case, "window", live.track(case, "window"))
    assert "flat" in frames[0]
    assert frames[-1].solution.feasible


@pytest.mark.parametrize("model", MODELS)
def test_what_is_sent_ahead_stays_under_a_megabyte(model):
    for window in (160, 7500):
        case = simulated_case(30).change(frequency="daily", window=window, **model)
        assert len(json.dumps(payload(case))) < 1_000_000


def test_the_frontier_by_hand():
    table = sweeps.frontier(plain_case([50, 80, 110, 240]))
    assert table["shortfall_probability"].tolist() == [0, 0.25, 0.5]
    assert table["expected"].tolist() == approx([104, 110, 120])


def test_the_papers_layout(hynix):
    second = sweeps.paper_layout(hynix, Problem.MINIMIZE_RISK, [0.9, 1.2], [1.0, 1.1])
    assert second["algorithm"].tolist() == ["V", "V", "VI", "VI"]
    assert second["shortfall_probability"].tolist() == approx([0, 27 / 52, 10 / 52, 27 / 52])


def test_infeasible_cells_are_crossed_and_zero_cells_are_not(example):
    table = sweeps.beta_map(example)
    cells, crosses, _ = heat_map(decide(example), table, "alpha", "beta", "weight").data
    assert len(crosses.x) == np.isnan(cells.z).sum() == (~table["feasible"]).sum() > 0
    assert (cells.z == 0).any()


def test_windows_beyond_the_history_are_named():
    kept, (message,) = sweeps.fitting_windows(plain_case(walk(110)), [52, 105, 157])
    assert kept == [52, 105]
    assert "157 weeks" in message


def test_huge_sweeps_are_refused(example):
    with pytest.raises(cbvar.InputError, match="2,000,000 rows"):
        sweeps.grid(example, Problem.MAXIMIZE_RETURN, np.ones(2000), np.ones(2000))
    with pytest.raises(cbvar.InputError, match="8 curves"):
        sweeps.curves(example, range(1, 10))
