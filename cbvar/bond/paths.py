"""Follow a bond along daily share prices: what keeping it, and converting it today, come to."""

import enum
import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cbvar.bond.clauses import Counted
from cbvar.bond.draws import Draws
from cbvar.bond.grid import Indices
from cbvar.bond.lattice import Valuation
from cbvar.bond.market import Market
from cbvar.bond.premium import market_prices
from cbvar.bond.replay import Days, Flags, Standing, reference
from cbvar.bond.schedule import days_left, lay_out
from cbvar.bond.terms import Bond
from cbvar.solver.inputs import Floats

# Enough trading days for a refixing's one-month mean.
_MONTH = 25


class Fate(enum.IntEnum):
    """A bond that is converted because it was called counts as called."""

    ALIVE = 0
    CONVERTED = 1
    CALLED = 2
    PUT = 3
    MATURED = 4
    DEFAULTED = 5


class Ending(NamedTuple):
    """One bond's worth at a horizon on each path, if it is kept today (h) or converted (v)."""

    keep: Floats
    convert: Floats
    fate: NDArray[np.int8]


def follow(
    bond: Bond,
    market: Market,
    valuation: Valuation,
    *,
    standing: Standing | None,
    days: Days,
    prices: Floats,
    stops: Sequence[int],
    default_rate: float,
    gap: float | None,
    seed: int,
) -> list[Ending]:
    """An ending for each of `stops`, which are rows of `days`. None depends on the others.

    `prices` has a row for each of `days`, the trading days after the decision date, and a column
    for each path. They know nothing of default, which comes at `default_rate`; until it does, a
    share grows faster by what it stands to lose. Cash grows at the market's rate, and shares are
    kept with their dividends reinvested.

    `valuation` must have kept its values up to the last stop. `gap` is ln(market price / model
    value); with None, a bond that is still alive is worth its model value.
    """
    offsets = (days - np.datetime64(market.as_of)).astype(int)
    rows = [range(offsets.size)[stop] for stop in stops]
    if not rows:
        return []
    offsets = offsets[: max(rows) + 1]
    draws = Draws(prices.shape[1], seed)
    holding = _Holding(bond, market, valuation, draws, default_rate)
    walk = _Walk(holding, standing, days, prices, int(offsets[-1]))
    endings = {}
    for row, day in enumerate(offsets.tolist()):
        walk.go_to(row, day)
        if row in rows:
            endings[row] = holding.ending(day, prices[row], gap)
    return [endings[row] for row in rows]


class _Holding:
    """What one kept bond has become on each path."""

    def __init__(
        self, bond: Bond, market: Market, valuation: Valuation, draws: Draws, default_rate: float
    ) -> None:
        self.bond, self.market, self.valuation, self.draws = bond, market, valuation, draws
        waits = draws.waits()
        self.defaults = waits / default_rate if default_rate else np.full(waits.size, np.inf)
        self.survivors_lead = default_rate * market.stock_loss
        self.price = np.full(waits.size, valuation.price)
        self.conversion_price = np.full(waits.size, bond.conversion_price)
        self.alive = np.ones(waits.size, dtype=bool)
        self.fate = np.zeros(waits.size, dtype=np.int8)
        # Both as of today: they grow at the rate of interest, and by the dividends.
        self.cash, self.shares = np.zeros((2, waits.size))

    def lead(self, years: Floats | float) -> Floats:
        """A surviving share's price over the given one. It stops growing once none survives."""
        lead: Floats = np.exp(self.survivors_lead * np.minimum(years, self._last_default))
        return lead

    def ratio(self, paths: Indices) -> Floats:
        return self.bond.shares * self.bond.conversion_price / self.conversion_price[paths]

    def pay(self, day: int, amount: float) -> None:
        self.cash += self.alive * (amount * math.exp(-self.market.rate * day / 365))

    def end(self, paths: Indices, day: int, fate: Fate, cash: float, part: float = 0) -> Flags:
        """Pay the better of `cash` and shares worth `part` of their price; True for the shares."""
        ratio = self.ratio(paths)
        converts = ratio * self.price[paths] * part > cash
        self.shares[paths] = converts * ratio * math.exp(-self.market.dividend_yield * day / 365)
        self.cash[paths] += ~converts * (cash * math.exp(-self.market.rate * day / 365))
        self.alive[paths], self.fate[paths] = False, fate
        return converts

    def ending(self, day: int, prices: Floats, gap: float | None) -> Ending:
        market, years = self.market, day / 365
        share = prices * self.lead(np.minimum(self.defaults, years))
        share *= math.exp(market.dividend_yield * years)
        share[self.defaults <= years] *= 1 - market.stock_loss
        keep = self.cash * math.exp(market.rate * years) + self.shares * share
        if (alive := np.flatnonzero(self.alive)).size:
            price, conversion_price = self.price[alive], self.conversion_price[alive]
            values = self.valuation.values(years, price, conversion_price)
            if gap is not None:
                parity = self.ratio(alive) * price
                normals = self.draws.normals_beside(price)
                values = market_prices(self.bond, market, day, values, parity, gap, normals)
            keep[alive] += values
        return Ending(keep, self.bond.shares * share, self.fate.copy())

    @functools.cached_property
    def _last_default(self) -> float:
        return float(self.defaults.max())


class _Count:
    """On how many of a clause's last trading days each path met its trigger."""

    def __init__(self, clause: Counted, counted: Flags | None, paths: int) -> None:
        self.clause, self._oldest = clause, 0
        self._days = np.zeros((clause.out_of, paths), dtype=np.uint8)
        if counted is not None and counted.size:
            self._days[:] = counted[:, None]
        self._total = self._days.sum(axis=0, dtype=np.uint8)

    @property
    def full(self) -> Flags:
        return self._total >= self.clause.days

    def add(self, price: Floats, conversion_price: Floats) -> None:
        day = self._days[self._oldest]
        self._total -= day
        day[:] = self.clause.counts(price, conversion_price)
        self._total += day
        self._oldest = (self._oldest + 1) % self.clause.out_of

    def restart(self, paths: Indices) -> None:
        self._days[:, paths], self._total[paths] = 0, 0


class _Walk:
    """The clauses, one calendar day at a time. Between trading days the last close stands."""

    def __init__(
        self, holding: _Holding, standing: Standing | None, days: Days, prices: Floats, until: int
    ) -> None:
        bond, market, valuation = holding.bond, holding.market, holding.valuation
        self.holding, self.standing, self.days, self.prices = holding, standing, days, prices
        self.last, self.day = days_left(bond, market.as_of), 0
        self.schedule = schedule = lay_out(bond, market.as_of, self.last)
        paths = prices.shape[1]
        self.level = np.full(paths, valuation.grid.levels.searchsorted(bond.conversion_price))
        self.call_waits, self.revision_waits = holding.draws.waits(), holding.draws.waits()
        self.by_default = holding.defaults.argsort()
        years = np.arange(min(until, self.last) + 1) / 365
        self.defaulted = holding.defaults[self.by_default].searchsorted(years, "right").tolist()

        def reaches(amounts: Floats) -> Floats:
            amounts = amounts[: years.size]
            found = np.zeros((years.size, valuation.grid.levels.size))
            if (at := np.flatnonzero((amounts > 0) & (amounts < np.inf))).size:
                found[at] = valuation.reaches(years[at], amounts[at])
            return found

        # By day and conversion price, the moneyness at which each side changes its mind.
        self.converts_from = valuation.converts_from(years)
        self.may_convert = np.isfinite(self.converts_from).any(axis=1).tolist()
        self.calls = [(trigger, paid, reaches(paid)) for trigger, paid in schedule.calls]
        self.soft_calls_from = reaches(schedule.soft_call)
        self.puts_below, self.soft_puts_below = reaches(schedule.puts), reaches(schedule.soft_put)

        def count(clause: Counted | None, counted: Flags | None) -> _Count | None:
            return _Count(clause, counted, paths) if clause else None

        self.call_count = count(bond.soft_call, standing and standing.call)
        self.put_count = count(bond.soft_put, standing and standing.put)
        revision = bond.revision if market.revision_rate else None
        self.revision_count = count(revision, standing and standing.revision)
        if self.last:
            self._call(0)
        else:
            holding.end(np.arange(paths), 0, Fate.CALLED, schedule.due)

    def go_to(self, row: int, until: int) -> None:
        holding, schedule = self.holding, self.schedule
        for day in range(self.day + 1, min(until, self.last) + 1):
            if day == until:
                holding.price = self.prices[row] * holding.lead(day / 365)
            if self.defaulted[day] > self.defaulted[day - 1]:
                self._default(day)
            if day in schedule.refixings:
                self._refix(row, day)
            if day == self.last:
                self._finish(day)
                break
            if schedule.coupons[day]:
                holding.pay(day, schedule.coupons[day])
            if day == until:
                self._count(day)
            self._call(day)
            self._choose(day)
        self.day = until

    def _default(self, day: int) -> None:
        holding, market = self.holding, self.holding.market
        paths = self.by_default[self.defaulted[day - 1] : self.defaulted[day]]
        left = (1 - market.stock_loss) * self.schedule.convertible[day]
        recovered = market.recovery * holding.bond.face
        holding.end(paths[holding.alive[paths]], day, Fate.DEFAULTED, recovered, left)

    def _finish(self, day: int) -> None:
        holding, called = self.holding, self.holding.bond.called
        paths, fate = np.flatnonzero(holding.alive), Fate.CALLED if called else Fate.MATURED
        converts = holding.end(paths, day, fate, self.schedule.due, self.schedule.convertible[day])
        if not called:
            holding.fate[paths[converts]] = Fate.CONVERTED

    def _refix(self, row: int, day: int) -> None:
        holding, today = self.holding, np.datetime64(self.holding.market.as_of)
        bond, rows = holding.bond, slice(max(row - _MONTH, 0), row)
        days = self.days[rows]
        closes = self.prices[rows] * holding.lead((days - today).astype(int) / 365)[:, None]
        if row < _MONTH:
            known = self.standing
            past, real = (
                (known.days, known.closes) if known else ([today], [holding.valuation.price])
            )
            days = np.concatenate([past, days])
            closes = np.vstack([np.outer(real, np.ones(closes.shape[1])), closes])
        if bond.refix:
            found = reference(days, closes, (today + day).item())
            holding.conversion_price = bond.refix.reset(
                holding.conversion_price, found, bond.price_at_issue
            )
        levels = holding.valuation.grid.levels
        self.level = np.sqrt(levels[1:] * levels[:-1]).searchsorted(holding.conversion_price)

    def _count(self, day: int) -> None:
        holding, schedule = self.holding, self.schedule
        if self.call_count and schedule.soft_call[day] < math.inf:
            self.call_count.add(holding.price, holding.conversion_price)
        if self.put_count and schedule.soft_put[day]:
            self.put_count.add(holding.price, holding.conversion_price)
        if self.revision_count:
            self.revision_count.add(holding.price, holding.conversion_price)
            may = (
                self.revision_count.full
                & holding.alive
                & (holding.price < holding.conversion_price)
            )
            self.revision_waits -= may * (holding.market.revision_rate * (day - self.day) / 365)
            if (paths := np.flatnonzero(self.revision_waits < 0)).size:
                holding.conversion_price[paths] = holding.price[paths]
                self.revision_waits[paths] = holding.draws.next_waits(paths.size)
                for count in filter(None, (self.revision_count, self.put_count)):
                    count.restart(paths)

    def _call(self, day: int) -> None:
        holding, rate = self.holding, self.holding.market.call_rate
        offers = [
            (holding.price >= trigger, paid[day], worth)
            for trigger, paid, worth in self.calls
            if paid[day] < math.inf
        ]
        if self.call_count and (paid := self.schedule.soft_call[day]) < math.inf:
            offers.append((self.call_count.full, paid, self.soft_calls_from))
        for allowed, paid, worth in sorted(offers, key=lambda offer: offer[1]):
            paths = self._beyond(allowed & holding.alive, worth[day])
            if rate is not None:
                self.call_waits[paths] -= rate / 365 if day else 0
                paths = paths[self.call_waits[paths] < 0]
            if paths.size:
                holding.end(paths, day, Fate.CALLED, paid, self.schedule.convertible[day])

    def _choose(self, day: int) -> None:
        holding, schedule = self.holding, self.schedule
        if paid := schedule.puts[day]:
            holding.end(
                self._beyond(holding.alive, self.puts_below[day], above=False), day, Fate.PUT, paid
            )
        if self.put_count and (paid := schedule.soft_put[day]):
            may = self.put_count.full & holding.alive
            if (paths := self._beyond(may, self.soft_puts_below[day], above=False)).size:
                holding.end(paths, day, Fate.PUT, paid)
        if self.may_convert[day]:
            limits = self.converts_from[day]
            near = holding.price >= limits.min() * holding.conversion_price
            if (paths := self._beyond(near & holding.alive, limits)).size:
                holding.end(paths, day, Fate.CONVERTED, 0, 1)

    def _beyond(self, among: Flags, limits: Floats, *, above: bool = True) -> Indices:
        """The paths whose moneyness has reached their conversion price's limit, or has not."""
        holding, paths = self.holding, among.nonzero()[0]
        if not paths.size:
            return paths
        limit = limits[self.level[paths]] if limits.size > 1 else limits[0]
        found: Indices = paths[
            (holding.price[paths] >= limit * holding.conversion_price[paths]) == above
        ]
        return found
