"""A stock's closes, with what is known about where they came from."""

import datetime as dt
import functools
import hashlib
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cbvar.errors import InputError, quote
from cbvar.fields import EARLIEST_DATE, LATEST_DATE
from cbvar.prices.periods import Frequency, frequency_of

Source = Literal["example", "file", "yahoo"]
LOWEST_PRICE, HIGHEST_PRICE = 1e-9, 1e12
_VENDOR_GAP = 0.005


@dataclass(frozen=True, eq=False)
class Prices:
    """Closes by date, oldest first, one a day at most. Treat `close` as read-only.

    `facts` say what was understood, `warnings` what to check, and `notes` is both. Equal contents
    compare equal, so that results can be cached by case.
    """

    close: "pd.Series[float]"
    name: str
    source: Source = "file"
    currency: str = ""
    facts: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        index = self.close.index
        if self.close.empty:
            raise InputError("There are no prices.")
        if not (index.is_monotonic_increasing and index.is_unique):
            raise InputError("The prices' dates must rise, with none repeated.")
        if self.first_date < EARLIEST_DATE or self.last_date > LATEST_DATE:
            raise InputError(f"Prices must date from {EARLIEST_DATE.year} to {LATEST_DATE.year}.")
        if not self.close.between(LOWEST_PRICE, HIGHEST_PRICE).all():
            raise InputError(f"Every close must be above 0 and at most {HIGHEST_PRICE:g}.")

    @property
    def notes(self) -> tuple[str, ...]:
        return self.facts + self.warnings

    @functools.cached_property
    def first_date(self) -> dt.date:
        return pd.DatetimeIndex(self.close.index)[0].date()

    @functools.cached_property
    def last_date(self) -> dt.date:
        return pd.DatetimeIndex(self.close.index)[-1].date()

    @functools.cached_property
    def frequency(self) -> Frequency | None:
        return frequency_of(self.close)

    def has_close(self, day: dt.date, close: float) -> bool:
        """To within what two vendors differ by."""
        return abs(float(self.close.get(pd.Timestamp(day), 0)) - close) <= _VENDOR_GAP * close

    @functools.cached_property
    def _identity(self) -> tuple[object, ...]:
        numbers = self.close.index.to_numpy("M8[D]").tobytes() + self.close.to_numpy().tobytes()
        labels = (self.name, self.source, self.currency, self.facts, self.warnings)
        return (hashlib.sha256(numbers).digest(), *labels)

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Prices) and self._identity == other._identity

    def __repr__(self) -> str:
        span = f"{self.first_date} to {self.last_date}"
        return f"<Prices {self.name!r}: {len(self.close):,} closes, {span}>"


def close_series(days: ArrayLike, closes: ArrayLike) -> "pd.Series[float]":
    index = pd.DatetimeIndex(np.asarray(days, dtype="M8[D]").astype("M8[us]"), name="date")
    return pd.Series(np.asarray(closes, dtype=np.float64), index=index, name="close")


def as_prices(given: "Prices | pd.Series[float]") -> Prices:
    """Prices from a Series by date, in any order and zone. Missing closes are left out."""
    if isinstance(given, Prices):
        return given
    if not isinstance(given, pd.Series) or pd.api.types.is_numeric_dtype(given.index):
        raise InputError("The prices must be what read_prices gives, or a Series by date.")
    try:
        days = pd.DatetimeIndex(given.index).tz_localize(None)
        close = close_series(days.to_numpy(), given.to_numpy(np.float64, na_value=np.nan))
    except (TypeError, ValueError):
        raise InputError("The prices must be a Series of numbers, indexed by date.") from None
    close = close[close.index.notna()].dropna().sort_index()
    return Prices(close, "Your prices" if given.name in (None, "close") else str(given.name)[:80])


def in_currency(prices: Prices, currency: str) -> Prices:
    """The same closes, with a name for their money. Its case matters: GBp is not GBP."""
    name = currency.strip()
    if len(name) > 12 or not name.isprintable():
        raise InputError(f"The currency must be a short name such as KRW, not {quote(currency)}.")
    return prices if name == prices.currency else replace(prices, currency=name)


def same_stock(one: Prices, other: Prices) -> bool:
    """Whether two series agree on nearly all of at least 20 shared dates."""
    ratios = (one.close / other.close).dropna()
    return len(ratios) >= 20 and bool(((ratios - 1).abs() < _VENDOR_GAP).mean() >= 0.9)
