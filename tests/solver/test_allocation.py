"""`allocate` against the problem restated for HiGHS, and against enumeration."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import cbvar
from cbvar.decision.paper import situation
from cbvar.solver.allocation import Blends
from cbvar.solver.inputs import Problem, Question, Risk
from cbvar.solver.lots import whole_allocation

CASH = 100


def draw(seed):
    """Keeping and converting are alike, opposed or unrelated, and sometimes round numbers."""
    chance = np.random.RandomState(seed)
    size, (first, second) = chance.randint(3, 25), chance.normal(size=(2, 25))
    link = chance.choice([0.9, 0, -0.7])
    keep = CASH * np.exp(chance.uniform(-0.05, 0.2) + 0.2 * first[:size])
    convert = CASH * np.exp(
        chance.uniform(-0.05, 0.25) + 0.35 * (link * first + 0.6 * second)[:size]
    )
    digits = -1 if seed % 4 == 0 else 6
    question = {
        "beta": chance.choice([0.8, 0.9, 0.97, 1, 1.05]),
        "alpha": chance.choice([0, 0.1, 0.3]),
    }
    return keep.round(digits), convert.round(digits), question


def highs(keep, convert, beta, alpha, risk="var", required=None):
    """The best objective over (keep, convert, t, z_1 … z_n), or None. Money is in cash."""
    gains, n = np.column_stack([keep, convert]) / CASH - 1, len(keep)
    mean = np.r_[gains.mean(axis=0), np.zeros(n + 1)]
    rows = [optimize.LinearConstraint(np.r_[1, 1, np.zeros(n + 1)], ub=1)]
    if risk == "var":  # z_i = 1 lets scenario i fall short.
        rows.append(
            optimize.LinearConstraint(np.c_[gains, np.zeros(n), beta * np.eye(n)], beta - 1)
        )
        safety, limit = np.r_[0, 0, 0, -np.ones(n) / n], -np.floor(n * alpha + 1e-9) / n
    else:  # Rockafellar and Uryasev: z_i is the depth under t.
        rows.append(optimize.LinearConstraint(np.c_[gains, -np.ones(n), np.eye(n)], -1))
        safety, limit = np.r_[0, 0, 1, -np.ones(n) / max(n * alpha, 1)], beta
    goal, held, least = (mean, safety, limit) if required is None else (safety, mean, required - 1)
    found = optimize.milp(
        -goal,
        constraints=[*rows, optimize.LinearConstraint(held, least)],
        integrality=np.r_[0, 0, 0, np.full(n, risk == "var")],
        bounds=optimize.Bounds(0, np.r_[1, 1, 99, np.full(n, 1 if risk == "var" else 99)]),
        options={"mip_rel_gap": 0},
    )
    return None if found.status == 2 else -found.fun


def payoffs(found, keep, convert):
    assert min(found.parts) >= 0
    assert sum(found.parts) == approx(1, abs=1e-12)
    return found.keep * keep + found.convert * convert + found.cash_out * CASH


def tail_mean(paid, alpha):
    weights = (max(paid.size * alpha, 1) - np.arange(paid.size)).clip(0, 1)
    return np.average(np.sort(paid), weights=weights)


@pytest.mark.parametrize("risk", ["var", "cvar"])
@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 600), marks=pytest.mark.long)])
def test_p1_keeps_its_limit_and_reaches_the_optimum(risk, seeds):
    mixed = 0
    for seed in seeds:
        keep, convert, question = draw(seed)
        found = cbvar.allocate(keep, convert, CASH, **question, risk=risk)
        best = highs(keep, convert, **question, risk=risk)
        assert found.feasible == (best is not None), seed
        if found.feasible:
            paid, floor = payoffs(found, keep, convert), question["beta"] * CASH - 1e-8
            if risk == "var":
                assert (paid < floor).sum() <= paid.size * question["alpha"] + 1e-9, seed
            else:
                assert tail_mean(paid, question["alpha"]) >= floor, seed
            assert paid.mean() == approx(found.expected)
            assert found.expected / CASH - 1 == approx(best, abs=3e-5), seed
            mixed += found.keep > 0 and found.convert > 0
    assert mixed > len(seeds) / 5


@pytest.mark.parametrize("risk", ["var", "cvar"])
def test_p2_reaches_the_optimum(risk):
    for seed in range(30):
        keep, convert, question = draw(seed)
        found = cbvar.allocate(keep, convert, CASH, **question, risk=risk, beta_required=1.06)
        best = highs(keep, convert, **question, risk=risk, required=1.06)
        assert found.feasible == (best is not None), seed
        if found.feasible:
            assert payoffs(found, keep, convert).mean() >= 106 - 1e-8
            ours = -found.shortfall_probability if risk == "var" else found.tail_mean / CASH
            assert ours == approx(best, abs=3e-5), seed


def test_when_keeping_pays_the_cash_it_is_the_papers_table_2(hynix):
    outcomes = situation(hynix).outcomes
    keep = np.full(outcomes.size, outcomes.hold)
    printed = {(0.9, 0.01): 0.209, (0.9, 0.05): 0.244, (0.9, 0.1): 0.306, (1, 0.3): 0, (1, 0.4): 1}
    for (beta, alpha), weight in (printed | {(1.2, 0.5): None, (1.2, 0.6): 1}).items():
        found = cbvar.allocate(keep, outcomes.values, outcomes.hold, beta=beta, alpha=alpha)
        assert found.convert == approx(weight, abs=5e-4)
        assert found.cash_out == (None if weight is None else 0)


def test_ties_go_to_keeping():
    same = [60, 150, 150]
    assert cbvar.allocate(same, same, CASH, beta=0.9, alpha=0).parts == approx((0.25, 0, 0.75))
    assert cbvar.allocate([90, 110], [50, 60], CASH, beta=0.5, alpha=0).parts == (1, 0, 0)


def test_the_nearest_settings_are_feasible():
    keep, convert = [80, 120, 130], [140, 70, 150]
    found = cbvar.allocate(keep, convert, CASH, beta=1.25, alpha=0)
    assert (found.feasible, found.keep) == (False, None)
    assert cbvar.allocate(keep, convert, CASH, beta=found.nearest_beta, alpha=0).feasible
    assert cbvar.allocate(keep, convert, CASH, beta=1.25, alpha=found.nearest_alpha).feasible


def test_whole_bonds_keep_the_limit_and_match_enumeration():
    for seed in range(60):
        keep, convert, asked = draw(seed)
        question = Question(
            Problem.MAXIMIZE_RETURN, min(asked["beta"], 1), asked["alpha"], risk=Risk.VAR
        )
        blends, held = Blends(keep, convert, CASH), 2 + seed % 11
        whole = whole_allocation(blends, question, blends.solve(question), held)
        allowed, floor = keep.size * question.alpha + 1e-9, question.beta * CASH - 1e-8
        splits = (s for s in itertools.product(range(held + 1), repeat=2) if sum(s) <= held)
        paid = (CASH + (k * (keep - CASH) + c * (convert - CASH)) / held for k, c in splits)
        best = max(each.mean() for each in paid if (each < floor).sum() <= allowed)
        assert (payoffs(whole, keep, convert) < floor).sum() <= allowed
        assert np.multiply(whole.parts, held) == approx(np.multiply(whole.parts, held).round())
        # An optimum that converts nothing is only rounded.
        slack = 0 if blends.solve(question).convert else (convert.mean() - CASH) / held
        assert best - max(slack, 0) - 1e-9 <= whole.expected <= best + 1e-9, seed


@pytest.mark.parametrize(
    ("keep", "convert", "cash", "cause"),
    [
        ([1, 2], [1], 1, "equally many"),
        ([1, np.nan], [1, 2], 1, "keep must be finite"),
        ([1, 2], [1, -2], 1, "convert must be finite and not negative"),
        ([1], [1], 0, "cash"),
    ],
)
def test_bad_input_names_its_cause(keep, convert, cash, cause):
    with pytest.raises(cbvar.InputError, match=cause):
        cbvar.allocate(keep, convert, cash, beta=0.9, alpha=0.05)
