import json

import lxml.html
import pandas as pd
import plotly.offline
import pytest

from cbvar.decision.decide import decide
from cbvar.evidence.verdict import verdict
from cbvar.reports.page import html_report
from cbvar.reports.tables import csv_file
from cbvar.words.answer import answer
from cbvar.words.findings import warnings
from cbvar.words.verdict import verdict_in_words
from tests.reports.cases import CASES, CONTRACT, EXAMPLE, HOSTILE, named


@pytest.fixture(autouse=True)
def without_plotlys_five_megabytes(monkeypatch):
    monkeypatch.setattr(plotly.offline, "get_plotlyjs", lambda: "")


def page_of(case):
    return lxml.html.fromstring(html_report(decide(case)).decode())


def facts(page, section):
    rows = page.xpath(f"//*[@id='{section}']//dl/div")
    return {row[0].text: row[1].text_content() for row in rows}


@pytest.mark.parametrize("name", CASES)
def test_the_top_says_everything(name):
    case = CASES[name]
    decision, page = decide(case), page_of(case)
    top = page.find(".//header").text_content()
    for part in (*answer(decision), verdict_in_words(verdict(decision)), *warnings(case)):
        assert part in top
    assert len(page.xpath("//@data-figure")) == 2 + decision.solution.feasible


def test_the_paper_points_to_the_contract_and_lists_what_it_leaves_out():
    paper, contract = page_of(EXAMPLE), page_of(CONTRACT)
    assert "1,560 USD" in paper.find_class("lead")[0].text
    assert "answer to act on" in paper.find_class("lead")[0].text
    assert "answer to act on" not in contract.text_content()
    assert "refixing, default" in paper.findtext(".//footer")
    assert "refixing, default" not in contract.findtext(".//footer")


def test_the_contract_has_its_choices_and_marks_what_was_assumed():
    page = page_of(CONTRACT)
    assert page.xpath("//*[@id='choices']//tbody/tr[1]/td/text()") == ["1,600", "1,560", "1,600"]
    found = facts(page, "assumptions")
    assert (found["return μ"], found["spread"]) == ("7% assumed", "1%")


def test_only_the_inputs_that_count_are_listed_with_their_digits():
    page = page_of(EXAMPLE.change(redemption=13333.65))
    assert facts(page, "terms")["Redemption"] == "13,333.65"
    assert "Seed" not in facts(page, "settings")
    assert "Seed" in facts(page_of(CASES["returns"]), "settings")


def test_names_stay_text_and_nothing_is_fetched():
    page = page_of(named(EXAMPLE, f"{HOSTILE}\udce9"))
    assert page.find(".//header").text_content().count(f"{HOSTILE}\ufffd") == 2
    assert not page.xpath("//*[@src] | //img")
    prices = json.loads(page.xpath("//@data-figure")[0])
    assert prices["layout"]["yaxis"]["title"]["text"] == "Share price (&lt;b&gt;)"


def test_csv_opens_in_excel_with_korean_and_runs_nothing():
    data = csv_file(pd.DataFrame({"=x": [-1.5], "note": ["@SUM(A1)"]}), "=삼성")
    assert data == "\ufeff'=x,note,stock\n-1.5,'@SUM(A1),'=삼성\n".encode()
