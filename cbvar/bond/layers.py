"""The values at one step of the lattice, and the few things that can be done to them."""

import math
from collections.abc import Callable

import numpy as np

from cbvar.bond.grid import Grid
from cbvar.bond.replay import Flags
from cbvar.solver.inputs import Floats

Nodes = slice | tuple[slice, slice | int]
ALL = slice(None)


class Layer:
    """`values` has a row for each conversion price and a column for each node."""

    def __init__(self, grid: Grid, values: Floats, discount: float) -> None:
        self.grid, self.values, self.discount = grid, values, discount
        self._kernel = grid.chances * discount
        self._ends = slice(None, None, grid.nodes.size - 1)

    def step_back(self, slip: int) -> None:
        later = self.values
        if slip:
            later = _slipped(later, slip, self.grid.spacing)
        self.values = np.correlate(later.ravel(), self._kernel, "same").reshape(later.shape)
        # At the ends the value is straight in the price, so its mean is itself.
        ends = later[:, self._ends]
        self.values[:, self._ends] = ends if self.discount == 1 else self.discount * ends

    def pay(self, amount: Floats | float) -> None:
        self.values += amount

    def replace(self, rule: Callable[[Floats], Floats]) -> None:
        """Apply a linear rule."""
        self.values = rule(self.values)

    def lift(
        self, target: Floats | float, nodes: Nodes = ALL, part: float = 1, *, cash: bool
    ) -> None:
        """Close `part` of the way up to `target`, which is paid in `cash` or else in shares."""
        values = self.values if nodes is ALL else self.values[nodes]
        if part == 1:
            np.maximum(values, target, out=values)
        else:
            np.maximum(values, values + part * (target - values), out=values)

    def choose(self, target: Floats | float, *, cash: bool) -> None:
        """Use a right that lapses after this step."""
        self.lift(target, cash=cash)

    def cap(self, target: Floats | float, nodes: Nodes = ALL, part: float = 1) -> None:
        """Close `part` of the way down to `target`."""
        values = self.values if nodes is ALL else self.values[nodes]
        if part == 1:
            np.minimum(values, target, out=values)
        elif values.ndim == 1:  # One node's few values are quicker without NumPy.
            values[:] = [v + part * (target - v) if v > target else v for v in values.tolist()]
        else:
            np.minimum(values, values + part * (target - values), out=values)


class SplitLayer(Layer):
    """Tsiveriotis and Fernandes: what will be paid in cash loses `credit` more in each step.

    An issuer that calls has the money, so a call's price bears no credit risk.
    """

    def __init__(self, grid: Grid, values: Floats, discount: float, credit: float) -> None:
        super().__init__(grid, values, discount)
        self._cash, self._credit = Layer(grid, values.copy(), discount), credit

    def step_back(self, slip: int) -> None:
        super().step_back(slip)
        self._cash.step_back(slip)
        lost = self._credit * self._cash.values
        self.values -= lost
        self._cash.values -= lost

    def pay(self, amount: Floats | float) -> None:
        super().pay(amount)
        self._cash.pay(amount)

    def replace(self, rule: Callable[[Floats], Floats]) -> None:
        super().replace(rule)
        self._cash.replace(rule)

    def lift(
        self, target: Floats | float, nodes: Nodes = ALL, part: float = 1, *, cash: bool
    ) -> None:
        self._settle(self.values[nodes] < target, target if cash else 0, nodes, part)
        super().lift(target, nodes, part, cash=cash)

    def choose(self, target: Floats | float, *, cash: bool) -> None:
        # A node stands for a span of prices. Splitting the one at the kink stops the cash part
        # from swinging with the number of steps.
        gain = target - self.values
        span = np.maximum(np.abs(np.gradient(gain, axis=1)), 1e-300)
        kept = 0.5 - gain.clip(-span / 2, span / 2) / span
        shares = self.values - self._cash.values
        np.maximum(self.values, target, out=self.values)
        self._cash.values = self.values - kept * shares if cash else kept * self._cash.values

    def cap(self, target: Floats | float, nodes: Nodes = ALL, part: float = 1) -> None:
        self._settle(self.values[nodes] > target, 0, nodes, part)
        super().cap(target, nodes, part)

    def _settle(self, ended: Flags, paid: Floats | float, nodes: Nodes, part: float) -> None:
        cash = self._cash.values[nodes]
        np.copyto(cash, paid if part == 1 else cash + part * (paid - cash), where=ended)


def _slipped(values: Floats, slip: int, spacing: float) -> Floats:
    """The values `slip` nodes along, in the units of the step before."""
    size = values.shape[1]
    wanted = np.arange(slip, size + slip)
    below = wanted.clip(0, size - 2)
    shrink = math.exp(-slip * spacing)
    weight = (np.exp((wanted - below - slip) * spacing) - shrink) / math.expm1(spacing)
    lower = values.take(below, axis=1)
    moved: Floats = shrink * lower + weight * (values.take(below + 1, axis=1) - lower)
    return moved
