"""Rounding an answer to whole bonds."""

import itertools
import math

from cbvar.solver.allocation import Allocation, Blends, merit
from cbvar.solver.inputs import Problem, Question, allowed_shortfalls, below
from cbvar.solver.problems import solve
from cbvar.solver.solution import Solution

_FEW_BONDS = 12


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


def whole_allocation(
    blends: Blends, question: Question, best: Allocation, held: int
) -> Allocation | None:
    """The best split in whole bonds around `best` that meets the constraint, if there is one.

    Rounding a true blend can break the limit on every side, so then more splits are tried: all
    of a small holding's, or else each risky choice alone.
    """
    keep, convert, _ = (part * held for part in best.parts)
    splits = {
        (kept, converted)
        for converted in _around(convert, 1)
        for kept in (*_around(keep, 1 + bool(convert)), *([held - converted] if keep else []))
    }
    if convert and held <= _FEW_BONDS:
        splits.update(itertools.product(range(held + 1), range(held + 1)))
    elif keep and convert:
        alone = (whole_bonds(solve(blends.at(blend), question), held) or 0 for blend in (0.0, 1.0))
        splits.update([(next(alone), 0), (0, next(alone))])
    splits = {(kept, converted) for kept, converted in splits if 0 <= kept <= held - converted}
    nearest_first = sorted(splits, key=lambda s: (abs(s[0] - keep) + abs(s[1] - convert), -s[0]))
    tries = (
        blends.allocation(question, kept / held, converted / held, best.algorithm)
        for kept, converted in [*nearest_first, (0, 0)]
    )
    feasible = [each for each in tries if _meets(each, question, blends)]
    return max(
        feasible, key=lambda each: round(merit(each, question, blends.cash), 12), default=None
    )


def _around(bonds: float, below: int) -> range:
    return range(max(math.floor(bonds + 1e-9) - below + 1, 0), math.ceil(bonds - 1e-9) + 1)


def _meets(found: Allocation, question: Question, blends: Blends) -> bool:
    if question.problem is Problem.MINIMIZE_RISK:
        return not below(found.expected, question.beta_required * blends.cash)
    if found.tail_mean is not None:
        return found.tail_mean >= blends.floor(question)
    size = blends.keep.size
    return round((found.shortfall_probability or 0) * size) <= allowed_shortfalls(
        size, question.alpha
    )
