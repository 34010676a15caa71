"""Prices survive a reload; where they cannot, the link shows no answer and loses no edit."""

import pytest

from cbvar.case.link import to_link
from cbvar.ui.shell import PAGES
from tests.pages.visitor import Visitor
from tests.support import plain_case, walk, weekly

FILE = weekly(walk(60)).close.to_csv().encode()
LINK = to_link(plain_case(walk(60), conversion_price=90, beta=0.8))


def reloaded(visitor):
    """A new session, as after a reload or a restart, or in someone else's browser."""
    return Visitor(**visitor.app.query_params)


@pytest.mark.parametrize("pasted", [False, True])
def test_prices_survive_a_reload(pasted):
    visitor = Visitor("prices")
    if pasted:
        visitor.widget("pasted").set_value(FILE.decode())
        visitor.click("read")
    else:
        visitor.upload("birch.csv", FILE)
    assert "Anyone who has the link can see them" in visitor.said("caption")
    again = reloaded(visitor)
    assert (again.case, again.app.query_params) == (visitor.case, visitor.app.query_params)
    assert again.headline.startswith("Convert")


def test_a_long_list_survives_a_reload(example):
    visitor = Visitor(case=example.change(scenarios="list", scenario_prices=walk(500)))
    assert reloaded(visitor).case == visitor.case


def test_with_keeping_off_nothing_is_written_and_the_page_says_so(monkeypatch, tmp_path):
    monkeypatch.setenv("CBVAR_KEEP_DAYS", "0")
    visitor = Visitor("prices").upload("birch.csv", FILE)
    assert ("keeps no uploaded prices" in visitor.said("caption"), list(tmp_path.iterdir())) == (
        True,
        [],
    )
    assert "birch.csv" in reloaded(visitor).said("warning")


def test_a_link_whose_prices_are_gone_shows_no_answer_and_takes_them_on_the_spot():
    visitor = Visitor(**LINK, kept="0" * 32)
    for page in reversed(PAGES):
        visitor.open(page)
        assert (visitor.charts, visitor.app.get("bidi_component")) == (0, [])
        assert "came from “Test”" in visitor.said("warning")
        assert "Convert 53" not in str(visitor.app.get("page_link"))
    visitor.open("prices").set("field:ratio", "1.1")
    case = reloaded(visitor).upload("p.csv", FILE).case
    assert (case.bond.ratio, case.settings.beta, case.prices.close.size) == (1.1, 0.8, 60)


def test_a_links_terms_are_not_put_on_another_stock():
    visitor = Visitor("prices", **LINK).upload(
        "p.csv", weekly(walk(60) / 20).close.to_csv().encode()
    )
    assert ("not applied" in visitor.said("warning"), bool(visitor.case.placeholders)) == (
        True,
        True,
    )
    assert visitor.click("keep").case.bond.conversion_price == 90


def test_a_link_to_a_symbol_fetches_it_or_keeps_its_terms(yahoo):
    link = {"face": "1000", "conversion_price": "250", "window": "20"}
    assert Visitor(symbol="MSFT", **link).case.prices.name == "MSFT"
    failed = Visitor(symbol="NOPE", **link)
    assert ("could not be fetched" in failed.said("warning"), failed.charts) == (True, 0)
    assert {"symbol", *link} <= failed.app.query_params.keys()
