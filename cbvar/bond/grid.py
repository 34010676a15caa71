"""The lattice's nodes: moneyness (share price over conversion price) by conversion price."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cbvar.solver.inputs import Floats

Indices = NDArray[np.intp]

_DEVIATIONS = 4
_MOST_NODES = 500
# The chance of leaving a node in one step. Nearer 1, the nodes are closer, but values swing more.
_MOVING = 0.5
_LEVEL_SPACING, _MOST_LEVELS = 0.06, 12
# Farther from the money than this factor, a value is a straight line in the price.
_FARTHEST = 1e9


class Region(NamedTuple):
    """By step: the nodes beyond a trigger, the last node short of it, and that node's weight."""

    beyond: list[slice]
    edge: list[int]
    weight: list[float]


@dataclass(frozen=True)
class Grid:
    """Nodes evenly spaced in log moneyness. They depend on no clause, so that none adds noise.

    The nodes drift with the forward price, which keeps the chances valid at any volatility, and
    slip back by whole nodes, which keeps them near the money at any drift. At a step they stand
    at `nodes * scale[step]`. `levels` are the conversion prices, in rising order.
    """

    levels: Floats
    nodes: Floats
    spacing: float
    chances: Floats
    scale: Floats
    slips: list[int]

    @classmethod
    def around(
        cls, levels: Floats, today: float, redeemed: float, deviation: float, drifts: Floats
    ) -> Self:
        """A grid with a node at moneyness `today`, which spans the money and `redeemed`.

        `deviation` is that of the log price at the last step; `drifts` is its growth by step.
        """
        start = math.log(min(max(today, 1 / _FARTHEST), _FARTHEST))
        spanned = (start, 0, math.log(redeemed))
        reach, drift = _DEVIATIONS * deviation + 0.01, float(drifts[-1].clip(-1, 1))
        low = min(spanned) - reach + min(drift, 0)
        high = max(spanned) + reach + max(drift, 0) + min(deviation**2 / 2, 5)
        variance = deviation**2 / max(drifts.size - 1, 1)
        spacing = max(math.sqrt(variance / _MOVING), (high - low) / _MOST_NODES)
        ranks = np.arange(math.floor((low - start) / spacing) - 1, (high - start) / spacing + 2)
        moving = variance / spacing**2
        up = moving / (1 + math.exp(spacing))
        slipped = np.rint(drifts / spacing)
        return cls(
            levels,
            np.exp(start + spacing * ranks),
            spacing,
            np.array([moving - up, 1 - moving, up]),
            np.exp(drifts - slipped * spacing),
            np.diff(slipped).astype(int).tolist(),
        )

    def rank(self, moneyness: Floats, step: Indices | int | slice) -> Floats:
        """Where `moneyness` falls among the step's nodes, as a fractional index."""
        lowest = self.nodes[0] * self.scale[step]
        ranks: Floats = np.log(np.maximum(moneyness, 1e-200) / lowest) / self.spacing
        return ranks

    def between(self, moneyness: Floats, step: Indices | int) -> tuple[Indices, Floats]:
        """The node below, and the weight of the next, for a line that goes on past both ends."""
        below = self.rank(moneyness, step).clip(0, self.nodes.size - 2).astype(np.intp)
        ratio = moneyness / (self.nodes[below] * self.scale[step])
        return below, (ratio - 1) / math.expm1(self.spacing)

    def reader(
        self,
        price: Floats,
        conversion_price: Floats,
        step: Indices | int,
        offset: Indices | int = 0,
    ) -> Callable[[NDArray[Any]], Floats]:
        """What interpolates a step's values, which start at `offset` in a longer table."""
        below, along = self.between(price / conversion_price, step)
        below, size = below + offset, self.nodes.size

        def row(values: NDArray[Any], at: Indices) -> Floats:
            lower = values.take(at)
            found: Floats = lower + along * (values.take(at + 1) - lower)
            return found

        if self.levels.size == 1:
            return lambda values: row(values, below)
        place = np.interp(conversion_price, self.levels, np.arange(self.levels.size))
        level = np.minimum(place.astype(np.intp), self.levels.size - 2)
        at, up = below + level * size, place - level
        return lambda values: (1 - up) * row(values, at) + up * row(values, at + size)

    def region(self, triggers: Floats, *, above: bool, chance: float = 1) -> Region:
        """Where a right holds that is used with `chance` in each step.

        A trigger falls between nodes. The weight on the last node short of it makes a value that
        is straight near the trigger meet its target exactly there, and not at the next node.
        """
        last = self.nodes.size - 1
        ranks = self.rank(triggers, slice(None))
        ranks = (ranks if above else last - ranks) + (1 - chance) / 2
        edges = np.ceil(ranks.clip(-1, last + 1) - 1e-9) - 1
        short = (ranks - edges).clip(1e-12, 1)
        leak = (1 - short) * (1 - chance * (1 + self.chances[1]) / 2)
        weights = np.where(edges < 0, 0, chance * leak / (short + leak))
        counts = (edges.clip(-1, last) + 1).astype(int).tolist()
        runs = [slice(n, None) if above else slice(last + 1 - n) for n in range(last + 2)]
        beyond, edges = [runs[count] for count in counts], edges if above else last - edges
        return Region(beyond, edges.clip(0, last).astype(int).tolist(), weights.tolist())


def conversion_levels(lowest: float, current: float, highest: float) -> Floats:
    """Conversion prices from `lowest` to `highest`, with `current` among them."""
    spacing = max(_LEVEL_SPACING, math.log(highest / lowest) / _MOST_LEVELS)

    def run(start: float, end: float) -> Floats:
        count = math.ceil(math.log(end / start) / spacing - 1e-6)
        return start * (end / start) ** (np.arange(count) / max(count, 1))

    return np.concatenate([run(lowest, current), run(current, highest), [highest]])
