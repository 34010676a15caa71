"""What a class needs to check an answer: by hand, and against the MILP."""

import dataclasses
import math
import time

import pandas as pd

from cbvar.case.case import FIELDS
from cbvar.errors import InputError
from cbvar.formatting import count, money, percent
from cbvar.solver.algorithms import run_algorithm
from cbvar.solver.inputs import Problem, Question, excess
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.problems import algorithm_for
from cbvar.solver.solution import Solution, shown_weight

MAX_TINY = 30
_VALUES = dataclasses.replace(FIELDS["scenario_prices"], label="Each conversion value", name="v")
_HOLD = dataclasses.replace(FIELDS["face"], label="The payoff of holding", name="b")


def tiny_outcomes(values: str, hold: float) -> RankedOutcomes:
    numbers = _VALUES.read(values)
    if not 0 < len(numbers) <= MAX_TINY:
        raise InputError(f"The list needs from 1 to {MAX_TINY} values, not {len(numbers):,}.")
    return RankedOutcomes(numbers, _HOLD.read(hold))


def which_algorithm(outcomes: RankedOutcomes, question: Question) -> str:
    first = question.problem is Problem.MAXIMIZE_RETURN
    symbol, value = ("β", question.beta) if first else ("β*", question.beta_required)
    relation = "is below 1" if excess(value) < 0 else "is above 1" if excess(value) else "exactly"
    return (
        f"Algorithm {algorithm_for(question)} applies, because this is {question.problem} and "
        f"{symbol} = {value:g} {relation}. There are n = {count(outcomes.size, 'scenario')}, and "
        f"b = {money(outcomes.hold)}."
    )


def hand_check(outcomes: RankedOutcomes, question: Question, solution: Solution) -> pd.DataFrame:
    weight = shown_weight(solution)
    limit, gap = outcomes.shortfall_limit(weight, question.beta), excess(question.beta)
    rows = []
    for value in outcomes.ascending.tolist():
        crossing = gap * outcomes.hold / (value - outcomes.hold) if outcomes.slope(value) else -1
        rows.append(
            {
                "v": money(value),
                "Meets the floor at λ": f"{abs(crossing):.4f}" if crossing >= 0 else "never",
                f"Payoff at λ = {weight:.4f}": money(outcomes.payoff(weight, value)),
                "Shortfall": "yes" if value < limit else "no",
            }
        )
    return pd.DataFrame(rows)


def race(outcomes: RankedOutcomes, question: Question) -> tuple[str, pd.DataFrame]:
    """Whether the algorithm and HiGHS agree, and the answer and time of each."""
    from cbvar.solver.milp import MilpError, solve_milp

    start = time.perf_counter()
    trace = run_algorithm(outcomes, question)
    middle = time.perf_counter()
    try:
        milp = solve_milp(outcomes, question)
    except MilpError as error:
        raise InputError(f"{error} Try fewer scenarios.") from error
    end = time.perf_counter()
    first = question.problem is Problem.MAXIMIZE_RETURN
    best = trace.alpha
    if first and trace.weight is not None:
        best = outcomes.payoff(trace.weight, outcomes.mean)
    rows = [
        {
            "Method": method,
            "λ*": "infeasible" if weight is None else percent(weight, 2),
            "Expected payoff" if first else "α*": (
                "" if objective is None else money(objective) if first else percent(objective, 2)
            ),
            "Time": f"{seconds * 1000:,.2f} ms",
        }
        for method, weight, objective, seconds in (
            (f"Algorithm {trace.algorithm}", trace.weight, best, middle - start),
            ("MILP on HiGHS", milp.weight, milp.objective, end - middle),
        )
    ]
    return _verdict(best, milp.objective, rows[0]["λ*"] == rows[1]["λ*"]), pd.DataFrame(rows)


def _verdict(ours: float | None, theirs: float | None, same_weight: bool) -> str:
    if ours is None and theirs is None:
        return "Both find the problem infeasible."
    if ours is None or theirs is None or not math.isclose(ours, theirs, rel_tol=1e-5):
        return (
            "They differ. HiGHS accepts a payoff a millionth of b under the floor; cbvar does not."
        )
    return "Both reach the same optimum" + ("." if same_weight else ", at equally good weights.")
