"""The scenarios' conversion values beside the bond's payoff, and their order statistics."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from cbvar.errors import InputError
from cbvar.solver.inputs import (
    TOLERANCE,
    Floats,
    Risk,
    allowed_shortfalls,
    below,
    excess,
    positive,
    vector,
)


class Outcomes:
    """Equally likely conversion values (the paper's m·s_i) and the payoff of holding (b).

    Each question costs O(n), by selection. `RankedOutcomes` sorts once for many questions.
    """

    def __init__(self, values: ArrayLike, hold: float) -> None:
        self.values = vector("values", values)
        self.hold = positive("hold", hold)
        self.size = self.values.size
        # A NaN fails the first test and an infinity the second, without a pass of their own.
        if not self.values.min() >= 0:
            raise InputError("values must be finite and not negative.")
        self.mean = float(self.values.sum()) / self.size
        if self.mean == math.inf:
            raise InputError("values must be finite.")

    def ranked(self, rank: int) -> float:
        """The value with `rank` others before it; infinite past the last, where nothing binds."""
        return float(self._split_at(rank)[rank]) if rank < self.size else math.inf

    def count_below(self, limit: float) -> int:
        return int(np.count_nonzero(self.values < limit))

    def _split_at(self, rank: int) -> Floats:
        return np.partition(self.values, rank)

    def tail_mean(self, alpha: float) -> float:
        """The mean of the worst α, the boundary value weighted fractionally."""
        size = max(self.size * alpha, 1.0)
        whole = min(int(size), self.size - 1)
        values = self._split_at(whole)
        return float(values[:whole].sum() + (size - whole) * values[whole]) / size

    def critical(self, alpha: float, risk: Risk) -> float:
        """q: the one conversion value whose payoff must reach the floor."""
        if risk is Risk.CVAR:
            return self.tail_mean(alpha)
        return self.ranked(allowed_shortfalls(self.size, alpha))

    def slope(self, value: float) -> int:
        """Whether converting at this value gains (1), loses (−1) or changes nothing (0)."""
        return int(below(self.hold, value)) - int(below(value, self.hold))

    def payoff(self, weight: float, value: float) -> float:
        return self.hold + weight * (value - self.hold)

    def payoffs(self, weight: float) -> Floats:
        return self.hold + weight * (self.values - self.hold)

    def shortfall_limit(self, weight: float, beta: float) -> float:
        """The conversion value under which a scenario is a shortfall at this weight."""
        gap = excess(beta)
        if weight == 0:
            return math.inf if gap > 0 else -math.inf
        return self.hold * (1 + ((gap - TOLERANCE * beta) / weight if gap else -TOLERANCE))

    def shortfalls(self, weight: float, beta: float) -> int:
        return self.count_below(self.shortfall_limit(weight, beta))


class RankedOutcomes(Outcomes):
    @functools.cached_property
    def ascending(self) -> Floats:
        return np.sort(self.values)

    @functools.cached_property
    def distinct(self) -> tuple[Floats, Floats]:
        """Each value once, ascending, and the part of the scenarios below each, ending with 1."""
        values, first = np.unique(self.ascending, return_index=True)
        return values, np.append(first, self.size) / self.size

    def count_below(self, limit: float) -> int:
        return int(self.ascending.searchsorted(limit))

    def _split_at(self, rank: int) -> Floats:
        return self.ascending
