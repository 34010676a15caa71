"""Asking Yahoo Finance, through yfinance, and saying plainly when that fails."""

import atexit
import contextlib
import functools
import json
import logging
import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, TypeVar

import pandas as pd

from cbvar.errors import InputError, quote
from cbvar.prices.checks import all_warnings, describe
from cbvar.prices.series import Prices, close_series

T = TypeVar("T")

DEADLINE_SECONDS = 14.0
_REQUEST_SECONDS = 8
_SYMBOL = re.compile(r"\^?[A-Z0-9][A-Z0-9.=&-]{0,19}")
_HUNDREDTHS = {
    "GBp": "pence, not pounds",
    "ZAc": "cents, not rand",
    "ILA": "agorot, not shekels",
}
_TIMED_OUT = "Yahoo did not answer in time. Check the connection and try again"


class YahooError(InputError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}, or upload a price file.")


def check_symbol(text: str) -> str:
    """The symbol in Yahoo's form. yfinance puts it into a URL as it is."""
    symbol = text.strip().upper()
    if not _SYMBOL.fullmatch(symbol) or ".." in symbol:
        raise InputError(f"{quote(text)} is not a Yahoo symbol, such as AAPL or 000660.KS.")
    if korean := korean_symbols(symbol):
        raise InputError(f"A Korean code needs its market: {' or '.join(korean)}.")
    return symbol


def korean_symbols(text: str) -> dict[str, str]:
    code = text.strip()
    if not re.fullmatch(r"[0-9]{6}", code):
        return {}
    return {f"{code}.KS": "KOSPI", f"{code}.KQ": "KOSDAQ"}


def find_symbols(query: str) -> dict[str, str]:
    """Symbols that match a company's name, each with its name and exchange."""
    if not query.strip():
        raise InputError("Type a company's name or a symbol.")
    return korean_symbols(query) or wait_for(in_background(lambda: _search(query.strip())))


def in_background(work: Callable[[], T]) -> "Future[T]":
    """Run on a daemon thread: yfinance's retries outlast the deadline, and must not delay exit."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def wait_for(future: "Future[T]") -> T:
    try:
        return future.result(DEADLINE_SECONDS)
    except TimeoutError:
        raise YahooError(_TIMED_OUT) from None


def download(symbol: str) -> Prices:
    """All daily closes as traded: adjusted for splits, as Yahoo's always are, but not dividends."""
    unknown = f"Yahoo has no prices for the symbol {quote(symbol)}. Check its spelling and suffix"
    with _asking(unknown) as yfinance:
        ticker = yfinance.Ticker(symbol)
        history = ticker.history(
            period="max", interval="1d", auto_adjust=False, timeout=_REQUEST_SECONDS
        )
        metadata = ticker.history_metadata
        currency = str(metadata.get("currency") or "")
        unfinished = _unfinished_day(metadata)
        # Dropping the zone keeps the exchange's own date; converting would move Asia's back a day.
        history.index = history.index.tz_localize(None).normalize()
        closes = history["Close"][~history.index.duplicated(keep="last")].sort_index()
        splits = history["Stock Splits"][history["Stock Splits"] > 0]
    facts = [f"Yahoo's daily closes for {symbol}, not adjusted for dividends."]
    if unfinished is not None and unfinished in closes.index:
        closes = closes.drop(unfinished)
        facts.append(f"Left out today's unfinished bar ({unfinished:%Y-%m-%d}).")
    if missing := int((~(closes > 0)).sum()):
        closes = closes[closes > 0]
        facts.append(f"Days left out for having no close: {missing:,}.")
    if closes.empty:
        raise YahooError(unknown)
    close = close_series(closes.index.to_numpy(), closes.to_numpy())
    facts += [describe(close), f"The currency is {currency or 'not stated'}."]
    warnings = [*_basis_warnings(currency, splits), *all_warnings(close)]
    return Prices(close, symbol, "yahoo", currency, tuple(facts), tuple(warnings))


def _basis_warnings(currency: str, splits: "pd.Series[float]") -> Iterator[str]:
    if currency in _HUNDREDTHS:
        yield (
            f"Prices are in {currency}: {_HUNDREDTHS[currency]}. Give the conversion price, face "
            f"and redemption in {currency} too."
        )
    if len(splits):
        listed = "; ".join(f"{ratio:g} for 1 on {day:%Y-%m-%d}" for day, ratio in splits.items())
        yield (
            f"Splits: {listed}. Every close is on today's share basis, and the conversion price "
            "must be too: divide it by the factor of each split since it was set."
        )


def _unfinished_day(metadata: Any) -> pd.Timestamp | None:
    session = (metadata.get("currentTradingPeriod") or {}).get("regular")
    if not session:
        return None
    start, end = (
        moment if isinstance(moment, pd.Timestamp) else pd.Timestamp(moment, unit="s", tz="UTC")
        for moment in (session["start"], session["end"])
    )
    if pd.Timestamp.now("UTC") >= end:
        return None
    return start.tz_convert(metadata["exchangeTimezoneName"]).tz_localize(None).normalize()


def _search(query: str) -> dict[str, str]:
    with _asking(f"Yahoo knows no company like {quote(query)}. Try another name") as yfinance:
        search = yfinance.Search(query, news_count=0, lists_count=0, timeout=_REQUEST_SECONDS)
        found = {
            match["symbol"]: ", ".join(
                filter(
                    None, (match.get("longname") or match.get("shortname"), match.get("exchDisp"))
                )
            )
            for match in search.quotes
            if _SYMBOL.fullmatch(match["symbol"])
        }
        if not found:
            raise yfinance.exceptions.YFTickerMissingError(query, "no match")
    return found


@functools.cache
def _yfinance() -> Any:
    import yfinance

    # Otherwise a time-out is reported as "possibly delisted".
    yfinance.config.debug.hide_exceptions = False
    logging.getLogger("yfinance").addHandler(logging.NullHandler())
    # Its shared SQLite cache can be corrupt or locked. A private one cannot.
    with contextlib.suppress(OSError):
        folder = tempfile.mkdtemp(prefix="cbvar-yfinance-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        yfinance.set_tz_cache_location(folder)
    return yfinance


@contextlib.contextmanager
def _asking(unknown: str) -> Iterator[Any]:
    yfinance = _yfinance()
    # yfinance keeps replies for good, errors among them.
    yfinance.data.YfData.cache_get.cache_clear()
    try:
        yield yfinance
    except Exception as error:
        raise YahooError(_cause(error, yfinance.exceptions, unknown)) from error


def _cause(error: Exception, kinds: Any, unknown: str) -> str:
    from curl_cffi.requests import exceptions as network

    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, kinds.YFRateLimitError) or status == 429:
        return "Yahoo is limiting requests from this address. Wait a few minutes and try again"
    if isinstance(error, kinds.YFTickerMissingError) or status == 404:
        return unknown
    if isinstance(error, network.Timeout | TimeoutError):
        return _TIMED_OUT
    if isinstance(error, json.JSONDecodeError | kinds.YFDataException | network.HTTPError):
        return "Yahoo sent an error page in place of data. Try again later"
    if isinstance(error, OSError):
        return "Yahoo cannot be reached. Check the connection and try again"
    return f"Yahoo's reply could not be understood ({type(error).__name__}). Try again later"
