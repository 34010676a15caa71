"""The reader against pandas, at ten times the rows and the columns, and on a swollen page."""

import contextlib
import functools
import io
from collections.abc import Iterator

import numpy as np
import pandas as pd

import cbvar
from benchmarks.measure import Result, against, peak_bytes, seconds


def _file(rows: int, step: str, columns: list[str]) -> bytes:
    closes = 100 * np.exp(np.random.RandomState(0).normal(0, 0.001, rows).cumsum())
    dates = pd.date_range("1750-01-01", periods=rows, freq=step, name="Date")
    return pd.DataFrame(dict.fromkeys(columns, closes.round(2)), dates).to_csv().encode()


def _pandas(data: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(data), parse_dates=["Date"])


def _refuse(data: bytes) -> None:
    with contextlib.suppress(cbvar.InputError):
        cbvar.read_prices(data)
        raise AssertionError("The page was read.")


def run() -> Iterator[Result]:
    for columns in (["Close"], ["Open", "High", "Low", "Close", "Volume"]):
        data = _file(100_000, "D", columns)
        ours, theirs = (seconds(functools.partial(f, data)) for f in (cbvar.read_prices, _pandas))
        what = f"100,000 rows of {len(columns) + 1} columns, over pandas.read_csv"
        yield Result(what, ours / theirs, "×", against(ours, theirs), at_most=5)
    # A million days do not fit the calendar, so both files are hourly.
    small, large = (
        functools.partial(cbvar.read_prices, _file(rows, "h", ["Close"])) for rows in (10**5, 10**6)
    )
    short, long = seconds(small), seconds(large, 3)
    yield Result("Ten times the rows, time", long / short, "×", against(long, short), at_most=12)
    less, more = peak_bytes(small), peak_bytes(large)
    detail = f"({more / 1e6:.0f} MB against {less / 1e6:.0f} MB)"
    yield Result("Ten times the rows, memory", more / less, "×", detail, at_most=12)
    narrow, wide = (
        seconds(functools.partial(cbvar.read_prices, _file(10, "D", names), select="S7"), 3)
        for names in ([f"S{at}" for at in range(count)] for count in (200, 2000))
    )
    yield Result("Ten times the columns", wide / narrow, "×", against(wide, narrow), at_most=12)
    page = b"<table>" + (b"<tr>" + b"<td colspan=100 rowspan=100>1</td>" * 100) * 160
    refusal = seconds(functools.partial(_refuse, page))
    yield Result("Refusing 545 KB of merged HTML cells", refusal * 1000, " ms", at_most=1000)
