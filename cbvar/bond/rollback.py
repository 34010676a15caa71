"""The lattice's steps back from the bond's last day: default, the issuer, and then the holder."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cbvar.bond.layers import Layer, SplitLayer
from cbvar.bond.market import Market
from cbvar.bond.rights import Rights
from cbvar.solver.inputs import Floats


def roll_back(rights: Rights, kept: NDArray[np.float32]) -> tuple[Floats, Floats]:
    """Today's values before and after the holder's choice. The earlier steps' go into `kept`."""
    bond, schedule, grid, parity = rights.bond, rights.schedule, rights.grid, rights.parity
    layer, on_default = _last_layer(rights), _on_default(rights)
    issuers = list(rights.issuers())
    soft_put = bond.soft_put and rights.soft_put(bond.soft_put)
    coupons, puts = ((each / grid.scale).tolist() for each in (schedule.coupons, schedule.puts))
    convertible, last = [*schedule.convertible.tolist(), False], len(coupons) - 1
    # Whole rows compare faster than one row spread over many.
    shares = np.tile(parity, (grid.levels.size, 1))
    for step in range(last, -1, -1):
        if step < last:
            layer.step_back(grid.slips[step])
            if on_default:
                layer.pay(on_default(step))
            for right in issuers:
                right(layer, step)
        if step < len(kept):
            np.multiply(layer.values, 1 / bond.face, out=kept[step], casting="same_kind")
            if not step:
                holding = layer.values.copy()
        if puts[step]:
            layer.choose(puts[step], cash=True)
        if soft_put:
            soft_put(layer, step)
        if convertible[step]:
            (layer.lift if convertible[step + 1] else layer.choose)(shares, cash=False)
        if coupons[step]:
            layer.pay(coupons[step])
        if bond.refix and step in schedule.refixings:
            rights.refix(bond.refix, layer, step)
    return holding, layer.values


def _last_layer(rights: Rights) -> Layer:
    market, grid, step = rights.market, rights.grid, rights.schedule.step_length
    values = np.full((grid.levels.size, grid.nodes.size), rights.schedule.due / grid.scale[-1])
    discount = math.exp(-_leak(market) * step)
    if market.spread:
        return SplitLayer(grid, values, discount, -math.expm1(-market.spread * step))
    return Layer(grid, values, discount)


def _on_default(rights: Rights) -> Callable[[int], Floats | float] | None:
    """What a default within the next step pays, weighted by its chance."""
    market, step = rights.market, rights.schedule.step_length
    if not market.hazard:
        return None
    recovered = market.recovery * rights.bond.face * annuity(market.rate + market.hazard, step)
    cash = (market.hazard * recovered / rights.grid.scale).tolist()
    left = market.hazard * (1 - market.stock_loss) * annuity(_leak(market), step) * rights.parity
    in_shares = (rights.schedule.convertible & (market.stock_loss < 1)).tolist()
    return lambda at: np.maximum(left, cash[at]) if in_shares[at] else cash[at]


def annuity(rate: float, years: float) -> float:
    """What 1 a year, paid continuously for `years`, is worth at `rate`."""
    return -math.expm1(-rate * years) / rate if rate else years


def _leak(market: Market) -> float:
    """The rate at which shares that a surviving bond will convert into lose value to its holder."""
    return market.dividend_yield + market.hazard * (1 - market.stock_loss)
