"""Reading a workbook back."""

import io

import openpyxl
from pytest import approx

from cbvar.decision.decide import decide
from cbvar.reports.workbook import workbook


def opened(case, **how):
    return openpyxl.load_workbook(io.BytesIO(workbook(decide(case))), **how)


def cell(book, name):
    ((sheet, place),) = book.defined_names[name].destinations
    return book[sheet][place.replace("$", "")]


def texts(sheet):
    return [each for row in sheet.values for each in row if isinstance(each, str)]


def assert_agrees(book, case):
    solution = decide(case).solution
    found = {name: cell(book, name).value for name in book.defined_names}
    if not solution.feasible:
        assert found["limit_met"] == "no"
        assert found["weight"] == "infeasible" or case.settings.model == "contract"
        return
    assert found["weight"] == approx(solution.weight)
    assert found["expected_payoff"] == approx(solution.expected)
    assert found["shortfall_probability"] == approx(solution.shortfall_probability)
    assert found.get("tail_mean") == approx(solution.tail_mean)
    assert found["limit_met"] == "yes" or "Keep all" in book["Answer"]["A1"].value
