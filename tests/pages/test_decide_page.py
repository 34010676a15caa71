import datetime as dt

from cbvar.case.file import dump_case
from cbvar.decision.decide import decide
from cbvar.ui.shell import PAGES
from cbvar.words.answer import answer
from tests.pages.visitor import Visitor
from tests.support import plain_case, walk


def test_it_opens_on_an_answer(example):
    visitor = Visitor()
    assert visitor.headline == answer(decide(example)).headline
    assert "Simulated" in visitor.said("caption")
    assert "356.43 more than this mix" in visitor.component("answer")["answer"][1]


def test_the_line_under_the_headline_leads_to_the_contract(example):
    visitor = Visitor().click("to-contract")
    assert visitor.headline == answer(decide(example.change(model="contract"))).headline
    assert [each["name"] for each in visitor.component("controls")["sliders"]] == [
        "beta",
        "alpha",
        "horizon",
    ]
    assert visitor.component("answer")["choices"][0][1:3] == ["Keep", "Convert"]
    assert "Assumed: return μ 7%" in visitor.said("caption")
    assert visitor.set("field:model", "paper").case == example


def test_an_amount_quoted_per_100_is_mended_with_one_click():
    visitor = Visitor(market_price="161", model="contract")
    assert "quoted per 100" in visitor.said("warning")
    assert visitor.click("fix:market_price:0").case.settings.market_price == 1610
    assert visitor.said("warning") == ""


def test_the_case_survives_every_page_and_the_disclaimer_is_said_once():
    visitor = Visitor("sweeps").set("field:alpha", 10).set("field:problem", "P2")
    case, said = visitor.case, ""
    for page in PAGES:
        said += visitor.open(page).said()
        assert (visitor.case, visitor.said("error")) == (case, "")
    assert (case.settings.alpha, said.count("not investment advice")) == (0.1, 1)


def test_remedies_and_the_first_close_are_one_click(hynix):
    visitor = Visitor(case=hynix.change(beta=1.2, as_of="2010-01-08"))
    assert visitor.headline.startswith("Infeasible")
    assert visitor.click("remedy:alpha").case.settings.alpha == 27 / 52
    assert visitor.headline.startswith("Convert 100%")
    visitor.set("field:as_of", dt.date(2009, 6, 5))
    assert "below the conversion price" in visitor.said("warning")
    assert visitor.click("first-close").widget("field:as_of").value == dt.date(2010, 1, 8)


def test_a_window_longer_than_the_history():
    visitor = Visitor(case=plain_case(walk(30), window=52))
    assert ("only 30" in visitor.said("error"), visitor.charts) == (True, 1)
    assert visitor.click("remedy:window").case.settings.window == 30


def test_the_wider_model_is_folded_away_until_wanted(example):
    visitor = Visitor()
    assert "field:scenarios" not in [each.key for each in visitor.app.button_group]
    visitor.unfold().widget("field:scenarios").set_value("list")
    assert "is empty" in visitor.unfold().said("error")
    visitor.widget("field:scenario_prices").set_value("30\n120")
    expected = example.change(scenarios="list", scenario_prices=[30, 120])
    assert visitor.unfold().headline == answer(decide(expected)).headline
    assert [each["name"] for each in visitor.component("controls")["sliders"]] == ["beta", "alpha"]


def test_a_link_reproduces_the_view():
    first = Visitor("prices").set("field:guaranteed_yield", None).set("field:held", 7)
    assert Visitor(**first.app.query_params).case == first.case


def test_a_refused_list_stays_to_be_mended(example):
    visitor = Visitor(case=example.change(scenarios="list", scenario_prices="60")).unfold()
    visitor.widget("field:scenario_prices").set_value("40 50 9o")
    assert "“9o”" in visitor.unfold().unfold().said("error")
    assert visitor.widget("field:scenario_prices").value == "40 50 9o"


def test_another_frequency_keeps_the_span():
    visitor = Visitor().unfold()
    for frequency, window in (("daily", 252), ("monthly", 12), ("weekly", 52)):
        visitor.widget("field:frequency").set_value(frequency)
        assert visitor.unfold().case.settings.window == window


def test_a_bad_link_gets_a_message():
    visitor = Visitor(alpha="nan", beta="0.8")
    assert ("alpha" in visitor.said("warning"), visitor.case.settings.beta) == (True, 0.8)


def test_a_class_starts_on_the_prepared_case(tmp_path, monkeypatch):
    case = plain_case(walk(60), beta=0.8)
    (tmp_path / "c.json").write_bytes(dump_case(case))
    monkeypatch.setenv("CBVAR_CASE", str(tmp_path / "c.json"))
    visitor = Visitor()
    assert visitor.case == Visitor(**visitor.app.query_params).case == case
