import io
import json
import shutil
import subprocess
from dataclasses import replace

import lxml.html
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from cbvar.decision.decide import decide
from cbvar.reports.page import html_report
from cbvar.reports.tables import csv_file
from cbvar.reports.workbook import workbook
from tests.support import need, plain_case, walk

HOSTILE = '=1+1</script><img src="x"> 삼성'


def named(case, name):
    return replace(case, prices=replace(case.prices, name=name, currency="<b>", facts=(name,)))


def recalculated(books, folder):
    """openpyxl saves formulas without their values, so LibreOffice has to work them out."""
    need(shutil.which("soffice"), "LibreOffice")
    for at, book in enumerate(books):
        book.save(folder / f"{at}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=300)
    return [
        openpyxl.load_workbook(folder / "out" / f"{at}.xlsx", data_only=True)
        for at in range(len(books))
    ]


def opened(case):
    return openpyxl.load_workbook(io.BytesIO(workbook(decide(case))))


def answers(book):
    return {row[0]: row[1] for row in book["Answer"].iter_rows(values_only=True)}


def test_recalculated_workbooks_agree_with_the_solver(example, tmp_path):
    cases = [
        example,
        example.change(problem="P2", beta=0.97),
        example.change(risk="cvar", alpha=0.13, coupon_rate=0.01, rate=0.03, dividend_yield=0.01),
        example.change(scenarios="returns", paths=300),
        plain_case([110, 120], beta=1.1, alpha=0),
        plain_case([10] * 29 + [85] + [200] * 70, window=100, alpha=0.29),
    ]
    edited = opened(plain_case([50, 80, 110, 240]))
    for name, value in {"weight": 0.5, "hold": 120, "floor_multiple": 0.95}.items():
        ((sheet, cell),) = edited.defined_names[name].destinations
        edited[sheet][cell.replace("$", "")] = value
    *books, edited = recalculated([*map(opened, cases), edited], tmp_path)
    for case, book in zip(cases, books, strict=True):
        solution, found = decide(case).solution, answers(book)
        assert found["Expected payoff"] == approx(solution.expected)
        assert found["Probability of a shortfall"] == approx(solution.shortfall_probability)
        assert found.get("Mean of the worst α") == approx(solution.tail_mean)
        flags = [row[5:] for row in book["Scenarios"].iter_rows(min_row=2, values_only=True)]
        assert flags.count((0, 1)) == (case.settings.risk == "var")
        assert (1, 1) not in flags
    assert answers(books[-1])["Shortfalls allowed"] == 29
    assert [answers(edited)[name] for name in ("Expected payoff", "Shortfalls")] == [120, 2]


def test_the_workbook_keeps_text_as_text_and_has_the_sweeps(example):
    book = opened(named(example, HOSTILE))
    cells = [c for sheet in book for row in sheet for c in row if HOSTILE in str(c.value)]
    assert [cell.data_type for cell in cells] == ["s"] * 3
    assert {"Inputs", "P1 by β and α", "P1 by window and α", "Prices"} <= set(book.sheetnames)


def test_csv_opens_in_excel_with_korean_and_runs_nothing():
    data = csv_file(pd.DataFrame({"=x": [-1.5], "note": ["@SUM(A1)"]}), "=삼성")
    assert data == "\ufeff'=x,note,stock\n-1.5,'@SUM(A1),'=삼성\n".encode()


def test_the_report_has_the_evidence_and_keeps_text_as_text(example):
    page = lxml.html.fromstring(html_report(decide(named(example, HOSTILE))))
    assert page.findtext(".//h1") == decide(example).answer.headline
    assert HOSTILE in page.find(".//header").text_content()
    assert not page.xpath("//*[@src] | //img")
    figures = [json.loads(each) for each in page.xpath("//@data-figure")]
    assert len(figures) == 7
    assert figures[0]["layout"]["yaxis"]["title"]["text"] == "Share price (&lt;b&gt;)"


@pytest.mark.parametrize("changes", [{"beta": 3}, {"scenarios": "list", "scenario_prices": "0"}])
def test_reports_of_a_poor_case_say_what_is_missing(changes):
    case = plain_case(walk(9), **changes)
    assert "maturity date (maturity_date) is missing" in html_report(decide(case)).decode()
    assert opened(case)["Answer"]["A1"].value == decide(case).answer.headline
