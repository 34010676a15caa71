"""The results that Park (2013) prints, beside ours, and the corrections to it."""

from typing import NamedTuple

import pandas as pd

from cbvar.case.presets import is_hynix, paper_case
from cbvar.decision.paper import situation
from cbvar.prices.series import Prices
from cbvar.solver.inputs import Problem, Question
from cbvar.solver.outcomes import Outcomes
from cbvar.solver.problems import algorithm_for, solve

_Table = dict[tuple[float, float], tuple[float | None, float | None]]

_P1, _P2 = Problem.MAXIMIZE_RETURN, Problem.MINIMIZE_RISK
_ALL, _NOTHING, _INFEASIBLE = (1.0, 15_709.6), (0.0, 13_333.6), (None, None)
# β, α: λ*, the mean payoff.
_TABLE_2: _Table = {
    (0.9, 0.0): (0.209, 13_829.9),
    (0.9, 0.01): (0.209, 13_829.9),
    (0.9, 0.05): (0.244, 13_914.5),
    (0.9, 0.1): (0.306, 14_061.3),
    **{(0.9, alpha): _ALL for alpha in (0.2, 0.3)},
    **{(1.0, alpha): _NOTHING for alpha in (0.1, 0.2, 0.3)},
    **{(1.0, alpha): _ALL for alpha in (0.4, 0.5)},
    **{(1.2, alpha): _INFEASIBLE for alpha in (0.4, 0.5)},
    **{(1.2, alpha): _ALL for alpha in (0.6, 0.7)},
}
# β*, β: α*, λ*.
_TABLE_3: _Table = {
    **{
        (required, beta): (0.5192, 1.0) if beta > 1 else (0.0, 0.0)
        for required in (0.9, 1.0)
        for beta in (0.9, 1.0, 1.2)
    },
    (1.1, 0.9): (0.1923, 0.9998),
    (1.1, 1.0): (0.3269, 1.0),
    (1.1, 1.2): (0.5192, 1.0),
    **{(1.2, beta): _INFEASIBLE for beta in (0.9, 1.0, 1.2)},
}


def published_table(problem: Problem, prices: Prices) -> pd.DataFrame:
    """Table 2 (P1) or 3 (P2). Only Hynix's prices add `computed_…` and `difference_…` columns."""
    table, inputs, results = (
        (_TABLE_2, ("beta", "alpha"), ("weight", "expected"))
        if problem is _P1
        else (_TABLE_3, ("beta_required", "beta"), ("shortfall_probability", "weight"))
    )
    outcomes = situation(paper_case(prices)).outcomes if is_hynix(prices) else None
    rows = []
    for settings, printed in table.items():
        given = dict(zip(inputs, settings, strict=True))
        question = Question(problem, **given)  # type: ignore[arg-type]
        row: dict[str, object] = {"algorithm": algorithm_for(question), **given}
        for name, value in zip(results, printed, strict=True):
            row[name] = value
            if outcomes:
                found = row[f"computed_{name}"] = getattr(solve(outcomes, question), name)
                row[f"difference_{name}"] = None if None in (found, value) else found - value
        rows.append(row)
    return pd.DataFrame(rows)


class Correction(NamedTuple):
    """`values` and `question` make a small example, with b = 100, that the printed rule fails."""

    where: str
    printed: str
    right: str
    values: tuple[float, ...] = ()
    question: Question | None = None
    remark: str = ""

    @property
    def example(self) -> str:
        """Solved here, not quoted."""
        if not (question := self.question):
            return self.remark
        found = solve(Outcomes(self.values, 100), question)
        given, result = f"α = {question.alpha:g}", f"λ* = {found.weight:.4g}"
        if question.problem is _P2:
            given = f"β* = {question.beta_required:g}"
            result += f", α* = {found.shortfall_probability:g}"
        values = ", ".join(map(str, self.values))
        return f"b = 100; v = {values}; β = {question.beta:g}; {given}: {result}. {self.remark}"


CORRECTIONS = (
    Correction(
        "Algorithm I, step 2",
        "λ* is w at j*, which does not exist for j* ≤ 0",
        "λ* = 1 in that case",
        (80, 150, 160),
        Question(_P1, 0.9, 0.4),
    ),
    Correction(
        "Algorithm III, step 4",
        "λ* is w at j* + δ",
        "w at j* + δ + 1, or 0 past the end",
        (10, 20, 30, 130, 150),
        Question(_P1, 1.2, 0.8),
        "The printed rule gives 0.667, which pays less.",
    ),
    Correction(
        "Algorithms IV and V, step 2; VI, step 3",
        "α* = (n − k)/n",
        "α* = k/n",
        (50, 130, 150, 170),
        Question(_P2, 1.2, beta_required=1.0),
        "The printed rule gives 0.75. Table 3 itself has 27/52, not 25/52.",
    ),
    Correction(
        "Algorithm IV, step 4",
        "α* = (k − j*)/n",
        "α* = (n − k + j*)/n",
        (10, 20, 30, 130, 200),
        Question(_P2, 1.2, beta_required=0.9),
        "The printed rule gives 0.2.",
    ),
    Correction(
        "Algorithm VI, step 4",
        "λ* is w at j*, which does not exist for j* = 0",
        "any λ from λmin to 1 is optimal; take 1",
        (10, 200, 200, 200),
        Question(_P2, 0.9, beta_required=1.3),
    ),
    Correction(
        "Equations 2 and 7",
        "a shortfall is a payoff at or below the floor",
        "strictly below, as the paper's own MILPs and algorithms count it",
        (90, 150),
        Question(_P1, 0.9, 0.0),
        "The value 90 lands on the floor, and is no shortfall.",
    ),
    Correction(
        "Section 4, the redemption",
        "a yield of 5.5% gives 133.3365%",
        "5.8%, compounded quarterly for five years, gives 133.365%",
        remark="At 5.5% it would be 131.407%. The tables and the preset use b = 13,333.65.",
    ),
    Correction(
        "Section 4, the ratio",
        "m = 1",
        "a 10,000 won bond at 23,328 won a share gives m = 0.4287",
        remark="The mean conversion value is then 6,734, under b, and P1 converts nothing.",
    ),
)
