"""Sweeps and Evidence."""

import json

import pytest

from cbvar.case.file import dump_case, parse_case
from cbvar.case.named import dump_cases, with_case
from cbvar.decision.decide import decide
from cbvar.evidence.verdict import verdict
from cbvar.words.verdict import sentences
from tests.pages.visitor import Visitor
from tests.support import plain_case


def kinds(visitor):
    return [
        json.loads(each.proto.spec)["data"][0]["type"] for each in visitor.app.get("plotly_chart")
    ]


def reload(visitor):
    return Visitor("sweeps", **visitor.app.query_params)


@pytest.mark.parametrize("model", ["paper", "contract"])
def test_sweeps_opens_on_one_chart_with_the_families_a_click_away(model):
    visitor = Visitor("sweeps", model=model)
    assert kinds(visitor) == ["bar"]
    assert "moves it most" in visitor.said()
    assert kinds(visitor.set("sweep:sweeps", "families")) == ["scatter", "scatter"]


def test_a_sweep_is_part_of_the_link_and_the_case():
    visitor = Visitor("sweeps").set("sweep:sweeps", "own").set("sweep:input:0", "window")
    assert kinds(visitor.set("sweep:values:0", "26:156:26")) == ["scatter"]
    visitor.set("sweep:input:1", "alpha").set("sweep:values:1", "1, 5, 10")
    again = reload(visitor)
    assert kinds(again) == ["heatmap"]
    saved = parse_case(dump_case(again.case), "x")
    assert saved.settings.sweep == "window=26:156:26 by alpha=1%, 5%, 10%"


def test_a_sweep_past_the_limit_is_refused_and_can_be_mended():
    visitor = Visitor("sweeps", model="contract", sweep="conversion_price=1:5000:1")
    assert "over the limit of 60" in visitor.said("error")
    assert kinds(visitor.set("sweep:values:0", "50 60")) == ["scatter"]


def test_named_cases_are_compared_reopened_and_survive_a_reload(example):
    visitor = Visitor("sweeps", sweeps="cases")
    visitor.widget("named:name").set_value("Base")
    visitor.click("named:keep").set("field:beta", 0.8).click("named:keep")
    visitor = reload(visitor)
    table = visitor.app.table[0].value
    assert list(table.columns) == ["**Base**", "**Case 2** (open)"]
    assert list(table.index[-2:]) == ["**Next deadline**", "Floor β"]
    assert table.iloc[0, 0].startswith("Convert 53.2%")
    assert visitor.set("named:chosen", "Base").click("named:reopen").case == example
    assert visitor.click("named:remove").app.table[0].value.shape[1] == 1
    assert visitor.click("named:undo").app.table[0].value.shape[1] == 2


def test_a_file_of_named_cases_opens_where_a_case_file_does(example):
    file = dump_cases(with_case((), "Saved", example.change(alpha=0.2)))
    visitor = Visitor("prices").upload("cases.json", file, "case-file").open("sweeps")
    assert list(visitor.app.table[0].value.columns) == ["**Saved**"]


@pytest.mark.parametrize("link", [{}, {"market": "china"}])
def test_evidence_opens_on_the_verdict(link):
    visitor = Visitor("evidence", **link)
    trust, change = sentences(verdict(decide(visitor.case)))
    assert visitor.said("markdown").startswith(f"**{trust}** {change}")
    assert kinds(visitor) == ["bar", "scatter", "bar"]
    assert ("Shanghai convertibles" in visitor.said()) == bool(link)


def test_evidence_on_four_closes_says_what_it_lacks():
    visitor = Visitor("evidence", plain_case([90, 130, 120, 140]))
    assert "too few" in visitor.said("warning")
    assert "maturity date" in visitor.said("caption")
    assert not visitor.app.error
