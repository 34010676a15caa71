"""The algorithms' working, against runs made by hand."""

import pytest
from pytest import approx

from cbvar.solver.algorithms import run_algorithm
from cbvar.solver.inputs import Problem, Question
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.steps import Rule

P1, P2 = Problem
RISING, FALLING = [150, 50, 210, 80, 110], [10, 20, 30, 130, 150]


def working(values, question):
    """Each step as its kind, the paper's number, and what it found."""
    steps = run_algorithm(Outcomes(values, 100), question).steps
    return [(type(step).__name__, *step) for step in steps]


def test_algorithm_one():
    assert working(RISING, Question(P1, 0.9, 0.2)) == [
        ("CompareMean", 1, 100, False, 1),
        ("Count", 2, 2, True),
        ("Sort", 2, (0.5, 0.2), (80, 50)),
        ("Forgive", 2, 2, 1, 1),
        ("Stop", 2, Rule.FIRST_UNFORGIVEN, 0.5, None, 1),
    ]


def test_algorithm_three():
    assert working(FALLING, Question(P1, 1.2, 0.8)) == [
        ("Count", 1, 3, True),
        ("Sort", 2, approx((2 / 3, 0.4)), (130, 150)),
        ("Beyond", 2, 0, None),
        ("Slack", 3, 4, 3, 0, 1),
        ("CompareMean", 4, 100, False, -1),
        ("Stop", 4, Rule.LEAST_THAT_LIFTS, 0.4, None, 2),
    ]


def test_algorithm_four():
    most = approx(5 / 11)
    assert working([10, 20, 30, 130, 200], Question(P2, 1.2, beta_required=0.9)) == [
        ("CompareFloor", 1, 1),
        ("CompareMean", 1, 90, True, -1),
        ("Count", 3, 2, False),
        ("Bound", 4, most, True),
        ("Sort", 4, approx((2 / 3, 0.2)), (130, 200)),
        ("Beyond", 4, 1, (4, most, True)),
        ("Stop", 4, Rule.UPPER_BOUND, most, 4, None),
    ]


def test_algorithm_six():
    assert working(RISING, Question(P2, 0.9, beta_required=1.05)) == [
        ("CompareMean", 1, 105, True, 1),
        ("CompareFloor", 2, -1),
        ("Bound", 4, 0.25, False),
        ("Count", 4, 2, True),
        ("Sort", 4, (0.5, 0.2), (80, 50)),
        ("Beyond", 4, 1, (4, 0.25, False)),
        ("Stop", 4, Rule.LAST_SAVED, 0.5, 1, 1),
    ]


@pytest.mark.parametrize(
    ("values", "question", "number", "rule"),
    [
        (FALLING, Question(P1, 0.9), 1, Rule.HOLDING_PAYS_MORE),
        (RISING, Question(P1, 0.9, 0.4), 2, Rule.ALL_FORGIVEN),
        (RISING, Question(P1, 1, 0.4), 3, Rule.FEW_ENOUGH),
        (RISING, Question(P1, 1, 0.2), 3, Rule.TOO_MANY),
        (RISING, Question(P1, 1.2, 0.4), 3, Rule.LIMIT_OUT_OF_REACH),
        (RISING, Question(P1, 1.2, 0.6), 4, Rule.CONVERTING_PAYS_MORE),
        (FALLING, Question(P1, 1.2, 1), 4, Rule.NONE_TO_LIFT),
        (RISING, Question(P2, 0.9), 1, Rule.HOLDING_IS_SAFE),
        (RISING, Question(P2, 1.2), 2, Rule.CONVERT_ALL),
        (FALLING, Question(P2, 1.2), 3, Rule.ONLY_HOLDING),
        (RISING, Question(P2, 0.9, beta_required=1.3), 1, Rule.MEAN_OUT_OF_REACH),
        (RISING, Question(P2, 0.9, beta_required=1.15), 4, Rule.NONE_TO_SAVE),
    ],
)
def test_the_other_ways_to_stop(values, question, number, rule):
    assert working(values, question)[-1][:3] == ("Stop", number, rule)
