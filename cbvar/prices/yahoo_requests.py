"""Calling yfinance, and saying plainly why a call failed."""

import atexit
import contextlib
import functools
import json
import logging
import shutil
import tempfile
import threading
from collections.abc import Iterator
from typing import Any

from cbvar.errors import InputError

TIMED_OUT = "Yahoo did not answer in time. Check the connection and try again"
_ERROR_PAGE = "Yahoo sent an error page in place of data"
# What Yahoo answers for a symbol that it lacks, or that has no prices.
_NO_SUCH_SYMBOL = (400, 404, 422)


class YahooError(InputError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}, or upload a price file.")


class _LastReply(threading.local):
    """The HTTP status of this thread's last request for data, if that was Yahoo's failure."""

    failure: int | None = None


_last_reply = _LastReply()


@contextlib.contextmanager
def asking(unknown: str) -> Iterator[Any]:
    """yfinance, with its errors put into words. `unknown` is for when Yahoo lacks the thing."""
    yfinance = _yfinance()
    yfinance.data.YfData(session=_session())
    # yfinance keeps replies for good, errors among them.
    yfinance.data.YfData.cache_get.cache_clear()
    _last_reply.failure = None
    try:
        yield yfinance
    except Exception as error:
        raise YahooError(_cause(error, yfinance.exceptions, unknown)) from error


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


@functools.cache
def _session() -> Any:
    """yfinance reads any reply in JSON as data, so that a 401 or a 500 looks like no prices."""
    from curl_cffi import requests

    class Session(requests.Session[requests.Response]):
        def request(self, method: Any, url: str, *more: Any, **options: Any) -> Any:
            reply = super().request(method, url, *more, **options)
            chart, status = "/finance/chart/" in url, reply.status_code
            if chart or "/finance/search" in url:
                answered = status < 400 or (chart and status in _NO_SUCH_SYMBOL)
                _last_reply.failure = None if answered else status
            return reply

    return Session(impersonate="chrome")


def _cause(error: Exception, kinds: Any, unknown: str) -> str:
    from curl_cffi.requests import exceptions as network

    status = _last_reply.failure or getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, kinds.YFRateLimitError) or status == 429:
        return "Yahoo is limiting requests from this address. Wait a few minutes and try again"
    if status in (401, 403):
        return f"Yahoo refused the request (HTTP {status}). Try again later or from another network"
    if _last_reply.failure:
        return f"{_ERROR_PAGE} (HTTP {status}). Try again later"
    if isinstance(error, kinds.YFTickerMissingError) or status == 404:
        return unknown
    if isinstance(error, network.Timeout | TimeoutError):
        return TIMED_OUT
    if isinstance(error, json.JSONDecodeError | kinds.YFDataException | network.HTTPError):
        return f"{_ERROR_PAGE}. Try again later"
    if isinstance(error, OSError):
        return "Yahoo cannot be reached. Check the connection and try again"
    return f"Yahoo's reply could not be understood ({type(error).__name__}). Try again later"
