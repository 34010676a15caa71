"""What the file holds. `test_printed.py` has what a spreadsheet makes of it."""

import pytest

from cbvar.decision.decide import decide
from cbvar.evidence.verdict import verdict
from cbvar.words.answer import answer
from cbvar.words.findings import warnings
from cbvar.words.parts import NOT_MODELLED
from cbvar.words.verdict import verdict_in_words
from tests.reports.books import assert_agrees, cell, opened, texts
from tests.reports.cases import CASES, CONTRACT, EXAMPLE, HOSTILE, named
from tests.support import plain_case, walk


@pytest.mark.parametrize("name", CASES)
def test_the_first_sheet_says_everything_and_stores_the_solvers_numbers(name):
    case = CASES[name]
    decision, book = decide(case), opened(case, data_only=True)
    front, said = book.worksheets[0], answer(decision)
    page = " ".join(texts(front))
    assert front["A1"].value == said.headline
    for part in (*said, verdict_in_words(verdict(decision)), *warnings(case), NOT_MODELLED):
        assert part in page
    assert page.count(said.caution or said.headline) == 1
    assert len(front._charts) == 2 + decision.solution.feasible
    assert_agrees(book, case)


def test_the_released_names_and_the_weights_formula():
    book = opened(EXAMPLE)
    assert {"hold", "shares", "tolerance", "floor_payoff"} <= set(book.defined_names)
    assert cell(book, "risk_limit") is cell(book, "alpha")
    assert "alpha" in cell(book, "weight").value
    assert "floor_multiple" in cell(book, "weight").value


def test_the_contract_has_its_choices_and_marks_what_was_assumed():
    book = opened(CONTRACT)
    assert "Cash out (sell)" in texts(book["Answer"])
    assert book["Scenarios"]["E2"].value == "=keep*B2+convert*C2+cash_out*D2"
    marks = {row[0]: row[2] for row in book["Inputs"].values}
    assert (marks["Expected return μ"], marks["Credit spread"] or "") == ("assumed", "")


def test_typed_amounts_keep_their_digits():
    book = opened(plain_case(walk(30), redemption=13333.655, rate=0.03125))
    shown = {row[0].value: row[1].number_format for row in book["Inputs"]}
    assert cell(book, "hold").number_format == shown["Redemption"] == "#,##0.000"
    assert shown["Interest rate r"] == "#,##0.000%"


@pytest.mark.parametrize(
    ("name", "written"),
    [(HOSTILE, HOSTILE), ("<r>&</r>", "<r>&</r>"), ("caf\udce9\x00\n.csv", "caf\ufffd .csv")],
    ids=["formula", "XML", "not UTF-8"],
)
def test_names_stay_text(name, written):
    book = opened(named(plain_case(walk(30)), name))
    cells = [c for sheet in book for row in sheet for c in row if written in str(c.value)]
    assert [each.data_type for each in cells] == ["s"] * 5
    assert f"Check: {written}!" in texts(book["Answer"])


def test_every_scenario_is_in_the_file_and_a_page_of_them_prints():
    book = opened(CASES["returns"])
    assert (book["Scenarios"].max_row, book["Scenarios"].print_area) == (
        101,
        "'Scenarios'!$A$1:$G$53",
    )
    assert "the first 52 of 100 rows" in book["Scenarios"].oddFooter.left.text
    printed = [sheet for sheet in book if sheet.sheet_state == "visible"]
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in printed)
    limits = [sheet.page_setup.fitToHeight for sheet in printed]
    assert 0 not in limits
    assert sum(each or 1 for each in limits) <= 12
