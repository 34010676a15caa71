"""Whatever is solved in bulk equals the single decision."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cbvar
from cbvar.bond import lattice
from cbvar.case import markets
from cbvar.case.settings import Venue
from cbvar.charts.sweeps import sweep_chart
from cbvar.decision.decide import decide
from cbvar.decision.today import today
from cbvar.reports.tables import grid_file
from cbvar.whatif import plan, sweep
from cbvar.whatif.families import family
from cbvar.whatif.grids import grid_of
from cbvar.whatif.influence import influences
from cbvar.whatif.inputs import changed, that_matter
from cbvar.whatif.values import read_values
from cbvar.words.whatif import report_tables
from tests.support import plain_case, walk

CONTRACT = {"model": "contract", "paths": 200}
MODELS = [
    {},
    {"problem": "P2"},
    {"risk": "cvar", "alpha": 0.2},
    {"risk": "cvar", "problem": "P2"},
    {"scenarios": "returns", "paths": 200, "coupon_rate": 0.01, "dividend_yield": 0.02},
    {"scenarios": "forecast", "paths": 200},
    CONTRACT,
    CONTRACT | {"problem": "P2", "beta_required": 1.01, "risk": "cvar"},
]


def assert_rows_are_decisions(case, table, names):
    results = table.columns.difference([*names, "error"])
    for row in table.to_dict("records"):
        solution = decide(case.change(**{name: row[name] for name in names})).solution
        found = {name: None if pd.isna(row[name]) else row[name] for name in results}
        assert found == approx({name: getattr(solution, name) for name in results})


@pytest.mark.parametrize("model", MODELS)
def test_rows_are_decisions_in_the_order_asked(example, model):
    case = example.change(**model)
    axes = {"beta": [1.3, 0.9], "conversion_price": [50, 70], "window": [52, 105]}
    axes |= {"horizon": [13, 52]} if "model" in model else {"as_of": ["2025-06-30", "2025-12-31"]}
    table = cbvar.what_if(case, **axes)
    assert list(table.columns[:5]) == [*axes, "feasible"]
    assert table["beta"].tolist() == [1.3] * 8 + [0.9] * 8
    assert_rows_are_decisions(case, table, list(axes))


@pytest.mark.parametrize("model", MODELS[:4])
def test_a_large_sweep_equals_a_small_one(example, model, monkeypatch):
    axes = {"alpha": "0:0.6:0.15", "beta": "0.8:1.4:0.2", "beta_required": [0.9, 1.1, 3]}
    case = example.change(**model)
    small = cbvar.what_if(case, **axes)
    monkeypatch.setattr(sweep, "_BULK", 0)
    pd.testing.assert_frame_equal(cbvar.what_if(case, **axes), small)


def test_another_share_price_by_hand():
    table = cbvar.what_if(plain_case([50, 80, 110, 240]), price=[120, 240, "200%"])
    assert table["price"].tolist() == [120, 240, 480]
    assert table["weight"].tolist() == approx([0, 10 / 50, 1])


def test_another_share_price_keeps_the_counts_and_moves_the_quote():
    case = markets.example(Venue.CHINA)
    moved = changed(case, {"price": 70})
    assert today(moved).standing.call[:-1].tolist() == today(case).standing.call[:-1].tolist()
    assert 100 / 62 * 70 < moved.settings.market_price < case.settings.market_price


def test_a_clauses_part_is_an_input():
    case = markets.example(Venue.KOREA).change(paths=200)
    row = cbvar.what_if(case, refix_floor="90%").iloc[0]
    assert row["expected"] == approx(decide(case.change(refix="3:0.9:yes")).solution.expected)


def test_work_that_no_axis_changes_is_done_once(example, monkeypatch):
    calls, solve = [], lattice.solve
    monkeypatch.setattr(lattice, "solve", lambda *a, **k: calls.append(1) or solve(*a, **k))
    case = example.change(**CONTRACT, seed=77)
    cbvar.what_if(case, alpha=[0.01, 0.1], horizon=[4, 13, 26], rate=[0.01, 0.02], beta=[0.8, 0.9])
    assert len(calls) == 2


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("window", "26:156:26", (26, 52, 78, 104, 130, 156)),
        ("alpha", "1%, 0.1:0.3:0.1", (0.01, 0.1, 0.2, 0.3)),
        ("market_price", "120%:100%:10%", (1200, 1100, 1000)),
        ("redemption", "1,100; 1,250.5", (1100, 1250.5)),
        ("as_of", "2025-01-31:2025-03-01:1m", (dt.date(2025, 1, 31), dt.date(2025, 2, 28))),
    ],
)
def test_lists_and_ranges(example, name, text, values):
    assert read_values(example, name, text) == values


@pytest.mark.parametrize(
    ("axes", "cause"),
    [
        ({}, "needs an input"),
        ({"alpah": [0.1]}, "Did you mean alpha"),
        ({"scenarios": ["levels"]}, "neither a number nor a date"),
        ({"refix_floor": [0.7]}, "no refixing"),
        ({"alpha": [2]}, "alpha"),
        ({"alpha": []}, "at least one value"),
        ({"redemption": "1,200"}, "group digits, or part values"),
        ({"window": "10:20:0"}, "step"),
        ({"alpha": "0:1:1e-9"}, "100,000 values"),
        ({"alpha": "0:1:0.0005", "beta": "1:2:0.0005"}, "2,000,000 rows"),
        ({"conversion_price": "1:1000:1", "rate": "0:0.5:0.001"}, "would take about"),
    ],
)
def test_bad_sweeps_are_refused_by_name(example, axes, cause):
    with pytest.raises(cbvar.InputError, match=cause):
        cbvar.what_if(example, **axes)


def test_a_cell_without_an_answer_spoils_no_other():
    table = cbvar.what_if(plain_case(walk(110)), window=[52, 105, 157])
    assert table["feasible"].tolist() == [True, True, False]
    assert "157 weeks" in table["error"].iloc[2]


def test_a_stopped_sweep_has_the_rows_so_far_and_goes_on(example):
    run = sweep.Sweep(example, {"alpha": (0.1, 0.2), "conversion_price": (40, 50, 60)})
    run.step()
    part = run.table()
    assert part["conversion_price"].tolist() == [40, 40]
    pd.testing.assert_frame_equal(run.finished().loc[part.index], part)


@pytest.mark.parametrize("name", ["price", "alpha", "beta", "conversion_price", "window", "as_of"])
def test_the_usual_range_is_where_the_answer_changes(example, name):
    table = sweep.Sweep(example, plan.axes_of(example, {name: ""})).finished()
    assert table["error"].isna().all()
    assert table["weight"].round(2).nunique() > 5


@pytest.mark.parametrize(
    "market",
    [Venue.PLAIN, *(pytest.param(each, marks=pytest.mark.long) for each in list(Venue)[1:])],
)
def test_every_input_on_offer_has_usual_values(market):
    case = markets.example(market).change(paths=200)
    for name in that_matter(case):
        assert len(plan.axes_of(case, {name: ""}, 5)[name]) > 1, name


def test_influences_are_decisions_with_the_strongest_first(example):
    found = influences(example)
    reach = []
    for each in found.moving:
        steps = [step for step in (each.down, each.up) if step]
        answers = [decide(changed(example, {each.name: s.value})).solution.weight for s in steps]
        assert [step.answer for step in steps] == approx(answers)
        reach.append(np.ptp([found.answer, *answers]))
    assert reach == sorted(reach, reverse=True)
    assert found.idle == ("rate",)


def test_a_family_by_hand():
    curves = family(plain_case([50, 80, 110, 240]), "beta", [0.8, 0.9])
    assert [each.series["weight"][0] for each in curves.values()] == approx([0.4, 0.2])
    with pytest.raises(cbvar.InputError, match="8 curves"):
        family(plain_case([1, 2]), "beta", range(1, 10))


def test_the_download_is_a_grid_beside_the_case():
    case = plain_case([50, 80, 110, 240])
    table = cbvar.what_if(case, beta=[0.9, 1.5], alpha=[0, 0.25])
    text = grid_file(case, grid_of(case, table, ["beta", "alpha"])).decode("utf-8-sig")
    rows = [line.split(",") for line in text.splitlines()]
    assert rows[2][:3] == ["Floor β", "0.0", "0.25"]
    assert list(map(float, rows[3][:3])) == approx([0.9, 0.2, 0.5])
    assert rows[4][:3] == ["1.5", "infeasible", "infeasible"]
    assert ["Conversion price", "100"] in [row[-2:] for row in rows]


@pytest.mark.parametrize(
    ("sweep", "note"),
    [("price=1:1000:1", "sample of the sweep's 1,000 cells"), ("alpah", "not shown. “alpah”")],
)
def test_a_report_says_what_it_leaves_out_of_a_sweep(example, sweep, note):
    assert note in report_tables(example.change(sweep=sweep))[0].notes[0]


def test_uneven_values_get_equal_cells_under_their_own_labels(example):
    table = cbvar.what_if(example, window=[10, 26, 52, 500], beta=[0.8, 0.9, 1])
    figure = sweep_chart(example, grid_of(example, table, ["window", "beta"]), "weight")
    assert list(figure.layout.xaxis.ticktext) == ["10", "26", "52", "500"]
    assert (list(figure.data[0].x), figure.data[-1].x[0]) == ([0, 1, 2, 3], 2)


def test_a_ratio_follows_the_conversion_price_only_where_they_agree(example):
    shares = [
        changed(example.change(ratio=m), {"conversion_price": 40}).bond.shares for m in (20, 1)
    ]
    assert shares == [25, 1]
