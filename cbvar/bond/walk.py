"""The clauses, applied exactly along daily paths."""

import math

import numpy as np

from cbvar.bond.clauses import Counted
from cbvar.bond.grid import Indices
from cbvar.bond.position import Fate, Position
from cbvar.bond.replay import Days, Flags, Standing, reference
from cbvar.bond.schedule import days_left, lay_out
from cbvar.bond.triggers import watched_trigger
from cbvar.solver.inputs import Floats

# Enough trading days for a refixing's one-month mean.
_MONTH = 25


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
        full: Flags = self._total >= self.clause.days
        return full

    def add(self, price: Floats, conversion_price: Floats) -> None:
        day = self._days[self._oldest]
        self._total -= day
        day[:] = self.clause.counts(price, conversion_price)
        self._total += day
        self._oldest = (self._oldest + 1) % self.clause.out_of

    def restart(self, paths: Indices) -> None:
        self._days[:, paths], self._total[paths] = 0, 0


class Walk:
    """The clauses, one calendar day at a time. Between trading days the last close stands."""

    def __init__(
        self, position: Position, standing: Standing | None, days: Days, prices: Floats, until: int
    ) -> None:
        bond, market, valuation = position.bond, position.market, position.valuation
        self.position, self.standing, self.days, self.prices = position, standing, days, prices
        self.last, self.day = days_left(bond, market.as_of), 0
        self.schedule = schedule = lay_out(bond, market.as_of, self.last)
        paths = prices.shape[1]
        self.level = np.full(paths, valuation.grid.levels.searchsorted(bond.conversion_price))
        self.call_waits, self.revision_waits = position.draws.waits(), position.draws.waits()
        self.by_default = position.defaults.argsort()
        years = np.arange(min(until, self.last) + 1) / 365
        self.defaulted = position.defaults[self.by_default].searchsorted(years, "right").tolist()

        def reaches(amounts: Floats) -> Floats:
            amounts = amounts[: years.size]
            found = np.zeros((years.size, valuation.grid.levels.size))
            if (at := np.flatnonzero((amounts > 0) & (amounts < np.inf))).size:
                found[at] = valuation.reaches(years[at], amounts[at])
            return found

        # By day and conversion price, the moneyness at which each side changes its mind.
        self.converts_from = valuation.converts_from(years)
        self.may_convert = np.isfinite(self.converts_from.min(axis=1)).tolist()
        self.calls = [(trigger, paid, reaches(paid)) for trigger, paid in schedule.calls]
        self.soft_calls_from = reaches(schedule.soft_call)
        self.puts_below, self.soft_puts_below = reaches(schedule.puts), reaches(schedule.soft_put)

        def count(clause: Counted | None, counted: Flags | None) -> _Count | None:
            return _Count(clause, counted, paths) if clause else None

        self.call_count = count(bond.soft_call, standing.call if standing else None)
        self.put_count = count(bond.soft_put, standing.put if standing else None)
        revision = bond.revision if market.revision_rate else None
        self.revision_count = count(revision, standing.revision if standing else None)
        if self.last:
            self._call(0)
        else:
            position.end(np.arange(paths), 0, Fate.CALLED, schedule.due)

    def go_to(self, row: int, until: int) -> None:
        position, schedule, before = self.position, self.schedule, self.position.price
        for day in range(self.day + 1, min(until, self.last) + 1):
            if day == until:
                position.price = self.prices[row] * position.lead(day / 365)
            if self.defaulted[day] > self.defaulted[day - 1]:
                self._default(day)
            if day in schedule.refixings:
                self._refix(row, day)
            if day == self.last:
                self._finish(day)
                break
            if schedule.coupons[day]:
                position.pay(day, schedule.coupons[day])
            if day == until:
                self._count(day)
                self._force_conversion(day, before)
            self._call(day, fresh=day == until)
            self._choose(day)
        self.day = until

    def _default(self, day: int) -> None:
        position, market = self.position, self.position.market
        paths = self.by_default[self.defaulted[day - 1] : self.defaulted[day]]
        left = (1 - market.stock_loss) * self.schedule.convertible[day]
        recovered = market.recovery * position.bond.face
        position.end(paths[position.alive[paths]], day, Fate.DEFAULTED, recovered, left)

    def _finish(self, day: int) -> None:
        position, called = self.position, self.position.bond.called
        paths, fate = np.flatnonzero(position.alive), Fate.CALLED if called else Fate.MATURED
        converts = position.end(paths, day, fate, self.schedule.due, self.schedule.convertible[day])
        if not called:
            position.fate[paths[converts]] = Fate.CONVERTED

    def _refix(self, row: int, day: int) -> None:
        position, today = self.position, np.datetime64(self.position.market.as_of)
        bond, rows = position.bond, slice(max(row - _MONTH, 0), row)
        days = self.days[rows]
        closes = self.prices[rows] * position.lead((days - today).astype(int) / 365)[:, None]
        if row < _MONTH:
            known = self.standing
            past, real = (
                (known.days, known.closes) if known else ([today], [position.valuation.price])
            )
            days = np.concatenate([past, days])
            closes = np.vstack([np.outer(real, np.ones(closes.shape[1])), closes])
        if bond.refix:
            found = reference(days, closes, (today + day).item())
            position.conversion_price = bond.refix.reset(
                position.conversion_price, found, bond.price_at_issue
            )
        levels = position.valuation.grid.levels
        self.level = np.sqrt(levels[1:] * levels[:-1]).searchsorted(position.conversion_price)

    def _count(self, day: int) -> None:
        position, schedule = self.position, self.schedule
        if self.call_count and schedule.soft_call[day] < math.inf:
            self.call_count.add(position.price, position.conversion_price)
        if self.put_count and schedule.soft_put[day]:
            self.put_count.add(position.price, position.conversion_price)
        if self.revision_count:
            self.revision_count.add(position.price, position.conversion_price)
            may = (
                self.revision_count.full
                & position.alive
                & (position.price < position.conversion_price)
            )
            self.revision_waits -= may * (position.market.revision_rate * (day - self.day) / 365)
            if (paths := np.flatnonzero(self.revision_waits < 0)).size:
                position.conversion_price[paths] = position.price[paths]
                self.revision_waits[paths] = position.draws.next_waits(paths.size)
                for count in filter(None, (self.revision_count, self.put_count)):
                    count.restart(paths)

    def _force_conversion(self, day: int, before: Floats) -> None:
        """Under a call that needs no count, an issuer that calls at once acts between closes.

        The chance that the price touched a level between two closes is a Brownian bridge's.
        """
        position, market = self.position, self.position.market
        if market.call_rate is not None or not self.schedule.convertible[day]:
            return
        offers = [
            (watched_trigger(trigger, market.volatility), paid[day])
            for trigger, paid, _ in self.calls
            if max(paid[self.day], paid[day]) < math.inf
        ]
        if not offers:
            return
        paths = np.flatnonzero(position.alive)
        ratio = position.ratio(paths)
        level = np.min([np.maximum(trigger, paid / ratio) for trigger, paid in offers], axis=0)
        start, end = np.log(level / before[paths]), np.log(level / position.price[paths])
        variance = market.volatility**2 * (day - self.day) / 365
        missed = np.where(start > 0, -np.expm1(-2 * (start * end).clip(0) / variance), 1)
        with np.errstate(divide="ignore"):
            self.call_waits[paths] += np.log(missed)
        position.end(paths[self.call_waits[paths] < 0], day, Fate.CALLED, 0, 1)

    def _call(self, day: int, fresh: bool = True) -> None:
        position, rate = self.position, self.position.market.call_rate
        offers = [
            (position.price >= trigger, paid[day], worth)
            for trigger, paid, worth in self.calls
            if paid[day] < math.inf
        ]
        # An issuer that calls at once has done so on the day of the close that filled the count.
        due = fresh or rate is not None
        if self.call_count and due and (paid := self.schedule.soft_call[day]) < math.inf:
            offers.append((self.call_count.full, paid, self.soft_calls_from))
        for allowed, paid, worth in sorted(offers, key=lambda offer: offer[1]):
            paths = self._beyond(allowed & position.alive, worth[day])
            if rate is not None:
                self.call_waits[paths] -= rate / 365 if day else 0
                paths = paths[self.call_waits[paths] < 0]
            if paths.size:
                position.end(paths, day, Fate.CALLED, paid, self.schedule.convertible[day])

    def _choose(self, day: int) -> None:
        position, schedule = self.position, self.schedule
        if paid := schedule.puts[day]:
            position.end(
                self._beyond(position.alive, self.puts_below[day], above=False), day, Fate.PUT, paid
            )
        if self.put_count and (paid := schedule.soft_put[day]):
            may = self.put_count.full & position.alive
            if (paths := self._beyond(may, self.soft_puts_below[day], above=False)).size:
                position.end(paths, day, Fate.PUT, paid)
        if self.may_convert[day]:
            limits = self.converts_from[day]
            near = position.price >= limits.min() * position.conversion_price
            if (paths := self._beyond(near & position.alive, limits)).size:
                position.end(paths, day, Fate.CONVERTED, 0, 1)

    def _beyond(self, among: Flags, limits: Floats, *, above: bool = True) -> Indices:
        """The paths whose moneyness has reached their conversion price's limit, or has not."""
        position, paths = self.position, among.nonzero()[0]
        if not paths.size:
            return paths
        limit = limits[self.level[paths]] if limits.size > 1 else limits[0]
        found: Indices = paths[
            (position.price[paths] >= limit * position.conversion_price[paths]) == above
        ]
        return found
