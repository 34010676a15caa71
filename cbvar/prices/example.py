"""The simulated stock of the built-in example."""

import functools

import numpy as np

from cbvar.prices.checks import describe
from cbvar.prices.series import Prices, close_series

_SEED = 18_613
_VOLATILITY = 0.45
_LAST_CLOSE = 78.0


@functools.cache
def example_prices() -> Prices:
    """Ten years of a geometric random walk. Links to the example rely on it never changing."""
    days = np.arange("2016-01-04", "2026-01-01", dtype="M8[D]")
    days = days[np.is_busday(days)]
    # RandomState's stream is frozen across NumPy versions; Generator's is not.
    path = np.random.RandomState(_SEED).normal(0, _VOLATILITY / 252**0.5, days.size).cumsum()
    close = close_series(days, np.round(_LAST_CLOSE * np.exp(path - path[-1]), 2))
    facts = ("Simulated by a seeded random walk: this is no real company.", describe(close))
    return Prices(close, "Simulated example", "example", "USD", facts)
