import datetime as dt

import pytest

from cbvar.case.file import dump_case
from cbvar.case.link import to_link
from cbvar.decision.decide import decide
from cbvar.ui.shell import PAGES
from tests.pages.visitor import Visitor
from tests.support import plain_case, walk, weekly


def test_it_opens_on_an_answer(example):
    visitor = Visitor()
    assert visitor.headline == decide(example).answer.headline
    assert "Simulated" in visitor.said("caption")
    assert "evidence disagrees" in visitor.app.get("page_link")[0].proto.label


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
    assert visitor.unfold().headline == decide(expected).answer.headline
    assert [each["name"] for each in visitor.component("controls")["sliders"]] == ["beta", "alpha"]


def test_a_link_reproduces_the_view():
    first = Visitor("prices").set("field:guaranteed_yield", None).set("field:held", 7)
    assert Visitor(**first.app.query_params).case == first.case


def test_a_link_to_a_symbol_fetches_it_or_keeps_its_terms(yahoo):
    link = {"face": "1000", "conversion_price": "250", "window": "20"}
    assert Visitor(symbol="MSFT", **link).case.prices.name == "MSFT"
    failed = Visitor(symbol="NOPE", **link)
    assert "could not be fetched" in failed.said("warning")
    assert failed.app.query_params["conversion_price"] in ("250", ["250"])


def test_a_link_without_its_prices_waits_for_them():
    visitor = Visitor(prices="file", face="100", conversion_price="90", beta="0.8")
    assert "lacks its prices" in visitor.said("warning")
    case = visitor.open("prices").upload("p.csv", weekly(walk(60)).close.to_csv().encode()).case
    assert (case.bond.conversion_price, case.settings.beta, case.placeholders) == (90, 0.8, set())


def test_a_links_terms_are_not_put_on_another_stock():
    link = to_link(plain_case(walk(60), conversion_price=90))
    visitor = Visitor("sweeps", **link)
    assert "waiting for their prices" in visitor.said("info")
    visitor.open("prices").upload("p.csv", weekly(walk(60) / 20).close.to_csv().encode())
    assert ("not applied" in visitor.said("warning"), bool(visitor.case.placeholders)) == (
        True,
        True,
    )
    assert visitor.click("keep").case.bond.conversion_price == 90
    same = Visitor("prices", **link).upload("p.csv", weekly(walk(60)).close.to_csv().encode())
    assert same.case.bond.conversion_price == 90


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


def test_numbers_on_the_pages_have_their_units(example):
    visitor = Visitor("evidence", example.change(frequency="monthly", window=12))
    labels = [visitor.widget(f"field:{name}").label for name in ("window", "horizon")]
    assert labels == ["Window (months)", "Backtest horizon (months)"]
    for page in ("prices", "sweeps"):
        assert "Money is in USD" in visitor.open(page).said("caption")


def test_a_bad_link_gets_a_message():
    visitor = Visitor(alpha="nan", beta="0.8")
    assert ("alpha" in visitor.said("warning"), visitor.case.settings.beta) == (True, 0.8)


def test_a_class_starts_on_the_prepared_case(tmp_path, monkeypatch):
    case = plain_case(walk(60), beta=0.8)
    (tmp_path / "c.json").write_bytes(dump_case(case))
    monkeypatch.setenv("CBVAR_CASE", str(tmp_path / "c.json"))
    visitor = Visitor()
    assert visitor.case == Visitor(**visitor.app.query_params).case == case


def test_sweeps_all_download_and_take_lists(hynix):
    visitor = Visitor("sweeps", hynix)
    assert (visitor.charts, len(visitor.app.get("download_button"))) == (7, 9)
    visitor.set("values:beta:P1", "0.9").set("values:alpha:P1", "5%, 10")
    assert visitor.app.dataframe[0].value["λ*"].tolist() == ["24.45%", "30.63%"]
    assert "“x”" in visitor.set("values:beta:curves", "0.9, x").said("error")
    assert visitor.charts == 6


@pytest.mark.parametrize(
    ("closes", "changes", "cause", "charts"),
    [
        (walk(200), {}, "", 6),
        (walk(200), {"maturity_date": "2025-01-01"}, "past the maturity", 2),
        (walk(200), {"maturity_date": None}, "maturity date (maturity_date) is missing", 4),
        (walk(60), {}, "too short for a backtest", 4),
        ([100] * 200, {}, "flat", 1),
        (walk(200), {"puts": "2031-01-01:100"}, "schedule is impossible", 5),
    ],
)
def test_evidence_names_a_fault_and_shows_the_rest(closes, changes, cause, charts):
    visitor = Visitor("evidence", plain_case(closes, **{"maturity_date": "2028-01-01"} | changes))
    errors = visitor.said("error")
    assert (cause in errors, bool(errors), visitor.charts) == (True, bool(cause), charts)


def test_learn_works_a_tiny_list_and_races_the_milp():
    visitor = Visitor("learn", beta="1.2", alpha="0.8").set(
        "source", "A tiny list, to check by hand"
    )
    said = visitor.set("tiny", "10 20 30 130 150").said()
    assert all(
        part in said
        for part in ("Algorithm III applies", "k = 3", "= 4 − 3 − 0 = 1", "λ* = 0.4000")
    )
    assert "same optimum" in visitor.click("milp").said()
    assert "“x”" in visitor.set("tiny", "x").said("error")


def test_learn_compares_the_tables_only_with_real_prices(yahoo, hynix):
    visitor = Visitor("learn")
    assert "λ* here" not in visitor.app.dataframe[0].value
    yahoo.add("000660.KS", hynix.prices.close)
    assert visitor.click("fetch:hynix").app.dataframe[0].value["λ* here"][2] == "24.45%"
