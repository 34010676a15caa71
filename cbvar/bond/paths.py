"""Follow a bond along daily share prices: what keeping it, and converting it today, come to."""

from collections.abc import Sequence

import numpy as np

from cbvar.bond.draws import Draws
from cbvar.bond.lattice import Valuation
from cbvar.bond.market import Market
from cbvar.bond.position import Ending, Fate, Position
from cbvar.bond.replay import Days, Standing
from cbvar.bond.terms import Bond
from cbvar.bond.walk import Walk
from cbvar.solver.inputs import Floats

__all__ = ["Ending", "Fate", "follow"]


def follow(
    bond: Bond,
    market: Market,
    valuation: Valuation,
    *,
    standing: Standing | None,
    days: Days,
    prices: Floats,
    stops: Sequence[int],
    default_rate: float,
    gap: float | None,
    seed: int,
) -> list[Ending]:
    """An ending for each of `stops`, which are rows of `days`. None depends on the others.

    `prices` has a row for each of `days`, the trading days after the decision date, and a column
    for each path. They know nothing of default, which comes at `default_rate`; until it does, a
    share grows faster by what it stands to lose. Cash grows at the market's rate, and shares are
    kept with their dividends reinvested.

    `valuation` must have kept its values up to the last stop. `gap` is ln(market price / model
    value); with None, a bond that is still alive is worth its model value.
    """
    offsets = (days - np.datetime64(market.as_of)).astype(int)
    rows = [range(offsets.size)[stop] for stop in stops]
    if not rows:
        return []
    offsets = offsets[: max(rows) + 1]
    draws = Draws(prices.shape[1], seed)
    position = Position(bond, market, valuation, draws, default_rate)
    walk = Walk(position, standing, days, prices, int(offsets[-1]))
    endings = {}
    for row, day in enumerate(offsets.tolist()):
        walk.go_to(row, day)
        if row in rows:
            endings[row] = position.ending(day, prices[row], gap)
    return [endings[row] for row in rows]
