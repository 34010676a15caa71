"""The weights of `problems` for whole arrays of settings, from one sort."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cbvar.errors import InputError
from cbvar.solver.inputs import (
    TOLERANCE,
    Floats,
    Problem,
    Question,
    Risk,
    below,
    excess,
    positive,
    probability,
    risk_measure,
    vector,
)
from cbvar.solver.outcomes import RankedOutcomes

MAX_GRID_CELLS = 25_000_000


class Grid(NamedTuple):
    """Solutions by β (rows) and by α or β* (columns); NaN where infeasible."""

    weight: Floats
    expected: Floats
    shortfall_probability: Floats


def sweep(
    values: ArrayLike, hold: float, *, betas: ArrayLike, alphas: ArrayLike, risk: str = "var"
) -> Floats:
    """The weights of `maximize_return`, shape (betas, alphas), NaN where infeasible."""
    floors, limits = vector("betas", betas), vector("alphas", alphas)
    for extreme in (np.min, np.max):
        positive("betas", extreme(floors))
        probability("alphas", extreme(limits))
    if floors.size * limits.size > MAX_GRID_CELLS:
        raise InputError(f"betas × alphas is over the limit of {MAX_GRID_CELLS:,} cells.")
    return return_weights(RankedOutcomes(values, hold), floors, limits, risk_measure(risk))


def return_weights(outcomes: RankedOutcomes, betas: Floats, alphas: Floats, risk: Risk) -> Floats:
    """P1's weights."""
    slope = outcomes.slope(outcomes.mean)
    critical = _criticals(outcomes, alphas, risk)
    gaps = _excess(betas)
    weights = np.zeros((betas.size, alphas.size))
    above = gaps > 0
    if slope > 0:
        weights[~above] = _highest(critical, outcomes.hold, betas[~above, None])
    if above.any():
        lowest = _lowest(critical, outcomes.hold, betas[above, None])
        weights[above] = lowest if slope < 0 else lowest * 0 + 1
    return weights


def solve_grid(
    outcomes: RankedOutcomes, question: Question, betas: Floats, targets: Floats
) -> Grid:
    """`question` for every β and every target: α in P1, β* in P2."""
    if question.problem is Problem.MAXIMIZE_RETURN:
        weights = return_weights(outcomes, betas, targets, question.risk)
    else:
        weights = _risk_weights(outcomes, question, betas[:, None], targets)
    shortfalls = _shortfalls(outcomes, weights, betas[:, None])
    return Grid(
        weights,
        outcomes.hold + weights * (outcomes.mean - outcomes.hold),
        np.where(np.isnan(weights), np.nan, shortfalls / outcomes.size),
    )


def staircase(outcomes: RankedOutcomes, beta: float) -> tuple[Floats, Floats]:
    """The exact λ*(α) under VaR: each α at which a step starts, and its weight. α = 1 ends it."""
    hold, gap = outcomes.hold, excess(beta)
    if gap < 0 < outcomes.slope(outcomes.mean):
        # The usual case: a step for each value under the floor, then 100% up to α = 1.
        values, before = outcomes.distinct
        short = int(values.searchsorted(beta * hold * (1 - TOLERANCE)))
        alphas, weights = before[: short + 2].copy(), np.empty(short + 2)
        weights[:short] = -gap * hold / (hold - values[:short])
        alphas[-1] = weights[-1] = weights[-2] = 1.0
        return alphas, weights
    alphas = np.arange(outcomes.size + 1) / outcomes.size
    weights = return_weights(outcomes, np.array([beta]), alphas, Risk.VAR)[0]
    levels = np.where(np.isnan(weights), -1, weights)
    starts = np.ones(alphas.size, dtype=bool)
    starts[1:-1] = levels[1:-1] != levels[:-2]
    return alphas[starts], weights[starts]


def _risk_weights(
    outcomes: RankedOutcomes, question: Question, betas: Floats, required: Floats
) -> Floats:
    mean = np.array(outcomes.mean)
    low = _lowest(mean, outcomes.hold, required)
    high = _highest(mean, outcomes.hold, required) + low * 0
    if question.risk is Risk.CVAR:
        slope = outcomes.slope(outcomes.tail_mean(question.alpha))
        weights = high if slope > 0 else low if slope < 0 else np.where(low > 0, high, low)
        return weights + betas * 0
    first_kept = _ranked(outcomes, _shortfalls(outcomes, low, betas))
    widest = np.maximum(np.minimum(_highest(first_kept, outcomes.hold, betas), high), low)
    return np.where(_excess(betas) > 0, high, np.where(low > 0, widest, low))


def _excess(multiples: Floats) -> Floats:
    gaps = multiples - 1
    return np.where(np.abs(gaps) <= TOLERANCE, 0.0, np.where(gaps < 9, np.round(gaps, 15), gaps))


def _highest(values: Floats, hold: float, multiples: Floats) -> Floats:
    """The largest weight whose payoff reaches `multiples`·`hold`, where any does."""
    gaps = _excess(multiples)
    binds = below(values, np.where(gaps > 0, 0, multiples * hold))
    result = np.ones(binds.shape)
    return np.divide(np.abs(gaps) * hold, hold - values, out=result, where=binds)


def _lowest(values: Floats, hold: float, multiples: Floats) -> Floats:
    """The smallest weight whose payoff reaches `multiples`·`hold`; NaN where none does."""
    gaps = _excess(multiples)
    targets = multiples * hold
    result = np.where(below(values, targets), np.nan, 1.0)
    np.divide(gaps * hold, values - hold, out=result, where=below(targets, values) & (gaps > 0))
    return result if gaps.min() > 0 else np.where(gaps > 0, result, 0.0)


def _ranked(outcomes: RankedOutcomes, ranks: NDArray[np.intp]) -> Floats:
    return np.where(ranks < outcomes.size, outcomes.ascending.take(ranks, mode="clip"), np.inf)


def _criticals(outcomes: RankedOutcomes, alphas: Floats, risk: Risk) -> Floats:
    if risk is Risk.VAR:
        return _ranked(outcomes, (outcomes.size * alphas * (1 + TOLERANCE)).astype(np.intp))
    shares = np.maximum(outcomes.size * alphas, 1)
    totals = np.cumsum(outcomes.ascending)
    return np.interp(shares, np.arange(1, outcomes.size + 1), totals) / shares


def _shortfalls(outcomes: RankedOutcomes, weights: Floats, betas: Floats) -> NDArray[np.intp]:
    gaps = _excess(betas)
    with np.errstate(divide="ignore", over="ignore"):
        relative = (gaps - TOLERANCE * betas) / weights
    relative = np.where((gaps == 0) & (weights > 0), -TOLERANCE, relative)
    return outcomes.ascending.searchsorted(outcomes.hold * (1 + relative))
