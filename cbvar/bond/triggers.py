"""Rules that look back over many closes, as the rules on one price that act like them."""

import datetime as dt
import math

import numpy as np

from cbvar.bond.clauses import Counted, Refix, Revision, SoftCall
from cbvar.bond.replay import Flags
from cbvar.solver.inputs import Floats

TRADING_DAYS = 252


def watched_trigger(trigger: float, volatility: float) -> float:
    """A plain call's trigger, for an issuer that watches the price all day.

    The terms do not say whether any trade or only a close must reach it. The second acts like the
    first moved out by 0.58 daily deviations, and this is halfway.
    """
    return trigger * math.exp(0.29 * volatility / math.sqrt(TRADING_DAYS))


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
    shift = _overshoot(clause, missing, rate) * volatility / math.sqrt(TRADING_DAYS)
    shift = np.where(missing > passed, np.inf, np.where(missing == 0, -np.inf, shift))
    return clause.trigger * np.exp(shift if isinstance(clause, SoftCall) else -shift)


def _overshoot(clause: Counted, missing: Floats, rate: float | None) -> Floats:
    """How far past the trigger the price is taken to be, in daily deviations."""
    # Where a random walk stands, on average, when its count first fills: a fit to simulated walks,
    # from a single close to 30 in a row.
    first = (0.82 + 0.36 * (missing / clause.out_of) ** 2) * np.sqrt(np.maximum(missing - 0.75, 0))
    if rate is None:
        return first
    # A slow issuer also meets prices that have fallen back while the count is still full. This is
    # the mean of that quantile of a Brownian motion's recent past.
    usual = math.sqrt(2 / math.pi) * (np.sqrt(missing) - math.sqrt(clause.out_of - clause.days))
    slow = math.exp(-rate * clause.out_of / 2 / TRADING_DAYS)
    blend: Floats = slow * usual + (1 - slow) * first
    return blend


def revision_triggers(
    clause: Revision, triggers: Floats, times: Floats, volatility: float, rate: float, today: float
) -> Floats:
    """A revision's one-day `triggers`, for a slow issuer and a moneyness of `today`.

    The close that decides the count is half a window old, and strays from the last one. A cut gains
    more the deeper the price, so the straying costs as much as a deeper trigger. The age moves the
    trigger away from today's price. Both count as far as the issuer lets a whole window pass.
    """
    window, depth = (clause.out_of - 1) / TRADING_DAYS, -math.log(min(clause.trigger, 1))
    # The variance of any quantile of a Brownian motion's recent past, seen from its end.
    strays = (1 - 2 / math.pi) * window
    deeper = math.hypot(depth, volatility * math.sqrt(strays)) - depth
    since = np.maximum(times, max(window, 1 / TRADING_DAYS))
    lag = (window - strays) / 2 * (depth + math.log(max(today, 1e-200))) / since
    moved: Floats = triggers * np.exp(-math.exp(-rate * window) * (deeper + lag))
    return np.minimum(moved, 1)


def reference_lead(clause: Refix, moneyness: Floats, volatility: float) -> Floats:
    """A refixing's expected reference price, over the last close.

    The reference is the higher of that close and a mean of recent ones. The mean lags a fall since
    the last refixing, for which the moneyness stands in. The lag is fitted to simulated paths.
    """
    likely = 2 * volatility * math.sqrt(clause.months / 12)
    lag = -np.log(moneyness).clip(-likely, likely) * 0.14 / clause.months
    # Around that lag the mean strays by about one daily deviation, and only its upper side counts.
    upper_side = 0.4 * volatility / math.sqrt(TRADING_DAYS)
    lead: Floats = np.exp(lag / 2 + np.hypot(lag / 2, upper_side))
    return lead
