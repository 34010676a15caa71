"""Random walks that stay evenly spread at every step.

This is array-RQMC (L'Ecuyer, Lécot and Tuffin 2008). At each step the walks are put in order of
where they stand, and take consecutive numbers of a golden-ratio sequence of normals, from a random
start. So each walk's step is normal whatever its past, while neighbours part evenly.
"""

import functools

import numpy as np
from numpy.typing import NDArray

# Consecutive Fibonacci numbers.
_STRIDE, _PERIOD = 46_368, 75_025
# A walk is one integer: its group, then its position, then its number. No two are equal, so every
# sorting routine gives the same order, and a seed the same walks.
_NUMBER_BITS, _FRACTION_BITS, _GROUP_BIT = 24, 16, 58


def steps(
    count: int, chances: tuple[float, ...], walks: int, seed: int
) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """Each walk's group, dealt by `chances`, and standard normal steps of shape (count, walks).

    Each group is evenly spread by itself, and the second half of the walks mirrors the first. A
    larger `count` only adds rows.
    """
    # RandomState's stream is frozen across NumPy versions, so a saved case keeps its answer.
    random = np.random.RandomState(seed)
    pairs = (walks + 1) // 2
    groups = np.searchsorted(np.cumsum(chances), (random.permutation(pairs) + 0.5) / pairs)
    whole = np.resize(_sequence(), _PERIOD + pairs)
    normals, shifts = whole.astype(np.float32) / 2**_FRACTION_BITS, whole << _NUMBER_BITS
    state = (groups.astype(np.int64) << _GROUP_BIT) + np.arange(pairs)
    drawn = np.empty((count, walks), dtype=np.float32)
    for row, start in zip(drawn, (random.random_sample(count) * _PERIOD).astype(int), strict=True):
        state.sort()
        row[state & (2**_NUMBER_BITS - 1)] = normals[start : start + pairs]
        np.negative(row[: walks - pairs], out=row[pairs:])
        state += shifts[start : start + pairs]
    return np.resize(groups, walks), drawn


@functools.cache
def _sequence() -> NDArray[np.int64]:
    from scipy.special import ndtri  # Here, so that importing cbvar does not load SciPy.

    levels = (np.arange(_PERIOD, dtype=np.int64) * _STRIDE % _PERIOD + 0.5) / _PERIOD
    return np.array(np.rint(ndtri(levels) * 2**_FRACTION_BITS), dtype=np.int64)
