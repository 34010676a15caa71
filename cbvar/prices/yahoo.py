"""Symbols and daily closes from Yahoo Finance."""

import math
import re
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import pandas as pd

from cbvar.errors import InputError, quote
from cbvar.prices.checks import all_warnings, describe
from cbvar.prices.series import Prices, close_series
from cbvar.prices.yahoo_requests import TIMED_OUT, YahooError, asking
from cbvar.prices.yahoo_splits import Split, on_one_basis

T = TypeVar("T")

DEADLINE_SECONDS = 14.0
_REQUEST_SECONDS = 8
_SYMBOL = re.compile(r"\^?[A-Z0-9][A-Z0-9.=&-]{0,19}")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
# New listings have a letter in fifth place, and preferred shares in sixth.
_KOREAN_CODE = re.compile(r"[0-9]{4}[0-9A-Z]{2}")
_SMALL_UNITS = {
    "GBp": "pence, not pounds",
    "ZAc": "cents, not rand",
    "ILA": "agorot, not shekels",
    "KWF": "fils, which are thousandths of a dinar",
}


def check_symbol(text: str) -> str:
    """The symbol in Yahoo's form. yfinance puts it into a URL as it is."""
    symbol = text.strip().upper()
    if not _SYMBOL.fullmatch(symbol) or ".." in symbol:
        raise InputError(f"{quote(text)} is not a Yahoo symbol, such as AAPL or 000660.KS.")
    if korean := korean_symbols(symbol):
        raise InputError(f"A Korean code needs its market: {' or '.join(korean)}.")
    return symbol


def korean_symbols(text: str) -> dict[str, str]:
    code = text.strip().upper()
    if not _KOREAN_CODE.fullmatch(code):
        return {}
    return {f"{code}.KS": "KOSPI", f"{code}.KQ": "KOSDAQ"}


def find_symbols(query: str) -> dict[str, str]:
    """Symbols that match a company's name, each with its name and exchange."""
    if not query.strip():
        raise InputError("Type a company's name or a symbol.")
    unknown = f"Yahoo knows no company like {quote(query)}. Try another name"
    return korean_symbols(query) or wait_for(in_background(lambda: _search(query.strip(), unknown)))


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
        raise YahooError(TIMED_OUT) from None


def download(name: str) -> Prices:
    """All daily closes of a symbol or an ISIN: adjusted for splits, but not for dividends."""
    symbol = _symbol_of(name) if _ISIN.fullmatch(name) else name
    unknown = f"Yahoo has no prices for the symbol {quote(symbol)}. Check its spelling and suffix"
    with asking(unknown) as yfinance:
        ticker = yfinance.Ticker(symbol)
        history = ticker.history(
            period="max", interval="1d", auto_adjust=False, keepna=True, timeout=_REQUEST_SECONDS
        )
        metadata = ticker.history_metadata
        currency = str(metadata.get("currency") or "")
        unfinished = _unfinished_day(metadata)
        # Dropping the zone keeps the exchange's own date; converting would move Asia's back a day.
        history.index = history.index.tz_localize(None).normalize()
        closes = history["Close"][~history.index.duplicated(keep="last")].sort_index()
        splits = [
            Split(day.date(), factor)
            for day, factor in history["Stock Splits"].items()
            if 0 < factor < math.inf and factor != 1
        ]
    missing = int((~(closes[closes.index != unfinished] > 0)).sum())
    closes = closes[closes > 0]
    # On the day of a split, only the unfinished bar shows whether it has been applied.
    close, warnings = on_one_basis(close_series(closes.index.to_numpy(), closes.to_numpy()), splits)
    facts = [f"Yahoo's daily closes for {symbol}, not adjusted for dividends."]
    if unfinished is not None and unfinished in close.index:
        close = close.drop(unfinished)
        facts.append(f"Left out today's unfinished bar ({unfinished:%Y-%m-%d}).")
    if missing:
        facts.append(f"Days left out for having no close: {missing:,}.")
    if close.empty:
        raise YahooError(unknown)
    facts += [describe(close), f"The currency is {currency or 'not stated'}."]
    warnings = [*_unit_warnings(currency), *warnings, *all_warnings(close)]
    return Prices(close, name, "yahoo", currency, tuple(facts), tuple(warnings))


def _symbol_of(isin: str) -> str:
    unknown = (
        f"Yahoo knows no stock with the ISIN {quote(isin)}. Give the stock's ISIN, not the bond's, "
        "or its symbol"
    )
    return next(iter(_search(isin, unknown)))


def _unit_warnings(currency: str) -> list[str]:
    if currency not in _SMALL_UNITS:
        return []
    return [
        f"Prices are in {currency}: {_SMALL_UNITS[currency]}. Give the conversion price, face and "
        f"redemption in {currency} too."
    ]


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


def _search(query: str, unknown: str) -> dict[str, str]:
    with asking(unknown) as yfinance:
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
