"""One fetch for everyone who asks, and the last good copy for when Yahoo fails."""

import contextlib
import dataclasses
import datetime as dt
import os
import threading
import time
from concurrent.futures import Future
from pathlib import Path

import platformdirs
import pydantic

from cbvar.errors import InputError
from cbvar.prices import yahoo
from cbvar.prices.record import PricesRecord
from cbvar.prices.series import Prices
from cbvar.storage import read_file, write_atomically

FRESH_SECONDS = 15 * 60
MAX_IN_MEMORY = 32
MAX_ON_DISK = 200

_lock = threading.Lock()
_fetches: dict[str, tuple[float, "Future[Prices]"]] = {}


class _Copy(pydantic.BaseModel):
    fetched: dt.date
    prices: PricesRecord


def fetch_prices(text: str) -> Prices:
    symbol = yahoo.check_symbol(text)
    with _lock:
        fetch = _fetches.pop(symbol, None)
        if fetch is None or time.monotonic() - fetch[0] > FRESH_SECONDS:
            fetch = time.monotonic(), yahoo.in_background(lambda: _download_and_keep(symbol))
        _fetches[symbol] = fetch
        if len(_fetches) > MAX_IN_MEMORY:
            del _fetches[next(iter(_fetches))]
    try:
        return yahoo.wait_for(fetch[1])
    except InputError as error:
        with _lock:
            if _fetches.get(symbol) is fetch:
                del _fetches[symbol]
        if copy := _last_good_copy(symbol, error):
            return copy
        raise


def _path(symbol: str) -> Path:
    folder = os.environ.get("CBVAR_CACHE_DIR") or platformdirs.user_cache_dir("cbvar")
    # The prefix keeps symbols such as CON and PRN from naming a device on Windows.
    return Path(folder) / f"yahoo-{symbol}.json"


def _download_and_keep(symbol: str) -> Prices:
    prices = yahoo.download(symbol)
    path = _path(symbol)
    with contextlib.suppress(OSError, InputError):
        path.parent.mkdir(parents=True, exist_ok=True)
        copy = _Copy(fetched=dt.date.today(), prices=PricesRecord.of(prices))
        write_atomically(path, copy.model_dump_json().encode())
        copies = sorted(path.parent.glob("yahoo-*.json"), key=lambda each: each.stat().st_mtime)
        for old in copies[:-MAX_ON_DISK]:
            old.unlink()
    return prices


def _last_good_copy(symbol: str, failure: InputError) -> Prices | None:
    try:
        copy = _Copy.model_validate_json(read_file(_path(symbol)))
        prices = copy.prices.prices()
    except (InputError, pydantic.ValidationError):
        return None
    warning = f"These prices are a copy saved on {copy.fetched}. {failure}"
    return dataclasses.replace(prices, warnings=(warning, *prices.warnings))
