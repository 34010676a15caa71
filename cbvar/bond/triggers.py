"""A count of days, as the one-day trigger that acts like it on the lattice."""

import datetime as dt
import math

import numpy as np

from cbvar.bond.clauses import Counted, SoftCall
from cbvar.bond.replay import Flags
from cbvar.solver.inputs import Floats

TRADING_DAYS = 252
# The mean of the highest that a Brownian motion gets in unit time, √(2/π).
_PEAK = 0.8


def one_day_triggers(
    clause: Counted,
    counted: Flags | None,
    as_of: dt.date,
    times: Floats,
    volatility: float,
    rate: float | None = None,
) -> Floats:
    """The moneyness beyond which the count is taken to be full, at each of `times`.

    `counted` flags the last trading days that met the trigger. They stay in the count until they
    leave its window. The right is used `rate` times a year, or at once.
    """
    dates = np.datetime64(as_of) + (times * 365 + 1e-6).astype("m8[D]")
    opens = max(getattr(clause, "start", as_of), as_of + dt.timedelta(days=1))
    # Past two windows nothing changes, and counting weekdays is slow.
    early = dates[: dates.searchsorted(np.datetime64(opens) + 2 * clause.out_of + 7)] + 1
    passed = np.full(times.size, clause.out_of)
    passed[: early.size] = np.busday_count(opens, early).clip(0, clause.out_of)
    kept = np.zeros(clause.out_of + 1)
    if counted is not None and counted.size:
        kept[:-1] = counted[::-1].cumsum()[::-1]
    missing = np.maximum(clause.days - kept[passed], 0)
    # By the time a count fills, the price has gone on past the trigger. An issuer that is slow
    # meets prices that have fallen back as well, while the count is still full.
    spare = (clause.out_of - clause.days) / TRADING_DAYS
    slow = 0 if rate is None else math.exp(-rate * spare)
    shift = _PEAK * volatility * (np.sqrt(missing / TRADING_DAYS) - slow * math.sqrt(spare))
    shift = np.where(missing > passed, np.inf, np.where(missing == 0, -np.inf, shift))
    return clause.trigger * np.exp(shift if isinstance(clause, SoftCall) else -shift)
