"""The real yfinance, on recorded replies."""

import datetime as dt
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from curl_cffi.requests import exceptions
from pytest import approx

from cbvar import InputError
from cbvar.prices import yahoo as asking
from cbvar.prices import yahoo_cache
from cbvar.prices.yahoo_cache import fetch_prices
from tests.fake_yahoo import reply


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


def recorded(yahoo, symbol):
    return yahoo.bodies[symbol]["chart"]["result"][0]


def test_closes_are_as_traded(yahoo):
    indicators = recorded(yahoo, "MSFT")["indicators"]
    traded, adjusted = indicators["quote"][0]["close"], indicators["adjclose"][0]["adjclose"]
    prices = fetch_prices(" msft ")
    assert prices.close.tolist() == approx(traded)
    assert traded[0] != approx(adjusted[0])
    assert (prices.name, prices.currency) == ("MSFT", "USD")


def test_splits_and_pence_are_explained(yahoo):
    assert "4 for 1 on 2021-07-20" in " ".join(fetch_prices("NVDA").warnings)
    assert "today's share basis" in " ".join(fetch_prices("AAPL").warnings)
    pence = fetch_prices("OCDO.L")
    assert pence.currency == "GBp"
    assert "pence, not pounds" in " ".join(pence.warnings)


def test_asian_dates_stay_local(yahoo, example):
    yahoo.add("BHP.AX", example.prices.close.shift(-1, "h"), "AUD", "Australia/Sydney")
    assert fetch_prices("BHP.AX").close.equals(example.prices.close)


def test_an_unfinished_bar_and_a_missing_close_are_left_out(yahoo):
    result = recorded(yahoo, "MSFT")
    closes, now = result["indicators"]["quote"][0]["close"], int(time.time()) - 60
    closes[5], result["timestamp"][-1] = None, now
    result["meta"]["currentTradingPeriod"]["regular"] |= {"start": now, "end": now + 3600}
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


def test_it_gives_up_on_a_reply_that_never_comes(yahoo, monkeypatch):
    assert asking.DEADLINE_SECONDS < 15
    monkeypatch.setattr(asking, "DEADLINE_SECONDS", 0.05)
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


def test_finding_symbols(yahoo):
    assert list(asking.find_symbols("000660")) == ["000660.KS", "000660.KQ"]
    with pytest.raises(InputError, match=r"000660\.KS or 000660\.KQ"):
        fetch_prices("000660")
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
