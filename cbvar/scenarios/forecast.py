"""The forecast model: today's volatility fades to the long run's, and either may be wrong."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cbvar.errors import InputError
from cbvar.scenarios import walks
from cbvar.scenarios.mixture import LOGNORMAL, Mixture
from cbvar.scenarios.moves import WEEKS_A_YEAR, Moves, moves_of
from cbvar.solver.inputs import Floats, positive

FEWEST_MOVES = 10
MAX_STEPS = 20_000_000
# Keeps a price above 0 in single precision.
_LOWEST_LOG = -80.0

# The fitted constants: docs/forecast.md has the formulas.
_YEARLY = 1.1 * math.sqrt(52)
_USUAL_VOLATILITY, _USUAL_WEEKS = 0.33, 520
MIXTURE = Mixture((0.5, 1.0, 2.0), (1 / 6, 4 / 6, 1 / 6))


@dataclass(frozen=True)
class Forecast:
    """A yearly volatility that starts at `recent` and fades to `long`.

    The gap between their squares halves every `half_life` years. Each path keeps one of the
    mixture's multiples of that volatility. Growth is the price over its expected value: the
    caller adds the drift.
    """

    recent: float
    long: float
    half_life: float = 0.5
    mixture: Mixture = MIXTURE

    @classmethod
    def constant(cls, volatility: float) -> Self:
        """One lognormal."""
        volatility = positive("volatility", volatility)
        return cls(volatility, volatility, mixture=LOGNORMAL)

    def scaled(self, factor: float) -> Self:
        factor = positive("factor", factor)
        return dataclasses.replace(self, recent=self.recent * factor, long=self.long * factor)

    def volatility(self, years: float) -> float:
        """The mean, over the paths, of each one's yearly volatility in the next `years`.

        An option near the money is worth about this first moment times a constant, so it is the
        one for a lattice. The root of the mean variance would lean on the wildest paths.
        """
        years = max(years, 1e-9)
        return self.mixture.mean * self._deviation(years) / math.sqrt(years)

    def quantiles(self, years: ArrayLike, levels: ArrayLike) -> Floats:
        """The growth that is undercut with each chance in `levels`; shape (*years, *levels)."""
        spans, chances = np.asarray(years, np.float64), np.asarray(levels, np.float64)
        logs = [
            self.mixture.log_quantiles(chances.ravel(), self._deviation(span))
            for span in spans.flat
        ]
        growth = np.exp(logs).reshape(spans.shape + chances.shape)
        return np.where(chances <= 0, 0, np.where(chances >= 1, np.inf, growth))

    def growth(self, years: float, paths: int, seed: int) -> Floats:
        """Equally likely growths with a mean of 1, shape (paths,).

        Each is the mean of one slice of the distribution, so the seed sets their order alone.
        """
        means = self.mixture.slice_means(paths, self._deviation(years))
        return means[np.random.RandomState(seed).permutation(paths)]

    def paths(self, times: ArrayLike, paths: int, seed: int) -> Floats:
        """A martingale from 1, at rising `times` in years; shape (times, paths).

        Later times change no earlier row, and forecasts that share a seed share their luck.
        """
        variances = variance(self.recent, self.long, self.half_life, times)
        added = np.diff(variances, prepend=0)
        if not (added >= 0).all():
            raise InputError("times must rise from 0.")
        if added.size * paths > MAX_STEPS:
            raise InputError(
                f"{paths:,} paths of {added.size:,} days are over the limit of {MAX_STEPS:,} "
                "steps. Use fewer paths or a shorter horizon."
            )
        groups, steps = walks.steps(added.size, self.mixture.chances, paths, seed)
        multiples = np.array(self.mixture.multiples, dtype=np.float32)[groups]
        walk, drag = np.zeros(paths, np.float32), multiples / 2
        steps *= np.sqrt(added, dtype=np.float32)[:, None]
        # Row by row, in place and in single precision, the work stays in the processor's cache.
        for step, whole in zip(steps, variances.tolist(), strict=True):
            walk += step
            np.multiply(walk - whole * drag, multiples, out=step)
        np.maximum(steps, _LOWEST_LOG, out=steps)
        return np.exp(steps, out=steps).astype(np.float64)

    def _deviation(self, years: float) -> float:
        return math.sqrt(max(float(variance(self.recent, self.long, self.half_life, years)), 1e-18))


def variance(recent: ArrayLike, long: ArrayLike, half_life: float, years: ArrayLike) -> Floats:
    """The variance of the log price after `years`, at a multiple of 1."""
    fade, spans = math.log(2) / half_life, np.asarray(years, dtype=np.float64)
    early = -np.expm1(-fade * spans) / fade
    total: Floats = np.square(recent) * early + np.square(long) * (spans - early)
    return total


def fit(close: "pd.Series[float]", window_years: float) -> Forecast:
    """The forecast from all of `close`: daily, weekly or monthly prices by date, oldest first.

    The window only sets how fast the past fades: by half in half a window. 52 weeks are 1.0.
    """
    return fit_windows(close, [window_years])[0]


def fit_windows(close: "pd.Series[float]", windows_years: Iterable[float]) -> list[Forecast]:
    """`fit` for each of several windows, reading the history once."""
    moves = _enough_moves(close)
    long = float(_long_run(moves)[-1])
    sizes, ages = moves.sizes[moves.final], moves.ages[-1] - moves.ages[moves.final]
    forecasts = []
    for window in windows_years:
        half_life = positive("window", window) / 2
        weights = np.exp(-_weekly_fade(half_life) * ages)
        forecasts.append(
            Forecast(_YEARLY * float(weights @ sizes / weights.sum()), long, half_life)
        )
    return forecasts


def fit_each_date(close: "pd.Series[float]", window_years: float) -> tuple[Floats, Floats]:
    """`recent` and `long` of `fit` on the prices up to each close; NaN where they are too few."""
    moves = _enough_moves(close)
    recent = _YEARLY * moves.fading_mean(_weekly_fade(positive("window", window_years) / 2))
    seen = moves.running_sum(np.sign(moves.sizes))
    ready = (moves.latest >= 0) & (seen[moves.latest] >= FEWEST_MOVES)
    recent, long = np.where(ready, np.array([recent, _long_run(moves)])[:, moves.latest], np.nan)
    return recent, long


def _weekly_fade(half_life: float) -> float:
    return math.log(2) / (half_life * WEEKS_A_YEAR)


def _long_run(moves: Moves) -> Floats:
    own = _YEARLY * moves.running_sum(moves.sizes) / moves.running_sum(np.ones(moves.sizes.size))
    trust = moves.ages / (moves.ages + _USUAL_WEEKS)
    return own**trust * _USUAL_VOLATILITY ** (1 - trust)


def _enough_moves(close: "pd.Series[float]") -> Moves:
    moves = moves_of(close)
    seen = np.count_nonzero(moves.sizes[moves.final])
    if seen < FEWEST_MOVES:
        flat = close.size > FEWEST_MOVES and close.nunique() <= close.size / 2
        raise InputError(
            f"The history is too {'flat' if flat else 'short'} for the forecast: it needs "
            f"{FEWEST_MOVES} weeks (or months) in which the price moved, and has {seen}. Give a "
            "longer history, or use the levels model or a list of prices."
        )
    return moves
