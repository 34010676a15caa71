"""The returns model: a window's returns, drawn again and again."""

import numpy as np
from numpy.typing import NDArray

from cbvar.errors import InputError
from cbvar.solver.inputs import Floats

MAX_DRAWS = 8_000_000


def centred_returns(closes: Floats) -> Floats:
    """Log returns along the last axis, without their mean: a trend compounds into nonsense."""
    returns: Floats = np.diff(np.log(closes))
    returns -= returns.mean(axis=-1, keepdims=True)
    return returns


def check_varies(closes: Floats) -> None:
    if closes.size < 3:
        raise InputError(f"The history is too short: returns need 3 closes, not {closes.size}.")
    if np.abs(centred_returns(closes)).max() < 1e-12:
        raise InputError("The history is flat: its returns never vary, so they show no risk.")


class Resampler:
    """Seeded draws of `periods` returns for each of `paths` scenarios.

    The draws are places in a window, not returns. So every window, date and shorter horizon sees
    the same luck, and curves over them are smooth.
    """

    def __init__(self, periods: int, paths: int, seed: int) -> None:
        if periods * paths > MAX_DRAWS:
            raise InputError(
                f"{paths:,} paths of {periods:,} periods are over the limit of {MAX_DRAWS:,} "
                "draws. Use fewer paths, or weekly or monthly prices."
            )
        # RandomState's stream is frozen across NumPy versions, so a saved case keeps its answer.
        self._places = np.random.RandomState(seed).random_sample((periods, paths))

    def _picks(self, size: int, periods: int | None = None) -> NDArray[np.intp]:
        return (self._places[:periods] * size).astype(np.intp)

    def growth(self, closes: Floats, periods: int | None = None) -> Floats:
        """Each path's last price over its mean, shape (paths,)."""
        returns = centred_returns(closes)
        return _mean_one(returns[self._picks(returns.size, periods)].sum(axis=0))

    def growth_by_period(self, closes: Floats, periods: NDArray[np.intp]) -> Floats:
        """`growth` after each of several numbers of periods, shape (periods, paths)."""
        returns = centred_returns(closes)
        return _mean_one(returns[self._picks(returns.size)].cumsum(axis=0)[periods - 1])

    def counts(self, size: int) -> Floats:
        """How often each path draws each of `size` returns, shape (size, paths)."""
        paths = self._places.shape[1]
        if size * paths > 2 * MAX_DRAWS:
            raise InputError(
                f"{paths:,} paths over a window of {size + 1:,} are over the limit of "
                f"{2 * MAX_DRAWS:,} for many windows at once. Use fewer paths or a shorter window."
            )
        cells = self._picks(size) * paths + np.arange(paths)
        counts = np.bincount(cells.ravel(), minlength=size * paths)
        return counts.reshape(size, paths).astype(np.float64)


def growth_of_windows(windows: Floats, counts: Floats) -> Floats:
    """`Resampler.growth` for each row of `windows`, in one product; shape (windows, paths)."""
    return _mean_one(centred_returns(windows) @ counts)


def _mean_one(logs: Floats) -> Floats:
    growth: Floats = np.exp(logs - logs.max(axis=-1, keepdims=True))
    growth /= growth.mean(axis=-1, keepdims=True)
    return growth
