import datetime as dt

import pytest

from cbvar.case import markets
from cbvar.case.file import dump_case
from cbvar.case.presets import PAPER_BOND
from cbvar.case.settings import Venue
from cbvar.ui.display import plain
from tests.fake_yahoo import reply
from tests.pages.visitor import Visitor
from tests.support import walk, weekly

OTHER = weekly(500 * walk(80)).close.to_csv().encode()


@pytest.fixture
def visitor():
    return Visitor("prices")


def figures(visitor):
    return {each.label: each.value for each in visitor.app.metric}


def fields(visitor):
    keys = (getattr(each, "key", None) or "" for each in visitor.app.main)
    return {key.removeprefix("field:") for key in keys if key.startswith("field:")}


@pytest.mark.parametrize("preset_first", [False, True])
def test_upload_and_the_papers_bond_in_either_order(visitor, data, preset_first):
    if preset_first:
        assert "needs Hynix's prices" in visitor.click("preset:paper").said("warning")
    visitor.upload("hynix.csv", (data / "hynix-daily.csv").read_bytes())
    if not preset_first:
        visitor.click("preset:paper")
    assert visitor.widget("field:redemption").value == "13,333.65"
    assert visitor.open("decide").headline.startswith("Convert 24.4%")
    assert "0.4287" in visitor.said("warning")


def test_the_preset_fetches_with_one_click(visitor, yahoo, hynix):
    yahoo.add("000660.KS", hynix.prices.close)
    visitor.click("preset:paper").click("fetch:paper")
    assert visitor.open("decide").headline.startswith("Convert 24.4%")


def test_a_bond_without_its_prices_shows_its_form_alone_and_takes_no_other_stock(visitor):
    visitor.click("preset:paper")
    assert (visitor.charts, figures(visitor), len(visitor.app.dataframe)) == (0, {}, 0)
    assert visitor.widget("field:conversion_price").value == "23,328"
    assert visitor.upload("other.csv", OTHER).case.bond != PAPER_BOND
    assert "its bond was not applied" in visitor.said("warning")


def test_another_stock_gets_placeholders_and_a_currency_and_nothing_is_lost(visitor, example):
    visitor.upload("other.csv", OTHER)
    assert visitor.case.bond.conversion_price > 10_000
    assert "assumed" in visitor.widget("field:face").label
    assert "assumed" not in visitor.widget("field:held").label
    assert "KRW a bond" in visitor.set("currency", "KRW").said("caption")
    assert visitor.click("undo").case == example
    assert visitor.click("undo").click("keep").case.bond == example.bond


def test_a_failed_load_leaves_the_case(visitor, example):
    assert "No column of dates" in visitor.upload("bad.csv", b"a,b\n1,2").said("error")
    assert "“bad.json” is damaged" in visitor.upload("bad.json", b"{", "case-file").said("error")
    assert visitor.case == example


def test_an_open_question_is_asked_with_a_preview_and_can_be_changed(visitor, example):
    visitor.widget("pasted").set_value("Date\tOpen\tClose\n01/02/2024\t1\t5\n02/02/2024\t2\t6")
    assert "which part of “01/02/2024” is the day" in visitor.click("read").said("warning")
    assert (visitor.case, visitor.app.dataframe[0].value.shape) == (example, (3, 3))
    assert visitor.set("answer:date_order", "dmy").case.prices.first_date == dt.date(2024, 2, 1)
    assert visitor.set("override:column", "Open").case.prices.close.tolist() == [1, 2]


def test_fetching_and_its_failures(visitor, yahoo, example):
    yahoo.failure = lambda url: reply(url, 429, "Too Many Requests")
    visitor.widget("symbol").set_value("ocdo.l")
    assert "limiting requests" in visitor.click("fetch").said("error")
    assert visitor.case == example
    yahoo.failure = None
    assert "pence, not pounds" in visitor.click("fetch").said("warning")
    yahoo.add("035720.KQ", example.prices.close)
    visitor.widget("symbol").set_value("035720")
    assert visitor.click("fetch").click("symbol:035720.KQ").case.prices.currency == "KRW"


def test_amounts_are_typed_in_market_units(visitor):
    assert visitor.set("field:coupon_rate", 1.1).case.bond.coupon_rate == 0.011
    assert visitor.set("field:market_price", "121%").case.settings.market_price == 1210
    assert visitor.widget("field:market_price").value == "1,210"
    assert "1,210 USD · 121% of face" in visitor.said("caption")
    assert "whole contract" in visitor.said("toast")
    assert visitor.widget("field:model").value == "contract"
    assert "quoted per 100" in visitor.set("field:market_price", "171").said("warning")
    assert visitor.click("fix:market_price:0").widget("field:market_price").value == "1,710"


def test_refused_text_stays_with_its_reason(visitor):
    visitor.set("field:face", "23,50").set("field:held", 7)
    assert "no thousands separator" in visitor.said("error")
    assert (visitor.case.bond.face, visitor.widget("field:face").value) == (1000, "23,50")
    assert visitor.set("field:face", "23,500").case.bond.face == 23_500
    assert visitor.said("error") == ""
    assert "from 0 to 1" in visitor.set("field:coupon_rate", -1).said("error")
    assert visitor.widget("field:coupon_rate").value == 0


def test_a_market_brings_its_example_in_its_own_words(visitor):
    assert visitor.set("field:market", "china").case == markets.example(Venue.CHINA)
    assert "whole contract" in visitor.said("toast")
    assert visitor.said("warning", "error") == ""
    assert "强赎" in visitor.said("markdown")
    assert "10 of the last 30 days were above 130%: 5 more" in visitor.said("markdown")
    assert "80.60 CNY a share" in visitor.said("caption")
    assert (figures(visitor)["Parity"], figures(visitor)["Premium"]) == ("125.81", "8.1%")
    visitor.set("field:coupon_rates", "0.2 0.4%, 1;1.5, 2, 3")
    assert visitor.case.bond.coupon_rates == (0.002, 0.004, 0.01, 0.015, 0.02, 0.03)
    # 16 of the 182 days of a coupon of 10 have passed.
    assert "1,190 + 0.8791 accrued" in Visitor("prices", market="us").said("caption")


def test_a_clause_is_added_edited_in_any_order_and_removed(visitor):
    assert "soft_call" in visitor.set("add-clause", "soft_call").case.placeholders
    assert "40 days (days) out of only" in visitor.set("field:soft_call:days", 40).said("error")
    call = visitor.set("field:soft_call:out_of", 60).case.bond.soft_call
    assert (call.days, call.out_of, visitor.case.placeholders) == (40, 60, set())
    assert visitor.set("field:soft_call:price", "102%").case.bond.soft_call.price == 1020
    assert visitor.click("remove:soft_call").case.bond.soft_call is None


def test_rows_and_an_announced_call_join_the_bond_once_they_are_whole(visitor):
    visitor.set("add-clause", "puts").set("field:puts:0:date", dt.date(2030, 1, 1))
    assert (visitor.case.bond.puts, visitor.said("error")) == ((), "")
    assert "after maturity" in visitor.set("field:puts:0:price", "105%").said("warning")
    assert visitor.case.bond.puts[0].price == 1050
    assert visitor.click("remove:puts:0").case.bond.puts == ()
    visitor.set("add-clause", "called").set("field:called:price", "1,018.6")
    assert (
        visitor.set("field:called:last_day", dt.date(2026, 1, 9)).case.bond.called.price == 1018.6
    )
    assert visitor.app.dataframe[0].value.iloc[0, :2].tolist() == ["2026-01-09", "Announced call"]


def test_the_settings_are_those_of_the_model_in_use():
    paper = fields(Visitor().unfold())
    assert {"scenarios", "risk"} <= paper
    assert not paper & {"spread", "paths", "expected_return", "market_price"}
    visitor = Visitor(market="us").unfold()
    assert {"spread", "recovery", "market_price", "call_rate", "window", "seed"} <= fields(visitor)
    assert not fields(visitor) & {"scenarios", "revision_rate"}
    assert "assumed" in visitor.widget("field:spread").label
    assert "assumed" not in visitor.set("field:spread", 5).unfold().widget("field:spread").label


def test_a_case_file_opens(visitor, example):
    saved = example.change(beta=0.8, held=7)
    assert visitor.upload("c.json", dump_case(saved), "case-file").case == saved
    assert visitor.widget("field:held").value == 7


def test_markdown_is_made_inert():
    assert plain("![a](http://b) **c** www.d.e") == r"`![a](http://b)` \*\*c\*\* `www.d.e`"


def test_terms_typed_before_the_prices_are_not_dropped_in_silence():
    visitor = Visitor("prices").set("field:coupon_rate", 2.125)
    visitor.upload("p.csv", weekly(walk(200)).close.to_csv().encode())
    assert "set aside" in visitor.said("warning")
    assert visitor.click("keep").case.bond.coupon_rate == 0.02125


def test_an_entry_that_does_not_count_is_named_beside_the_answer():
    visitor = Visitor("prices").set("field:market_price", "abc").set("add-clause", "puts")
    visitor.set("field:puts:0:date", dt.date(2026, 6, 1))
    said = visitor.open("decide").said("warning")
    assert "“abc”" in said
    assert "until “Put price” is filled in" in said
    assert not visitor.open("prices").open("decide").said("warning")


def test_an_announced_call_counts_from_its_date_alone():
    visitor = Visitor("prices", market="us").set("add-clause", "called")
    visitor.set("field:called:last_day", dt.date(2026, 3, 15))
    assert visitor.case.bond.called.price == pytest.approx(1000 + 10 * 90 / 182, abs=0.005)
