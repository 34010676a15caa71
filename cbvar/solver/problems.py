"""P1 and P2 in their one-quantile form.

The payoff b + λ(v − b) rises with v, so a limit on shortfalls is one linear condition on one
conversion value, and so is a required mean. Each leaves an interval of weights.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from cbvar.solver.inputs import (
    Problem,
    Question,
    Risk,
    below,
    excess,
    positive,
    probability,
    risk_measure,
)
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.solution import Interval, Solution


def maximize_return(
    values: ArrayLike, hold: float, *, beta: float, alpha: float, risk: str = "var"
) -> Solution:
    """P1: the highest mean payoff with at most ⌊n·α⌋ scenarios strictly below β·`hold`.

    `values` holds one bond's conversion value in each of n equally likely scenarios, shape (n,),
    and `hold` is its payoff if held (b). With `risk="cvar"`, the mean of the worst α must
    reach the floor. When the mean of `values` equals `hold`, every feasible weight is optimal:
    the weight is then 0 for β ≤ 1, and otherwise 1.
    """
    question = Question(
        Problem.MAXIMIZE_RETURN,
        positive("beta", beta),
        probability("alpha", alpha),
        risk=risk_measure(risk),
    )
    return solve(Outcomes(values, hold), question)


def minimize_risk(
    values: ArrayLike,
    hold: float,
    *,
    beta: float,
    beta_required: float,
    risk: str = "var",
    alpha: float = 0.05,
) -> Solution:
    """P2: the fewest scenarios below β·`hold`, with a mean payoff of at least β*·`hold`.

    Of the optimal weights it takes 0 when β ≤ 1 and β* ≤ 1, and otherwise the largest. With
    `risk="cvar"` it maximises the mean of the worst α instead; only that reads `alpha`.
    """
    question = Question(
        Problem.MINIMIZE_RISK,
        positive("beta", beta),
        probability("alpha", alpha),
        positive("beta_required", beta_required),
        risk_measure(risk),
    )
    return solve(Outcomes(values, hold), question)


def solve(outcomes: Outcomes, question: Question) -> Solution:
    if question.problem is Problem.MAXIMIZE_RETURN:
        return _maximize_return(outcomes, question)
    return _minimize_risk(outcomes, question)


def algorithm_for(question: Question) -> str:
    """The row of the paper's Table 1."""
    first = question.problem is Problem.MAXIMIZE_RETURN
    gap = excess(question.beta if first else question.beta_required)
    return (("I", "II", "III") if first else ("IV", "V", "VI"))[(gap >= 0) + (gap > 0)]


def _reaching(value: float, hold: float, multiple: float) -> Interval | None:
    """The weights in [0, 1] at which the payoff for `value` is at least `multiple`·`hold`."""
    gap = excess(multiple)
    target = multiple * hold
    if below(value, target):
        return None if gap > 0 else (0.0, abs(gap * hold / (value - hold)))
    if gap <= 0 or value == math.inf:
        return 0.0, 1.0
    return (gap * hold / (value - hold) if below(target, value) else 1.0), 1.0


def _best_end(weights: Interval, slope: int) -> Interval:
    low, high = weights
    return (high, high) if slope > 0 else (low, low) if slope < 0 else weights


def _maximize_return(outcomes: Outcomes, question: Question) -> Solution:
    critical = outcomes.critical(question.alpha, question.risk)
    feasible = _reaching(critical, outcomes.hold, question.beta)
    if feasible is None:
        return Solution(
            feasible=False,
            algorithm=_label(question),
            nearest_alpha=_smallest_alpha(outcomes, question),
            nearest_beta=max(1.0, critical / outcomes.hold),
        )
    optimal = _best_end(feasible, outcomes.slope(outcomes.mean))
    weight = optimal[excess(question.beta) > 0]
    shortfalls = outcomes.shortfalls(weight, question.beta)
    return _solution(outcomes, question, weight, optimal, feasible, shortfalls)


def _minimize_risk(outcomes: Outcomes, question: Question) -> Solution:
    feasible = _reaching(outcomes.mean, outcomes.hold, question.beta_required)
    if feasible is None:
        largest = max(1.0, outcomes.mean / outcomes.hold)
        return Solution(feasible=False, algorithm=_label(question), nearest_beta_required=largest)
    low, high = feasible
    if question.risk is Risk.CVAR:
        optimal = _best_end(feasible, outcomes.slope(outcomes.tail_mean(question.alpha)))
        weight = optimal[low > 0]
        shortfalls = outcomes.shortfalls(weight, question.beta)
    else:
        # Shortfalls fall with the weight when the floor is above b, and otherwise rise with it.
        falling = excess(question.beta) > 0
        shortfalls = outcomes.shortfalls(high if falling else low, question.beta)
        # At the edge of the tolerance the two tests can differ; then only that end is known good.
        kept = _reaching(outcomes.ranked(shortfalls), outcomes.hold, question.beta) or (high, high)
        optimal = (min(max(kept[0], low), high), max(min(kept[1], high), low))
        weight = optimal[falling or low > 0]
    return _solution(outcomes, question, weight, optimal, feasible, shortfalls)


def _solution(
    outcomes: Outcomes,
    question: Question,
    weight: float,
    optimal: Interval,
    feasible: Interval,
    shortfalls: int,
) -> Solution:
    slope = outcomes.slope(outcomes.mean)
    richest = optimal[slope > 0] if slope else weight
    tail = outcomes.tail_mean(question.alpha) if question.risk is Risk.CVAR else None
    return Solution(
        feasible=True,
        algorithm=_label(question),
        weight=weight,
        weight_range=optimal,
        feasible_range=feasible,
        expected=outcomes.payoff(weight, outcomes.mean),
        shortfall_probability=shortfalls / outcomes.size,
        tail_mean=None if tail is None else outcomes.payoff(weight, tail),
        richer_weight=richest if abs(richest - weight) > 1e-9 else None,
    )


def _label(question: Question) -> str | None:
    return algorithm_for(question) if question.risk is Risk.VAR else None


def _smallest_alpha(outcomes: Outcomes, question: Question) -> float | None:
    """For a floor above b, where converting everything is the best chance of reaching it."""
    if question.risk is Risk.VAR:
        return outcomes.shortfalls(1.0, question.beta) / outcomes.size
    floor = question.beta * outcomes.hold
    if below(outcomes.mean, floor):
        return None
    margins = np.sort(outcomes.values) - floor
    totals = np.cumsum(margins)
    whole = int(np.count_nonzero(totals < 0))
    if whole == outcomes.size:
        return 1.0
    return float(whole - totals[whole - 1] / margins[whole]) / outcomes.size
