"""Beyond the paper, on a few numbers: a bond that is kept can still be converted at maturity."""

from typing import NamedTuple

import numpy as np

from cbvar.errors import InputError
from cbvar.lesson.slides import MOST_ROWS, Scene, Walk
from cbvar.solver.allocation import Allocation, allocate
from cbvar.solver.inputs import Floats
from cbvar.solver.outcomes import RankedOutcomes


class Keeping(NamedTuple):
    """What each of `values` pays if `weight` is converted `early`, and if the bond is `kept`."""

    hold: float
    weight: float
    values: Floats
    early: Floats
    kept: Floats

    @property
    def cash(self) -> float:
        """Today's worth of the shares: their mean, with no interest, dividends or risk premium."""
        return float(self.values.mean())

    @property
    def gain(self) -> float:
        return float((self.kept - self.early).mean())


def keeping(walk: Walk) -> Keeping:
    """Of a long list, the middle value of each fifth stands for it."""
    values, hold = walk.outcomes.ascending, walk.outcomes.hold
    if values.size > MOST_ROWS:
        values = values[(np.arange(1, 10, 2) * values.size) // 10]
    early = hold + walk.weight * (values - hold)
    return Keeping(hold, walk.weight, values, early, np.maximum(values, hold))


class Contract(NamedTuple):
    """The three-way answer, and the paper's problem that it comes to: keeping against cash."""

    allocation: Allocation
    walk: Walk

    @property
    def scene(self) -> Scene:
        return self.walk.at(self.allocation.keep)


def whole_contract(walk: Walk) -> Contract:
    few, question = keeping(walk), walk.question
    if not few.cash:
        raise InputError(
            "The shares are worth nothing in these scenarios: there is no cash to take."
        )
    found = allocate(
        few.kept,
        few.values,
        few.cash,
        beta=question.beta,
        alpha=question.alpha,
        beta_required=None if walk.maximises else question.beta_required,
    )
    return Contract(found, Walk(RankedOutcomes(few.kept, few.cash), question))
