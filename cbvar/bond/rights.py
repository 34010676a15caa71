"""The issuer's and the holder's rights, each as what it does to one step of the lattice.

Amounts are in the grid's units: money over `grid.scale[step]`, so that parity never changes.
"""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cbvar.bond.clauses import Counted, Refix, Revision, SoftCall, SoftPut
from cbvar.bond.grid import Grid
from cbvar.bond.layers import ALL, Layer
from cbvar.bond.market import Market
from cbvar.bond.replay import Flags, Standing
from cbvar.bond.schedule import Schedule
from cbvar.bond.terms import Bond
from cbvar.bond.triggers import one_day_triggers, reference_lead, revision_triggers, watched_trigger
from cbvar.solver.inputs import Floats

Right = Callable[[Layer, int], None]


@dataclass(frozen=True)
class Rights:
    bond: Bond
    market: Market
    standing: Standing | None
    schedule: Schedule
    grid: Grid
    parity: Floats
    moneyness: float

    def issuers(self) -> Iterator[Right]:
        if self.bond.revision and self.market.revision_rate:
            yield self._revision(self.bond.revision)
        if self.market.call_rate == 0:
            return
        for trigger, prices in self.schedule.calls:
            yield self._call_above(trigger, prices) if trigger else self._call(prices)
        if self.bond.soft_call:
            yield self._soft_call(self.bond.soft_call)

    def soft_put(self, clause: SoftPut) -> Right:
        counted = self.standing.put if self.standing else None
        triggers = self._triggers(clause, counted)
        beyond, edge, weight = self.grid.region(triggers, above=False)
        prices = self._amounts(self.schedule.soft_put)

        def use(layer: Layer, step: int) -> None:
            if price := prices[step]:
                layer.lift(price, (ALL, beyond[step]), cash=True)
                layer.lift(price, (ALL, edge[step]), weight[step], cash=True)

        return use

    def refix(self, clause: Refix, layer: Layer, step: int) -> None:
        current = self.grid.levels[:, None]
        moneyness = self.grid.nodes * self.grid.scale[step]
        prices = current * moneyness
        reference = prices * reference_lead(clause, moneyness, self.market.volatility)
        reset = clause.reset(current, reference, self.bond.price_at_issue)
        layer.replace(self.grid.reader(prices, reset, step))

    def _soft_call(self, clause: SoftCall) -> Right:
        counted = self.standing.call if self.standing else None
        triggers = self._triggers(clause, counted, self.market.call_rate)
        return self._triggered_call(self.schedule.soft_call, triggers)

    def _call_above(self, trigger: float, prices: Floats) -> Right:
        """A trigger that is a share price is another moneyness at each conversion price."""
        watched = np.full(prices.size, watched_trigger(trigger, self.market.volatility))
        watched[0] = trigger
        calls = [
            self._triggered_call(prices, watched / level, slice(row, row + 1))
            for row, level in enumerate(self.grid.levels)
        ]

        def use(layer: Layer, step: int) -> None:
            if prices[step] < math.inf:
                for call in calls:
                    call(layer, step)

        return use

    def _triggered_call(self, amounts: Floats, triggers: Floats, rows: slice = ALL) -> Right:
        chances, prices = self._chances(self.market.call_rate), self._amounts(amounts)
        beyond, edge, weight = self.grid.region(triggers, above=True, chance=chances[-1])
        convertible, parity = self.schedule.convertible.tolist(), self.parity.tolist()

        @functools.lru_cache(maxsize=4)
        def ceiling(first: int, least: float, converts: bool) -> Floats:
            """Whole rows compare faster than their parts."""
            paid = np.maximum(self.parity * converts, least)
            paid[:first] = np.inf
            return paid if least else np.tile(paid, (self.grid.levels[rows].size, 1))

        def use(layer: Layer, step: int) -> None:
            price, node, converts = prices[step], edge[step], convertible[step]
            if price < math.inf and chances[step]:
                # Where the shares are worth more, the price has no say, and the ceiling is reused.
                in_shares = converts and parity[node] >= price
                least = 0.0 if in_shares else price
                layer.cap(ceiling(beyond[step].start, least, converts), rows, chances[step])
                if step:
                    layer.cap(parity[node] if in_shares else price, (rows, node), weight[step])

        return use

    def _call(self, amounts: Floats) -> Right:
        chances, prices = self._chances(self.market.call_rate), self._amounts(amounts)
        convertible = self.schedule.convertible.tolist()
        # Where parity meets the call price the value has a kink, which falls between nodes.
        _, edge, weight = self.grid.region(
            amounts * self.grid.nodes[0] / self.parity[0], above=True
        )

        def use(layer: Layer, step: int) -> None:
            if prices[step] == math.inf or not chances[step]:
                return
            if not convertible[step]:
                layer.cap(prices[step], part=chances[step])
                return
            if step and self.market.call_rate is None:
                layer.cap(self.parity[edge[step]], (ALL, edge[step]), weight[step])
            layer.cap(np.maximum(self.parity, prices[step]), part=chances[step])

        return use

    def _revision(self, clause: Revision) -> Right:
        """A cut to the share price brings the moneyness back to 1."""
        rate, counted = self.market.revision_rate, self.standing.revision if self.standing else None
        chance = self._chances(rate)[-1]
        triggers = revision_triggers(
            clause,
            self._triggers(clause, counted, rate),
            self.schedule.times,
            self.market.volatility,
            rate,
            self.moneyness,
        )
        beyond, edge, weight = self.grid.region(triggers, above=False, chance=chance)
        steps = np.arange(triggers.size)
        below, along = (each.tolist() for each in self.grid.between(np.ones(steps.size), steps))

        def use(layer: Layer, step: int) -> None:
            def revised(values: Floats) -> Floats:
                cut = values[:, below[step] : below[step] + 2] @ (1 - along[step], along[step])
                values[:, beyond[step]] += chance * (cut[:, None] - values[:, beyond[step]])
                values[:, edge[step]] += weight[step] * (cut - values[:, edge[step]])
                return values

            if step:
                layer.replace(revised)

        return use

    def _triggers(
        self, clause: Counted, counted: Flags | None, rate: float | None = None
    ) -> Floats:
        market, times = self.market, self.schedule.times
        return one_day_triggers(clause, counted, market.as_of, times, market.volatility, rate)

    def _chances(self, rate: float | None) -> list[float]:
        """That the issuer acts in each step. No time passes before step 0."""
        times = self.schedule.times
        if rate is None:
            return [1.0] * times.size
        return [0.0, *(-np.expm1(-rate * np.diff(times))).tolist()]

    def _amounts(self, money: Floats) -> list[float]:
        amounts: list[float] = (money / self.grid.scale).tolist()
        return amounts
