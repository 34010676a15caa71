"""Whether Yahoo has applied the splits that it lists, told from the closes around each."""

import datetime as dt
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cbvar.formatting import money
from cbvar.prices.periods import days_of

# Closes on each side of a split, which give the stock's usual move and are searched for a jump.
_NEARBY = 60
# Odds of "not applied" against "applied". Changing closes takes more proof than leaving them.
_ODDS_TO_MEND, _ODDS_TO_TRUST = 1000.0, 0.01
# A daily move is taken for at least this, and for much more where too few closes show it.
_LEAST_MOVE, _UNKNOWN_MOVE, _FEWEST_MOVES = 0.01, 0.05, 10


@dataclass(frozen=True)
class Split:
    """`factor` new shares for each old one: below 1 in a reverse split."""

    day: dt.date
    factor: float

    def __str__(self) -> str:
        ratio = Fraction(self.factor).limit_denominator(100)
        if math.isclose(ratio, self.factor):
            return f"{ratio.numerator} for {ratio.denominator} on {self.day}"
        new, old = max(self.factor, 1), max(1 / self.factor, 1)
        return f"{new:g} for {old:g} on {self.day}"


def on_one_basis(
    close: "pd.Series[float]", splits: list[Split]
) -> tuple["pd.Series[float]", list[str]]:
    """The closes with each split applied that plainly was not, and warnings of what was found."""
    if not splits:
        return close, []
    mended, doubts = [], []
    for split in splits:
        if (at := _Moves(close, split).plain_jump()) is not None:
            mended.append(f"{split} ({_move(close, at)})")
            close = close / np.where(np.arange(len(close)) < at, split.factor, 1)
    for split in splits:
        if (at := _Moves(close, split).doubtful_move()) is not None:
            doubts.append(f"{split} ({_move(close, at)})")
    warnings = []
    if mended:
        warnings.append(
            f"Yahoo has not applied a split that it lists: {'; '.join(mended)}. cbvar divided the "
            "closes before each such jump by the split's factor."
        )
    if doubts:
        warnings.append(
            f"The closes leave open whether a split has been applied: {'; '.join(doubts)}. If it "
            "has not been applied, earlier closes are off by its factor: check them against "
            "another source if your window reaches back that far."
        )
    basis = (
        "The conversion price must allow for them"
        if warnings
        else "Yahoo restates past closes on today's share basis, and the conversion price must be "
        "on it too"
    )
    listed = "; ".join(map(str, splits))
    advice = f"Splits: {listed}. {basis}: divide it by the factor of each split since it was set."
    return close, [*warnings, advice]


def _move(close: "pd.Series[float]", at: int) -> str:
    if at == len(close):
        return "there is no close since"
    before, after = map(money, close.iloc[at - 1 : at + 1])
    return f"the close goes from {before} to {after} on {days_of(close)[at]}"


class _Moves:
    """The moves around a split. Each is known by the position of the close that ends it."""

    def __init__(self, close: "pd.Series[float]", split: Split) -> None:
        days = days_of(close)
        self.size = len(close)
        self.listed = int(np.searchsorted(days, np.datetime64(split.day)))
        self.ends = np.arange(max(1, self.listed - _NEARBY), min(self.size, self.listed + _NEARBY))
        closes = close.to_numpy()
        moves = np.log(closes[self.ends] / closes[self.ends - 1])
        # A move across a halt can be larger than a day's.
        spans = np.sqrt(np.maximum(1, np.busday_count(days[self.ends - 1], days[self.ends])))
        usual = _usual_move(moves / spans) * spans
        jump = -math.log(split.factor)
        self.odds = _odds(moves, jump, usual)
        self.undone = bool((_odds(moves, -jump, usual) >= _ODDS_TO_MEND).any())
        # yfinance moves a split that falls between two closes to the earlier one.
        self.adjacent = np.abs(self.ends - self.listed) <= 1

    def plain_jump(self) -> int | None:
        """A jump that another undoes is a few bad closes, and says nothing of all earlier ones."""
        jumps = self.ends[self.adjacent & (self.odds >= _ODDS_TO_MEND)]
        return int(jumps[0]) if len(jumps) == 1 and not self.undone else None

    def doubtful_move(self) -> int | None:
        if self.listed == self.size:
            return self.size
        if self.listed == 0:
            return None
        limits = np.where(self.adjacent, 1, _ODDS_TO_MEND)
        limits[self.ends == self.listed] = _ODDS_TO_TRUST
        doubtful = self.odds > limits
        if self.odds.max() >= _ODDS_TO_MEND:
            return int(self.ends[self.odds.argmax()])
        return self.listed if doubtful.any() else None


def _usual_move(moves: NDArray[np.float64]) -> float:
    """A standard deviation that neither a jump nor many unchanged closes distort."""
    if moves.size < _FEWEST_MOVES:
        return _UNKNOWN_MOVE
    # Four fifths of a normal variable's sizes are under 1.28 deviations.
    return max(_LEAST_MOVE, float(np.quantile(np.abs(moves), 0.8)) / 1.28)


def _odds(
    moves: NDArray[np.float64], jump: float, usual: NDArray[np.float64]
) -> NDArray[np.float64]:
    """How much likelier each move is with `jump` in it than without.

    Moves follow Student's t with four degrees of freedom, whose tails allow for a crash.
    """
    return ((4 + (moves / usual) ** 2) / (4 + ((moves - jump) / usual) ** 2)) ** 2.5
