"""The real yfinance, on made-up replies and a few recorded ones."""

import datetime as dt
import json
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from curl_cffi.requests import exceptions
from pytest import approx

from cbvar import InputError
from cbvar.prices import yahoo as asking
from cbvar.prices import yahoo_cache
from cbvar.prices.yahoo_cache import fetch_prices
from tests.fake_yahoo import daily, reply


def raising(error):
    def fail(url):
        raise error

    return fail


FAILURES = {
    "limiting requests": lambda url: reply(url, 429, "Too Many Requests"),
    "did not answer in time": raising(exceptions.Timeout("curl: (28)")),
    "error page": lambda url: reply(url, 200, "<html>Will be right back</html>"),
    "error page in place": lambda url: reply(url, 502, "<html>Bad gateway</html>"),
    "cannot be reached": raising(exceptions.DNSError("curl: (6)")),
}


def result_of(yahoo, symbol):
    return yahoo.bodies[symbol]["chart"]["result"][0]


def test_closes_are_as_traded(yahoo):
    indicators = result_of(yahoo, "MSFT")["indicators"]
    traded, adjusted = indicators["quote"][0]["close"], indicators["adjclose"][0]["adjclose"]
    prices = fetch_prices(" msft ")
    assert prices.close.tolist() == approx(traded)
    assert traded[0] != approx(adjusted[0])
    assert (prices.name, prices.currency) == ("MSFT", "USD")


def test_recorded_replies_are_read_as_they_are(yahoo, data):
    notes = {}
    for file in (data / "yahoo").iterdir():
        symbol = file.name.split("_")[0]
        yahoo.bodies[symbol] = json.loads(file.read_text())
        prices = fetch_prices(symbol)
        traded = result_of(yahoo, symbol)["indicators"]["quote"][0]["close"]
        assert prices.close.tolist() == approx(traded)
        notes[symbol] = " ".join(prices.warnings)
    assert "4 for 1 on 2021-07-20. Yahoo restates" in notes["NVDA"]
    assert "4 for 1 on 2020-08-31. Yahoo restates" in notes["AAPL"]
    assert "pence, not pounds" in notes["OCDO.L"]


def test_splits_and_pence_are_explained(yahoo):
    assert "4 for 1 on 2021-07-20" in " ".join(fetch_prices("NVDA").warnings)
    assert "today's share basis" in " ".join(fetch_prices("AAPL").warnings)
    pence = fetch_prices("OCDO.L")
    assert pence.currency == "GBp"
    assert "pence, not pounds" in " ".join(pence.warnings)


def test_kuwaiti_prices_are_said_to_be_thousandths(yahoo):
    yahoo.add("NBK.KW", daily(), "KWF", "Asia/Kuwait")
    assert "thousandths of a dinar" in fetch_prices("NBK.KW").warnings[0]


def test_days_with_nothing_in_them_are_counted(yahoo):
    close = daily()
    close.iloc[[0, 7, 8, 100, -1]] = np.nan
    yahoo.add("ALDR", close, "USD", "America/New_York")
    prices = fetch_prices("ALDR")
    assert prices.close.tolist() == close.dropna().tolist()
    assert "Days left out for having no close: 5." in prices.facts
    yahoo.add("VOID", close * np.nan, splits=[(close.index[9], "2:1")])
    with pytest.raises(InputError, match="no prices for the symbol"):
        fetch_prices("VOID")


@pytest.mark.parametrize("day_of_the_split", ["traded", "null", "absent", "unfinished"])
def test_a_split_that_is_only_listed_is_applied(yahoo, day_of_the_split):
    true = daily()
    at = len(true) - 1 if day_of_the_split == "unfinished" else 200
    day = true.index[at]
    if day_of_the_split == "null":
        true[day] = np.nan
    if day_of_the_split == "absent":
        true = true.drop(day)
    sent = true * np.where(true.index < day, 1.25, 1)
    yahoo.add("ALDR", sent, "USD", "America/New_York", splits=[(day, "5:4")])
    if day_of_the_split == "unfinished":
        result_of(yahoo, "ALDR")["meta"]["currentTradingPeriod"]["regular"]["end"] = 2**32
        true = true.drop(day)
    prices = fetch_prices("ALDR")
    assert prices.close.tolist() == approx(true.dropna().tolist())
    assert "has not applied a split that it lists: 5 for 4" in prices.warnings[0]
    assert "share basis" not in " ".join(prices.notes)


def test_asian_dates_stay_local(yahoo, example):
    yahoo.add("BHP.AX", example.prices.close.shift(-1, "h"), "AUD", "Australia/Sydney")
    assert fetch_prices("BHP.AX").close.equals(example.prices.close)


def test_an_unfinished_bar_and_a_missing_close_are_left_out(yahoo):
    result = result_of(yahoo, "MSFT")
    closes, now = result["indicators"]["quote"][0]["close"], int(time.time())
    # Always at 15:00 UTC: yfinance moves a bar that is stamped late in the evening to the next day.
    opened = (now // 86_400 - 1) * 86_400 + 15 * 3600
    closes[5], result["timestamp"][-1] = None, opened
    result["meta"]["currentTradingPeriod"]["regular"] |= {"start": opened, "end": now + 3600}
    prices = fetch_prices("MSFT")
    assert prices.close.tolist() == approx(closes[:5] + closes[6:-1])
    assert "unfinished" in " ".join(prices.facts)


def test_an_unknown_symbol(yahoo):
    with pytest.raises(InputError, match=r"no prices for the symbol “NOPE”.*upload"):
        fetch_prices("NOPE")


@pytest.mark.parametrize("message", FAILURES)
def test_each_failure_has_its_message_and_is_not_remembered(yahoo, message):
    yahoo.failure = FAILURES[message]
    with pytest.raises(InputError, match=f"{message}.*upload a price file"):
        fetch_prices("MSFT")
    yahoo.failure = None
    assert len(fetch_prices("MSFT").close) > 200


@pytest.mark.parametrize("status", [401, 403, 500, 503])
@pytest.mark.parametrize("key", ["finance", "chart"])
def test_yahoos_own_failure_is_not_blamed_on_what_was_typed(yahoo, status, key):
    body = {key: {"result": None, "error": {"code": "Failed", "description": "Failed"}}}
    asking.download("MSFT")  # With its time zone known, yfinance takes another path.
    yahoo.failure = lambda url: reply(url, status, body)
    cause = "refused" if status < 500 else "sent an error page"
    for ask, text in [
        (fetch_prices, "MSFT"),
        (fetch_prices, "UNSEEN"),
        (fetch_prices, "US0000000002"),
        (asking.find_symbols, "Hynix"),
    ]:
        with pytest.raises(InputError, match=rf"^Yahoo {cause}.*HTTP {status}\). Try again later"):
            ask(text)
    yahoo.failure = None
    with pytest.raises(InputError, match="Check its spelling"):
        fetch_prices("UNSEEN")


def test_an_isin_is_looked_up(yahoo):
    with pytest.raises(InputError, match="no stock with the ISIN “US0000000002”") as refusal:
        fetch_prices("us0000000002")
    assert "later" not in str(refusal.value)
    yahoo.matches = [{"symbol": "MSFT"}]
    prices = fetch_prices("US0000000002")
    assert prices.close.equals(fetch_prices("MSFT").close)
    assert "for MSFT" in prices.facts[0]


def test_it_gives_up_on_a_reply_that_never_comes(yahoo, monkeypatch):
    assert asking.DEADLINE_SECONDS < 15
    monkeypatch.setattr(asking, "DEADLINE_SECONDS", 0.001)
    running = []
    start = asking.in_background
    monkeypatch.setattr(
        asking, "in_background", lambda work: running.append(start(work)) or running[0]
    )
    yahoo.open.clear()
    with pytest.raises(InputError, match="did not answer in time"):
        fetch_prices("MSFT")
    yahoo.open.set()
    running[0].result(30)


@pytest.mark.parametrize("text", ["", "A B", "../x", "A?b=1", "A/B", "A#", "삼성", "X" * 30])
def test_a_bad_symbol_never_reaches_a_url(yahoo, text):
    with pytest.raises(InputError, match="not a Yahoo symbol"):
        fetch_prices(text)
    assert yahoo.urls == []


@pytest.mark.parametrize("text", ["000660", "0099Z0", " 0099z0", "00088K"])
def test_a_korean_code_is_offered_its_markets(yahoo, text):
    code = text.strip().upper()
    assert list(asking.find_symbols(text)) == [f"{code}.KS", f"{code}.KQ"]
    with pytest.raises(InputError, match=rf"{code}\.KS or {code}\.KQ"):
        fetch_prices(text)
    assert yahoo.urls == []


@pytest.mark.parametrize("text", ["GOOGLE", "7203.T", "130A.T", "BRK-B", "3MINDA", "0099Z0.KQ"])
def test_other_symbols_are_not_taken_for_korean_codes(text):
    assert asking.check_symbol(text) == text


def test_finding_symbols(yahoo):
    with pytest.raises(InputError, match="no company like"):
        asking.find_symbols("Hynix")
    yahoo.matches = [{"symbol": "000660.KS", "longname": "SK hynix", "exchDisp": "Korea"}]
    assert asking.find_symbols("Hynix") == {"000660.KS": "SK hynix, Korea"}


def test_a_class_of_30_costs_one_fetch(yahoo):
    with ThreadPoolExecutor(30) as pool:
        assert len(set(pool.map(fetch_prices, ["MSFT"] * 30))) == 1
    assert yahoo.histories == 1


def test_the_last_good_copy_stands_in_with_its_date(yahoo, monkeypatch, tmp_path):
    good = fetch_prices("MSFT")
    monkeypatch.setattr(yahoo_cache, "FRESH_SECONDS", -1)
    yahoo.failure = FAILURES["limiting requests"]
    copy = fetch_prices("MSFT")
    assert copy.close.equals(good.close)
    assert f"saved on {dt.date.today()}. Yahoo is limiting" in copy.warnings[0]
    (file,) = (tmp_path / "cache").iterdir()
    file.write_bytes(file.read_bytes()[:500])
    with pytest.raises(InputError, match="limiting requests"):
        fetch_prices("MSFT")
    yahoo.failure = None
    assert fetch_prices("MSFT") == good


def test_a_cache_that_cannot_be_written_does_no_harm(yahoo, tmp_path):
    (tmp_path / "cache").write_text("A file, where the folder should be.")
    assert len(fetch_prices("MSFT").close) > 200


def test_the_caches_are_bounded(yahoo, monkeypatch, tmp_path):
    monkeypatch.setattr(yahoo_cache, "MAX_IN_MEMORY", 2)
    monkeypatch.setattr(yahoo_cache, "MAX_ON_DISK", 3)
    for symbol in yahoo.bodies:
        fetch_prices(symbol)
    assert (len(yahoo_cache._fetches), len(list((tmp_path / "cache").iterdir()))) == (2, 3)
