"""The paper's tables, the corrections to it, ties and the traps of floating point."""

import math

import numpy as np
import pytest
from pytest import approx

import cbvar
from cbvar.decision.decide import decide
from cbvar.solver.algorithms import run_algorithm
from cbvar.solver.inputs import Problem, Question
from cbvar.solver.lots import whole_bonds
from cbvar.solver.milp import solve_milp
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.problems import solve

P1, P2 = Problem
# Park (2013), Table 2: algorithm, β, α, λ*, mean. The paper's 15,709.6 at β 0.9 and α 0.2 comes
# from rounding λ* = 0.9998 first.
TABLE_2 = [
    ("I", 0.9, 0.0, 0.209, 13_829.9),
    ("I", 0.9, 0.01, 0.209, 13_829.9),
    ("I", 0.9, 0.05, 0.244, 13_914.5),
    ("I", 0.9, 0.1, 0.306, 14_061.3),
    ("I", 0.9, 0.2, 1.0, 15_709.1),
    ("I", 0.9, 0.3, 1.0, 15_709.6),
    *[("II", 1.0, alpha, 0.0, 13_333.6) for alpha in (0.1, 0.2, 0.3)],
    *[("II", 1.0, alpha, 1.0, 15_709.6) for alpha in (0.4, 0.5)],
    *[("III", 1.2, alpha, None, None) for alpha in (0.4, 0.5)],
    *[("III", 1.2, alpha, 1.0, 15_709.6) for alpha in (0.6, 0.7)],
]
# Table 3: algorithm, β*, β, α*, λ*.
TABLE_3 = [
    *[(name, r, beta, 0.0, 0.0) for name, r in (("IV", 0.9), ("V", 1.0)) for beta in (0.9, 1.0)],
    *[(name, r, 1.2, 0.5192, 1.0) for name, r in (("IV", 0.9), ("V", 1.0), ("VI", 1.1))],
    ("VI", 1.1, 0.9, 0.1923, 0.9998),
    ("VI", 1.1, 1.0, 0.3269, 1.0),
    *[("VI", 1.2, beta, None, None) for beta in (0.9, 1.0, 1.2)],
]


def all_three(case):
    decision = decide(case)
    arguments = decision.situation.outcomes, case.settings.question
    return decision.solution, run_algorithm(*arguments), solve_milp(*arguments)


@pytest.mark.parametrize(("algorithm", "beta", "alpha", "weight", "mean"), TABLE_2)
def test_table_2(hynix, algorithm, beta, alpha, weight, mean):
    found, trace, milp = all_three(hynix.change(beta=beta, alpha=alpha))
    assert found.algorithm == algorithm
    assert [found.weight, trace.weight, milp.weight] == approx([weight] * 3, abs=5e-4)
    assert [found.expected, milp.objective] == approx([mean] * 2, abs=0.1)


@pytest.mark.parametrize(("algorithm", "required", "beta", "alpha", "weight"), TABLE_3)
def test_table_3(hynix, algorithm, required, beta, alpha, weight):
    found, trace, milp = all_three(hynix.change(problem="P2", beta=beta, beta_required=required))
    assert found.algorithm == algorithm
    assert [found.shortfall_probability, trace.alpha, milp.objective] == approx(
        [alpha] * 3, abs=5e-5
    )
    assert [found.weight, trace.weight] == approx([weight] * 2, abs=5e-5)
    if alpha == 0.5192:
        assert found.weight_range[0] == approx(0.8841, abs=5e-5)


def test_the_papers_true_ratio_converts_nothing(hynix):
    decision = decide(hynix.change(ratio=None))
    assert decision.situation.outcomes.mean == approx(6_734, abs=0.5)
    assert decision.solution.weight == 0


@pytest.mark.parametrize(
    ("values", "question", "weight", "alpha"),
    [
        ([80, 150, 160], Question(P1, 0.9, 0.4), 1, None),
        ([10, 20, 30, 130, 150], Question(P1, 1.2, 0.8), 0.4, None),
        ([10, 20, 30, 130, 150], Question(P1, 1.2, 1.0), 0, None),
        ([50, 130, 150, 170], Question(P2, 1.2, beta_required=0.9), 1, 0.25),
        ([50, 130, 150, 170], Question(P2, 1.2, beta_required=1.0), 1, 0.25),
        ([50, 130, 150, 170], Question(P2, 1.2, beta_required=1.1), 1, 0.25),
        ([10, 20, 30, 130, 200], Question(P2, 1.2, beta_required=0.9), 5 / 11, 0.8),
        ([10, 200, 200, 200], Question(P2, 0.9, beta_required=1.3), 1, 0.25),
        ([90, 150], Question(P1, 0.9, 0), 1, None),
    ],
    ids=[
        "I.2",
        "III.4",
        "III.4 past the end",
        "IV.2",
        "V.2",
        "VI.3",
        "IV.4",
        "VI.4",
        "strictly below",
    ],
)
def test_corrections(values, question, weight, alpha):
    outcomes = Outcomes(values, 100)
    trace = run_algorithm(outcomes, question)
    assert (trace.weight, trace.alpha) == approx((weight, alpha))
    assert solve(outcomes, question).weight == approx(weight)


def test_100_times_029_allows_29():
    found = cbvar.maximize_return([10] * 29 + [200] * 71, 100, beta=0.9, alpha=0.29)
    assert (found.weight, found.shortfall_probability) == (1, 0.29)


def test_110_is_not_below_11_times_100():
    found = cbvar.maximize_return([110, 120], 100, beta=1.1, alpha=0)
    assert (found.weight, found.shortfall_probability) == (1, 0)


def test_the_binding_scenario_is_no_shortfall():
    random = np.random.RandomState(0)
    for _ in range(500):
        values = np.append(random.uniform(1, 85, 3), 900) * (hold := random.uniform(1, 1e5)) / 100
        assert (
            cbvar.maximize_return(values, hold, beta=0.9, alpha=0.25).shortfall_probability == 0.25
        )


def test_ties_follow_the_paper():
    level = [50, 150]
    assert cbvar.maximize_return(level, 100, beta=0.9, alpha=1).weight == 0
    assert cbvar.maximize_return(level, 100, beta=1.1, alpha=1).weight == 1
    safe = cbvar.minimize_risk([50, 250], 100, beta=0.9, beta_required=1)
    assert (safe.weight, safe.richer_weight) == approx((0, 0.2))


def test_no_whole_number_may_do():
    found = cbvar.minimize_risk([50, 250], 100, beta=0.9, beta_required=1.05)
    assert whole_bonds(found, 10) == 2
    narrow = cbvar.Solution(True, "I", 0.4, (0.4, 0.4), (0.4, 0.45))
    assert whole_bonds(narrow, 3) is None


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        *[("values", bad) for bad in ([], [1, math.nan], [math.inf], [-1], ["x"], [[1]], None)],
        *[(name, bad) for name in ("hold", "beta") for bad in (0, -1, math.nan, math.inf, "x")],
        *[("alpha", bad) for bad in (-0.01, 1.01, math.nan, None)],
        ("risk", "variance"),
    ],
)
def test_bad_arguments_are_named(name, bad):
    arguments = {"values": [90, 120], "hold": 100, "beta": 0.9, "alpha": 0.1} | {name: bad}
    with pytest.raises(cbvar.InputError, match=f"^{name} "):
        cbvar.maximize_return(**arguments)
    with pytest.raises(cbvar.InputError, match=f"^{name} "):
        cbvar.minimize_risk(**arguments, beta_required=1)
    lists = {"betas": [arguments.pop("beta")], "alphas": [arguments.pop("alpha")]}
    with pytest.raises(cbvar.InputError, match=f"^{name}s? "):
        cbvar.sweep(**arguments, **lists)


def test_other_refusals():
    with pytest.raises(cbvar.InputError, match=r"^beta_required "):
        cbvar.minimize_risk([1], 1, beta=1, beta_required=0)
    with pytest.raises(cbvar.InputError, match="limit of 25,000,000"):
        cbvar.sweep([1], 1, betas=np.ones(6000), alphas=np.ones(6000))


def test_solutions_print_and_leave_their_input_alone():
    values = np.array([250.0, 50.0])
    assert str(cbvar.maximize_return(values, 100, beta=0.9, alpha=0)).startswith("Convert 20%")
    assert "alpha 0.5 or beta 1" in str(cbvar.maximize_return(values, 100, beta=1.1, alpha=0))
    assert values.tolist() == [250, 50]
