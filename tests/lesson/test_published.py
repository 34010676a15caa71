"""The paper's tables and the corrections to it."""

import pytest
from pytest import approx

from cbvar.lesson.published import Misprint, published_table
from cbvar.solver.inputs import Problem
from cbvar.words.lesson_paper import CORRECTIONS, table_cells


@pytest.mark.parametrize(("problem", "size"), [*zip(Problem, (15, 12), strict=True)])
def test_other_prices_are_not_compared_with_the_tables(example, problem, size):
    rows = published_table(problem, example.prices)
    assert [row.computed for row in rows] == [None] * size
    assert "(" not in "".join(map("".join, table_cells(problem, rows)))


@pytest.mark.parametrize("problem", Problem)
def test_hynix_gives_the_tables(hynix, problem):
    for row in published_table(problem, hynix.prices):
        assert row.computed.weight == approx(row.weight, abs=5e-4)
        if row.objective is None:
            assert not row.computed.feasible
        elif problem is Problem.MAXIMIZE_RETURN:
            assert row.computed.expected == approx(row.objective, rel=5e-5)
        else:
            assert row.computed.shortfall_probability == approx(row.objective, abs=5e-5)


def test_every_correction_has_an_example():
    assert all(each.example for each in CORRECTIONS)
    assert [each.misprint for each in CORRECTIONS if each.misprint] == list(Misprint)
    assert [each.solution.weight for each in Misprint] == approx([1, 0.4, 1, 5 / 11, 1, 1])
    assert "λ* = 0.4545, α* = 80%" in CORRECTIONS[3].example
