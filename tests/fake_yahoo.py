"""Recorded replies for the real yfinance, in place of its HTTP session's."""

import json
import threading
from urllib.parse import unquote

from curl_cffi import requests

from cbvar.prices import yahoo, yahoo_cache

UNKNOWN = {"chart": {"result": None, "error": {"code": "Not Found", "description": "No data"}}}


class Unexpected(BaseException):
    """yfinance swallows every Exception."""


def reply(url, status, body):
    response = requests.Response()
    response.url, response.status_code, response.ok = url, status, status < 400
    response.content = (body if isinstance(body, str) else json.dumps(body)).encode()
    return response


class FakeYahoo:
    """`failure`, a function of the URL, answers in place of Yahoo's data when it is set."""

    def __init__(self, bodies, monkeypatch):
        self.bodies, self.matches, self.failure = bodies, [], None
        self.histories, self.urls, self.open = 0, [], threading.Event()
        self.open.set()
        monkeypatch.setattr(requests.Session, "request", self.request)
        monkeypatch.setattr(yahoo_cache, "_fetches", {})
        yahoo._yfinance().data.SingletonMeta._instances.clear()

    def request(self, method, url, params=None, **options):
        self.urls.append(url)
        if "fc.yahoo.com" in url:
            return reply(url, 404, "")
        if "getcrumb" in url:
            return reply(url, 200, "crumb")
        if "consent" in url:
            return reply(url, 200, "<html></html>")
        if "/v7/finance/quote" in url:
            return reply(url, 200, {"quoteResponse": {"result": [], "error": None}})
        self.open.wait(10)
        if self.failure:
            return self.failure(url)
        if "/v1/finance/search" in url:
            return reply(url, 200, {"quotes": self.matches})
        if "/v8/finance/chart/" in url:
            self.histories += "period1" in (params or {})
            body = self.bodies.get(unquote(url.rsplit("/", 1)[1]))
            return reply(url, 200, body) if body else reply(url, 404, UNKNOWN)
        if "/finance/" in url or "/ws/" in url:
            return reply(url, 404, {})
        raise Unexpected(url)

    def add(self, symbol, close, currency="KRW", zone="Asia/Seoul"):
        """A reply in the recorded form, with other prices; Seoul opens at midnight UTC."""
        body = json.loads(json.dumps(self.bodies["MSFT"]))
        result = body["chart"]["result"][0]
        result["meta"] |= {"symbol": symbol, "currency": currency, "exchangeTimezoneName": zone}
        result["timestamp"] = [int(day.timestamp()) for day in close.index]
        values = close.tolist()
        quote = dict.fromkeys(("open", "high", "low", "close"), values)
        quote["volume"] = [1] * len(values)
        result["indicators"] = {"quote": [quote], "adjclose": [{"adjclose": values}]}
        result.pop("events")
        self.bodies[symbol] = body
