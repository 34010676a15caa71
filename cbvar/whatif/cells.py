"""Answering many questions of one set of scenarios, as columns of the solution's fields."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.contract import Outlook, decide_contract, outlooks
from cbvar.decision.curves import Curve, contract_curve, paper_curve, target_of
from cbvar.decision.paper import situations_by_window
from cbvar.errors import InputError
from cbvar.solver.grids import solve_grid
from cbvar.solver.inputs import Floats, Problem, Question, Risk
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.problems import algorithm_for, solve
from cbvar.solver.solution import Solution

ALGORITHMS = ("I", "II", "III", "IV", "V", "VI")
RESULTS = ("weight", "expected", "shortfall_probability")
PARTS = ("keep", "convert", "cash_out")
DETAILS = ("algorithm", "tail_mean", "nearest_alpha", "nearest_beta", "nearest_beta_required")


def columns_of(case: Case) -> tuple[str, ...]:
    return RESULTS + (PARTS if case.settings.model is Model.CONTRACT else ()) + DETAILS


def row_of(solution: Solution, columns: Sequence[str]) -> list[float]:
    """NaN for None, and the algorithm by its place in `ALGORITHMS`."""
    values = (getattr(solution, name) for name in columns)
    return [
        np.nan if each is None else ALGORITHMS.index(each) if isinstance(each, str) else each
        for each in values
    ]


class PaperCells:
    def __init__(self, outcomes: RankedOutcomes) -> None:
        self.outcomes = outcomes

    def solve(self, question: Question) -> Solution:
        return solve(self.outcomes, question)

    def curve(self, question: Question) -> Curve:
        return paper_curve(self.outcomes, question)

    def in_bulk(self, question: Question, betas: Floats, targets: Floats) -> dict[str, Any]:
        """Columns that broadcast to (betas, targets); one that is left out has no value."""
        outcomes, target = self.outcomes, target_of(question.problem)
        found: dict[str, Any] = solve_grid(outcomes, question, betas, targets)._asdict()
        blocked, first = np.isnan(found["weight"]), question.problem is Problem.MAXIMIZE_RETURN

        def asked(row: int, column: int) -> Question:
            values: dict[str, Any] = {"beta": float(betas[row]), target: float(targets[column])}
            return question._replace(**values)

        def nearest(name: str, axis: int) -> Floats:
            """It is the same along `axis`, so one infeasible cell of each line tells it."""
            values, where = np.full(blocked.shape[1 - axis], np.nan), blocked.argmax(axis)
            for line in np.flatnonzero(blocked.any(axis)):
                cell = (line, where[line]) if axis else (where[line], line)
                values[line] = row_of(self.solve(asked(*cell)), [name])[0]
            return np.where(blocked, np.expand_dims(values, axis), np.nan)

        if question.risk is Risk.CVAR:
            alphas = targets.tolist() if first else [question.alpha]
            tails = np.array([outcomes.tail_mean(alpha) for alpha in alphas])
            found["tail_mean"] = outcomes.hold + found["weight"] * (tails - outcomes.hold)
        else:
            lines = range(betas.size if first else targets.size)
            names = (algorithm_for(asked(at, 0) if first else asked(0, at)) for at in lines)
            found["algorithm"] = np.expand_dims(list(map(ALGORITHMS.index, names)), int(first))
        if not blocked.any():
            return found
        if not first:
            return found | {"nearest_beta_required": nearest("nearest_beta_required", 0)}
        return found | {n: nearest(n, a) for n, a in (("nearest_alpha", 1), ("nearest_beta", 0))}


class ContractCells:
    def __init__(self, case: Case, ahead: Outlook) -> None:
        self.case, self.ahead, self.blends = case, ahead, ahead.blends()

    def solve(self, question: Question) -> Solution:
        case = self.case.change(**question._asdict())
        return decide_contract(case, self.ahead, self.blends).solution

    def curve(self, question: Question) -> Curve:
        return contract_curve(self.ahead, self.blends, question)


Cells = PaperCells | ContractCells


def cells_by_span(case: Case, spans: Sequence[Any], swept: bool) -> Callable[[Any], Cells]:
    """A function of one of these windows or horizons. What all of them share is done once.

    A `swept` case is nobody's own, so it stays out of the caches that serve visitors.
    """
    if case.settings.model is Model.PAPER:
        situation_for = situations_by_window(case, spans)
        return functools.lru_cache(1)(lambda window: PaperCells(situation_for(window).outcomes))
    horizons = {span: span or case.settings.per_year for span in spans}
    try:
        found = outlooks(case, list(horizons.values()), swept or len(spans) > 1)
        shared = dict(zip(spans, found, strict=True))
    except InputError:
        if len(spans) == 1:
            raise
        shared = {}  # One horizon may be at fault, so each is tried alone.

    @functools.lru_cache(1)
    def cells(span: int | None) -> Cells:
        return ContractCells(case, shared.get(span) or outlooks(case, [horizons[span]], True)[0])

    return cells
