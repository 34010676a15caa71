"""Prices as JSON: the form that case files and the Yahoo cache share."""

import datetime as dt
from typing import Self

import pydantic

from cbvar.errors import InputError
from cbvar.prices.periods import days_of
from cbvar.prices.series import Prices, Source, close_series


class PricesRecord(pydantic.BaseModel, extra="forbid", strict=True):
    name: str = pydantic.Field(max_length=300)
    source: Source
    currency: str = pydantic.Field(max_length=12)
    facts: list[str] = pydantic.Field(max_length=100)
    warnings: list[str] = pydantic.Field(max_length=100)
    dates: list[dt.date]
    closes: list[float]

    @classmethod
    def of(cls, prices: Prices) -> Self:
        return cls(
            name=prices.name,
            source=prices.source,
            currency=prices.currency,
            facts=list(prices.facts),
            warnings=list(prices.warnings),
            dates=days_of(prices.close).tolist(),
            closes=prices.close.tolist(),
        )

    def prices(self) -> Prices:
        if len(self.dates) != len(self.closes):
            raise InputError("The prices have unequal numbers of dates and closes.")
        close = close_series([day.isoformat() for day in self.dates], self.closes)
        notes = tuple(self.facts), tuple(self.warnings)
        return Prices(close, self.name, self.source, self.currency, *notes)
