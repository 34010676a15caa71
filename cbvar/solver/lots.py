"""Rounding a weight to whole bonds."""

import math

from cbvar.solver.solution import Solution


def whole_bonds(solution: Solution, held: int) -> int | None:
    """The number of bonds nearest to the weight that stays optimal, or failing that feasible.

    None when no whole number meets the constraint.
    """
    if solution.weight is None:
        return None
    slack = 1e-13 * held
    for weights in (solution.weight_range, solution.feasible_range):
        assert weights is not None
        fewest, most = math.ceil(weights[0] * held - slack), math.floor(weights[1] * held + slack)
        if fewest <= most:
            return min(max(round(solution.weight * held), fewest), most)
    return None
