"""The chance that the share price does not hold: defaults, the issuer's moves and the premium."""

import functools
import math
import statistics

import numpy as np

from cbvar.solver.inputs import Floats

_GOLDEN = (math.sqrt(5) - 1) / 2


class Draws:
    """Numbers for `paths` paths, spread evenly, so that a chance of 1% comes true on 1% of them."""

    def __init__(self, paths: int, seed: int) -> None:
        # RandomState's stream is frozen across NumPy versions. The second number keeps it apart
        # from the prices' stream of the same seed.
        self._random, self._paths = np.random.RandomState([seed, 1]), paths
        self._order = ((np.arange(paths) * _GOLDEN + self._random.random_sample()) % 1).argsort()

    def waits(self) -> Floats:
        """Each path's time until an event that comes once a year."""
        return -np.log((self._random.permutation(self._paths) + 0.5) / self._paths)

    def next_waits(self, count: int) -> Floats:
        return self._random.standard_exponential(count)

    def normals_beside(self, prices: Floats) -> Floats:
        """A standard normal for each price, such that neighbouring prices get far-apart ones."""
        normals = np.empty(prices.size)
        normals[prices.argsort()] = self._normals[: prices.size]
        return normals

    @functools.cached_property
    def _normals(self) -> Floats:
        return _quantiles(self._paths)[self._order.argsort()]


@functools.lru_cache(maxsize=4)
def _quantiles(count: int) -> Floats:
    normal = statistics.NormalDist()
    return np.array([normal.inv_cdf((rank + 0.5) / count) for rank in range(count)])
