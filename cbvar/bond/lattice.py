"""One lattice for every clause: explicit steps back from the bond's last day, a day at a time."""

import enum
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cbvar.bond.grid import Grid, Indices, conversion_levels
from cbvar.bond.market import Market
from cbvar.bond.replay import Standing
from cbvar.bond.rights import Rights
from cbvar.bond.rollback import roll_back
from cbvar.bond.schedule import Schedule, days_left, lay_out
from cbvar.bond.terms import Bond
from cbvar.errors import InputError
from cbvar.formatting import percent
from cbvar.solver.inputs import Floats, positive

_FEWEST_STEPS, _MOST_STEPS = 500, 11_000
# In passes over a row of nodes, each of which takes a microsecond or two.
_MOST_WORK = 350_000
# Past this σ√T the highest node overflows.
MAX_DEVIATION = 12
_MOST_KEPT = 25_000_000
# Kept values have seven digits. A smaller gain than this is a tie, and a tie goes to holding.
TIE = 1e-6


class Action(enum.IntEnum):
    HOLD = 0
    CONVERT = 1
    PUT = 2


@dataclass(frozen=True, eq=False)
class Valuation:
    """One bond's values, accrued interest included, and without a coupon paid on the same day.

    `value` is today's, `holding_on` is the same if the holder neither converts nor puts today, and
    `delta` is the value's slope in the share price. The methods take years from today, share
    prices and conversion prices (by default today's), which broadcast. Unless `may_put` says that
    its count is full, they leave the conditional put to later days.
    """

    value: float
    holding_on: float
    delta: float
    price: float
    bond: Bond
    schedule: Schedule
    grid: Grid
    _kept: NDArray[np.float32]

    def holding(
        self, years: ArrayLike, price: ArrayLike, conversion_price: ArrayLike | None = None
    ) -> Floats:
        """The value to a holder who neither converts nor puts on that day."""
        step, (price, strike) = self._step(years), self._prices(price, conversion_price)
        read = self.grid.reader(price, strike, step, step * self._kept[0].size)
        values: Floats = read(self._kept) * (self.bond.face * self.grid.scale[step])
        return values

    def values(
        self,
        years: ArrayLike,
        price: ArrayLike,
        conversion_price: ArrayLike | None = None,
        may_put: ArrayLike = False,
    ) -> Floats:
        holding, shares, put = self._choices(years, price, conversion_price, may_put)
        return np.maximum(np.maximum(holding, shares), put)

    def action(
        self,
        years: ArrayLike,
        price: ArrayLike,
        conversion_price: ArrayLike | None = None,
        may_put: ArrayLike = False,
    ) -> Indices:
        """The holder's best `Action`. Above the grid it is the one at its top."""
        price, conversion_price = self._prices(price, conversion_price)
        price = np.minimum(price, self.grid.nodes[-2] * conversion_price)
        holding, shares, put = self._choices(years, price, conversion_price, may_put)
        leaving = np.where(shares >= put, Action.CONVERT, Action.PUT)
        return np.where(np.maximum(shares, put) > holding * (1 + TIE), leaving, Action.HOLD)

    def converts_from(self, years: Floats) -> Floats:
        """The moneyness from which converting beats holding, by time and by `grid.levels`."""
        steps = self._step(years)
        parity = self.grid.nodes * (_at_the_money(self.bond) / self.bond.face / (1 + TIE))
        found = self._crossing(steps, np.broadcast_to(parity, (steps.size, parity.size)), -1)
        return np.where(self.schedule.convertible[steps, None], found, np.inf)

    def reaches(self, years: Floats, amounts: Floats) -> Floats:
        """The moneyness from which the bond, held or converted, is worth each time's amount."""
        steps = self._step(years)
        marks = (amounts * (1 - TIE) / self.bond.face / self.grid.scale[steps])[:, None]
        found = self._crossing(steps, np.broadcast_to(marks, (steps.size, self.grid.nodes.size)), 1)
        converted = np.where(self.schedule.convertible[steps], amounts, np.inf)
        return np.minimum(found, converted[:, None] / _at_the_money(self.bond))

    def _crossing(self, steps: Indices, marks: Floats, sign: int) -> Floats:
        """Where holding first passes `marks` (times, nodes), upward or downward by `sign`."""
        kept, nodes = self._kept[steps], self.grid.nodes
        passed = (np.greater if sign > 0 else np.less)(kept, marks[:, None].astype(np.float32))
        if not passed.any():
            return np.full(passed.shape[:2], np.inf)
        first = passed.argmax(axis=2)
        time, level = np.indices(first.shape)
        before, after = (kept[time, level, at] - marks[time, at] for at in (first - 1, first))
        with np.errstate(invalid="ignore", divide="ignore"):
            along = np.nan_to_num(before / (before - after)).clip(0, 1)
        found = (nodes[first - 1] + along * (nodes[first] - nodes[first - 1])) * (first > 0)
        return np.where(passed[time, level, first], found * self.grid.scale[steps, None], np.inf)

    def _choices(
        self,
        years: ArrayLike,
        price: ArrayLike,
        conversion_price: ArrayLike | None,
        may_put: ArrayLike,
    ) -> tuple[Floats, Floats, Floats]:
        step, (price, strike) = self._step(years), self._prices(price, conversion_price)
        shares = _at_the_money(self.bond) * self.schedule.convertible[step] * (price / strike)
        put = np.maximum(
            self.schedule.puts[step], self.schedule.soft_put[step] * np.asarray(may_put)
        )
        return self.holding(years, price, strike), shares, put

    def _prices(self, price: ArrayLike, strike: ArrayLike | None) -> tuple[Floats, Floats]:
        strike = self.bond.conversion_price if strike is None else strike
        return np.asarray(price, np.float64), np.asarray(strike, np.float64)

    def _step(self, years: ArrayLike) -> Indices:
        step = _nearest_step(self.schedule, years)
        if step.max(initial=0) >= len(self._kept):
            raise ValueError("These values were not kept: solve with a later keep_until.")
        return step


def solve(
    bond: Bond,
    market: Market,
    price: float,
    *,
    standing: Standing | None = None,
    keep_until: float = 0.0,
    steps: int | None = None,
) -> Valuation:
    """Value the bond at share price `price`, and keep the values of the next `keep_until` years.

    Without `standing`, no day has counted yet. With fewer `steps`, dates go to the nearest.
    """
    price, days = positive("price", price), days_left(bond, market.as_of)
    deviation = market.volatility * math.sqrt(days / 365)
    if deviation > MAX_DEVIATION:
        raise InputError(
            f"A volatility of {percent(market.volatility)} is too high to value "
            f"{days / 365:.1f} years."
        )
    levels = _levels(bond, price, deviation)
    if steps is None or not days:
        steps = _steps(bond, market, days, levels.size)
    schedule = lay_out(bond, market.as_of, steps)
    carry = market.rate - market.dividend_yield + market.hazard * market.stock_loss
    grid = Grid.around(
        levels,
        price / bond.conversion_price,
        schedule.due / _at_the_money(bond),
        deviation,
        carry * schedule.times,
    )
    shape = (int(_nearest_step(schedule, keep_until)) + 1, grid.levels.size, grid.nodes.size)
    if math.prod(shape) > _MOST_KEPT:
        raise InputError(f"A horizon of {keep_until:.1f} years is too long to follow this bond.")
    kept = np.empty(shape, dtype=np.float32)
    parity = _at_the_money(bond) * grid.nodes
    rights = Rights(bond, market, standing, schedule, grid, parity, price / bond.conversion_price)
    holding, values = roll_back(rights, kept)

    prices = price * np.exp([-grid.spacing, 0, grid.spacing])
    (lower, value, upper), (_, holding_on, _) = (
        _read_today(bond, grid, each, prices).tolist() for each in (values, holding)
    )
    shares = bond.shares * price
    value, holding_on = (
        shares if math.isclose(v, shares, rel_tol=1e-11) else v for v in (value, holding_on)
    )
    delta = (upper - lower) / float(prices[2] - prices[0])
    return Valuation(value, holding_on, delta, price, bond, schedule, grid, kept)


def _steps(bond: Bond, market: Market, days: int, levels: int) -> int:
    """One a day, or several for a short bond. Fewer, where that would take over a second."""
    passes = 2.0 + sum(map(bool, (bond.soft_call, bond.soft_put, bond.revision)))
    triggers = {call.trigger for call in bond.calls}
    passes += sum(1 + levels / 2 if trigger else 1 for trigger in triggers)
    affordable = int(_MOST_WORK / (passes * (3 + levels) * (4 if market.spread else 1)))
    if affordable < _FEWEST_STEPS / 2:
        raise InputError(f"The calls have {len(triggers):,} triggers (calls): too many to value.")
    return min(days * math.ceil(_FEWEST_STEPS / max(days, 1)), affordable, _MOST_STEPS)


def _levels(bond: Bond, price: float, deviation: float) -> Floats:
    current = bond.conversion_price
    if not bond.refix:
        return np.array([current])
    # Without a floor, as low as the share price is likely to go.
    reach = max(min(price, current) * math.exp(-3 * deviation - 0.1), current / 100)
    lowest = min(current, max(bond.refix.floor * bond.price_at_issue, reach))
    highest = max(current, bond.price_at_issue) if bond.refix.upward else current
    return conversion_levels(lowest, current, highest)


def _read_today(bond: Bond, grid: Grid, values: Floats, prices: Floats) -> Floats:
    return grid.reader(prices, np.asarray(bond.conversion_price), 0)(values)


def _at_the_money(bond: Bond) -> float:
    """Parity at a moneyness of 1: the face, unless the ratio was rounded."""
    return bond.shares * bond.conversion_price


def _nearest_step(schedule: Schedule, years: ArrayLike) -> Indices:
    steps = np.asarray(years) / (schedule.step_length or 1)
    nearest: Indices = np.rint(steps.clip(0, schedule.times.size - 1)).astype(np.intp)
    return nearest
