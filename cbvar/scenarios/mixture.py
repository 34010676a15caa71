"""Growth whose volatility is one of a few multiples of an estimate: a mixture of lognormals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cbvar.solver.inputs import Floats

_SCORES = np.linspace(-8.5, 8.5, 137)
_NEWTON_STEPS = 3


@dataclass(frozen=True)
class Mixture:
    """Each multiple's growth has a mean of 1. `deviation` is the log's, at a multiple of 1."""

    multiples: tuple[float, ...]
    chances: tuple[float, ...]

    @property
    def mean(self) -> float:
        return float(np.dot(self.multiples, self.chances))

    def chance_below(self, logs: Floats, deviation: ArrayLike) -> Floats:
        """The chance that log growth ends below each of `logs`."""
        widths = self._widths(deviation)
        return self._blend(logs / widths + widths / 2)

    def log_quantiles(self, levels: Floats, deviation: float) -> Floats:
        """The inverse of `chance_below`, by Newton's method between the points of a grid."""
        widths = self._widths(deviation)
        grid = np.sort((widths * (_SCORES - widths / 2)).ravel())
        chances = self.chance_below(grid, deviation)
        above = np.clip(np.searchsorted(chances, levels), 1, grid.size - 1)
        logs: Floats = np.interp(levels, chances, grid)
        for _ in range(_NEWTON_STEPS):
            scores = logs / widths + widths / 2
            density = self.chances @ (np.exp(-(scores**2) / 2) / widths) / np.sqrt(2 * np.pi)
            logs -= (self._blend(scores) - levels) / np.maximum(density, 1e-100)
            logs = np.clip(logs, grid[above - 1], grid[above])
        return logs

    def slice_means(self, slices: int, deviation: float) -> Floats:
        """The mean growth within each of `slices` equally likely slices, lowest first."""
        edges = self.log_quantiles(np.arange(1, slices) / slices, deviation)
        widths = self._widths(deviation)
        below = self._blend(edges / widths - widths / 2)
        means: Floats = np.maximum(slices * np.diff(below, prepend=0, append=1), 1e-100)
        return means

    def _widths(self, deviation: ArrayLike) -> Floats:
        widths: Floats = np.array(self.multiples)[:, None] * np.asarray(deviation, np.float64)
        return widths

    def _blend(self, scores: Floats) -> Floats:
        from scipy.special import ndtr  # Here, so that importing cbvar does not load SciPy.

        blend: Floats = np.array(self.chances) @ ndtr(scores)
        return blend


LOGNORMAL = Mixture((1.0,), (1.0,))
