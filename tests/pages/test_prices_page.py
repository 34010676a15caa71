import datetime as dt

import pytest

from cbvar.case.file import dump_case
from cbvar.case.presets import PAPER_BOND
from cbvar.ui.display import plain
from tests.fake_yahoo import reply
from tests.pages.visitor import Visitor
from tests.support import walk, weekly

OTHER = weekly(500 * walk(80)).close.to_csv().encode()


@pytest.fixture
def visitor():
    return Visitor("prices")


@pytest.mark.parametrize("preset_first", [False, True])
def test_upload_and_the_papers_bond_in_either_order(visitor, data, preset_first):
    if preset_first:
        assert "waiting for Hynix prices" in visitor.click("preset:paper").said("info")
    visitor.upload("hynix.csv", (data / "hynix-daily.csv").read_bytes())
    if not preset_first:
        visitor.click("preset:paper")
    assert visitor.open("decide").headline.startswith("Convert 24.4%")
    assert "0.4287" in visitor.said("warning")
    assert "lacks the uploaded prices" in visitor.said("caption")


def test_the_preset_fetches_with_one_click(visitor, yahoo, hynix):
    yahoo.add("000660.KS", hynix.prices.close)
    visitor.click("preset:paper").click("fetch:paper")
    assert visitor.open("decide").headline.startswith("Convert 24.4%")


def test_the_papers_bond_is_not_put_on_another_stock(visitor):
    visitor.click("preset:paper").upload("other.csv", OTHER)
    assert visitor.case.bond != PAPER_BOND
    assert "its bond was not applied" in visitor.said("warning")


def test_another_stock_gets_placeholders_and_nothing_is_lost(visitor, example):
    visitor.upload("other.csv", OTHER)
    assert "placeholders" in visitor.said("warning")
    assert visitor.widget("field:conversion_price").value > 10_000
    assert "placeholder" in visitor.widget("field:face").label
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


def test_terms_are_edited_in_percent_and_refused_with_a_reason(visitor):
    assert visitor.set("field:coupon_rate", 5.1).case.bond.coupon_rate == 0.051
    assert "must be a number above 0" in visitor.set("field:face", -5).said("error")
    assert visitor.case.bond.face == visitor.widget("field:face").value == 1000


def test_puts_are_added_checked_and_removed(visitor):
    assert "needs a value" in visitor.click("submit:puts").said("error")
    visitor.widget("new:puts:date").set_value(dt.date(2030, 1, 1))
    visitor.widget("new:puts:price").set_value(1050)
    assert "after maturity" in visitor.click("submit:puts").said("warning")
    assert visitor.click("remove:puts:0").case.bond.puts == ()


def test_a_case_file_opens(visitor, example):
    saved = example.change(beta=0.8, held=7)
    assert visitor.upload("c.json", dump_case(saved), "case-file").case == saved
    assert visitor.widget("field:held").value == 7


def test_markdown_is_made_inert():
    assert plain("![a](http://b) **c** www.d.e") == r"`![a](http://b)` \*\*c\*\* `www.d.e`"
