"""The clauses over the real prices: the conversion price so far, and where each count stands."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cbvar.bond.checks import check_terms
from cbvar.bond.clauses import Counted, Refix
from cbvar.bond.months import add_months
from cbvar.bond.terms import Bond
from cbvar.errors import InputError
from cbvar.prices.periods import Frequency, days_of, frequency_of
from cbvar.prices.series import Prices, as_prices
from cbvar.solver.inputs import Floats

Days = NDArray[np.datetime64]
Flags = NDArray[np.bool_]

# A listed change this near to a refixing date is that refixing, as the issuer worked it out.
_SAME_REFIXING = np.timedelta64(7, "D")


@dataclass(frozen=True, eq=False)
class Standing:
    """What the real prices have settled by the decision date.

    `call`, `put` and `revision` say of each of the clause's last `out_of` trading days, oldest
    first, whether it counted; each is empty without its clause. `closes` are those of the last 25
    trading days or fewer, on `days`, for the next refixing. `replayed` is the conversion price
    that the terms lead to. With `estimated`, the days between two prices were filled in.
    """

    call: Flags
    put: Flags
    revision: Flags
    days: Days
    closes: Floats
    replayed: float
    estimated: bool


def replay(bond: Bond, close: "pd.Series[float] | Prices") -> pd.DataFrame:
    """By date, from issue: `conversion_price`, `call_days`, `put_days` and `revision_days`.

    A count is how many of the clause's last `out_of` trading days met its trigger, and 0 without
    the clause. With weekly or monthly prices it is an estimate, from closes interpolated for the
    weekdays between, and `.attrs["estimated"]` is True.
    """
    series = as_prices(close).close
    check_terms(bond)
    dates = days_of(series)
    dates = dates[dates >= np.datetime64(bond.issue_date or dt.date.min)]
    if not dates.size:
        raise InputError(f"The prices end before the bond's issue on {bond.issue_date}.")
    days, closes, estimated = _trading_days(series)
    prices, rows = conversion_prices(bond, days, closes), days.searchsorted(dates)
    table = pd.DataFrame({"conversion_price": prices[rows]}, series.index[-dates.size :])
    clauses = {"call": bond.soft_call, "put": bond.soft_put, "revision": bond.revision}
    for name, clause in clauses.items():
        total = np.append(0, _counted(bond, clause, days, closes, prices).cumsum())
        span = clause.out_of if clause else 0
        table[f"{name}_days"] = total[rows + 1] - total[np.maximum(rows + 1 - span, 0)]
    table.attrs["estimated"] = estimated
    return table


def standing(bond: Bond, close: "pd.Series[float]") -> Standing:
    """`close` ends at the decision date."""
    days, closes, estimated = _trading_days(close)
    prices = conversion_prices(bond, days, closes)
    replayed = float(prices[-1])
    prices = _as_typed(bond, prices)

    def recent(clause: Counted | None) -> Flags:
        if clause is None:
            return np.zeros(0, dtype=bool)
        flags = _counted(bond, clause, days, closes, prices)[-clause.out_of :]
        return np.pad(flags, (clause.out_of - flags.size, 0))

    call, put, revision = map(recent, (bond.soft_call, bond.soft_put, bond.revision))
    return Standing(call, put, revision, days[-25:], closes[-25:], replayed, estimated)


def steps(bond: Bond, close: "pd.Series[float]") -> tuple[Days, Floats]:
    """The first day and each day of a new conversion price, with that price. The last is typed."""
    days, closes, _ = _trading_days(close)
    prices = _as_typed(bond, conversion_prices(bond, days, closes))
    new = np.append(True, prices[1:] != prices[:-1])
    return days[new], prices[new]


def _as_typed(bond: Bond, prices: Floats) -> Floats:
    """The typed conversion price holds since the last change."""
    earlier = np.flatnonzero(prices != prices[-1])
    prices[earlier[-1] + 1 if earlier.size else 0 :] = bond.conversion_price
    return prices


def conversion_prices(bond: Bond, days: Days, closes: Floats) -> Floats:
    """The price in force on each day, from the listed changes and the refixings."""
    if not (bond.conversion_prices or bond.refix):
        return np.full(days.size, bond.conversion_price)
    events: dict[np.datetime64, float | None] = {
        np.datetime64(change.date): change.price for change in bond.conversion_prices
    }
    if bond.refix:
        listed = np.array(list(events), dtype="M8[D]")
        end = min(days[-1].item() + dt.timedelta(days=1), bond.maturity_date or dt.date.max)
        for day in np.array(bond.refix.dates(bond.issue("refixing"), end), dtype="M8[D]"):
            if day > days[0] and not (abs(listed - day) <= _SAME_REFIXING).any():
                events[day] = None
    prices, price = np.full(days.size, bond.price_at_issue), bond.price_at_issue
    for day, typed in sorted(events.items()):
        if typed is None and bond.refix:
            found = reference(days, closes, dt.date.fromisoformat(str(day)))
            typed = bond.refix.reset(price, found, bond.price_at_issue)
        prices[days.searchsorted(day) :] = price = typed or price
    return prices


def reference(days: Days, closes: Floats, refixing: dt.date) -> Any:
    """The reference price of a refixing, from the closes before its day, as filings take them.

    `closes` may have a column for each of many paths.
    """
    eve = refixing - dt.timedelta(days=1)
    edges = np.array([add_months(eve, -1), eve - dt.timedelta(days=7), eve], dtype="M8[D]")
    month, week, end = days.searchsorted(edges, "right")
    means = (closes[min(start, end - 1) : end].mean(axis=0) for start in (month, week))
    return Refix.reference(next(means), next(means), closes[end - 1])


def _trading_days(close: "pd.Series[float]") -> tuple[Days, Floats, bool]:
    dates, closes = days_of(close), np.asarray(close, np.float64)
    if frequency_of(close) is Frequency.DAILY:
        return dates, closes, False
    days = np.arange(dates[0], dates[-1] + 1)
    days = np.union1d(days[np.is_busday(days)], dates)
    return days, np.interp(days.astype(np.int64), dates.astype(np.int64), closes), True


def _counted(
    bond: Bond, clause: Counted | None, days: Days, closes: Floats, prices: Floats
) -> Flags:
    if clause is None:
        return np.zeros(days.size, dtype=bool)
    start = getattr(clause, "start", bond.issue_date or dt.date.min)
    flags: Flags = clause.counts(closes, prices) & (days >= np.datetime64(start))
    return flags
