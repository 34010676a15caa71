"""The paper for reference: its two problems, its tables and the corrections to it."""

from collections.abc import Sequence
from typing import NamedTuple

from cbvar.formatting import money, percent
from cbvar.lesson.published import Misprint, Row
from cbvar.solver.inputs import Problem
from cbvar.solver.problems import algorithm_for
from cbvar.words.lesson_steps import Table, amount, decimal

# Markdown, with formulas in TeX.
SETTING = (
    "A bond pays $b$ at maturity if it is held, or converts into $m$ shares. Each of $n$ equally "
    "likely scenarios has a share price $s_i$, and so a conversion value $v_i = m s_i$. Converting "
    r"a part $\lambda$ of the holding pays $X_i = b + \lambda (v_i - b)$ a bond. A scenario is a "
    r"**shortfall** when it pays strictly less than the floor $\beta b$. In the MILPs, $y_i = 1$ "
    "holds scenario $i$ to the floor."
)
_SHARED = r"\\ & X_i \ge \beta b\, y_i \\ & 0 \le \lambda \le 1,\; y_i \in \{0, 1\} \end{aligned}"
PROGRAMS = {
    "**P1: the most payoff**, with at most a part α of shortfalls. Algorithms I, II and III "
    "solve it for β below, at and above 1.": (
        r"\begin{aligned} \max \;& \operatorname{mean}(X) \\"
        r" \text{s.t.} \;& 1 - \operatorname{mean}(y) \le \alpha " + _SHARED
    ),
    "**P2: the least risk**, for a required mean. Algorithms IV, V and VI solve it for β\\* "
    "below, at and above 1.": (
        r"\begin{aligned} \min \;& \alpha^* = 1 - \operatorname{mean}(y) \\"
        r" \text{s.t.} \;& \operatorname{mean}(X) \ge \beta^* b " + _SHARED
    ),
}
TABLE_TITLES = {
    Problem.MAXIMIZE_RETURN: "Table 2: P1, payoffs in KRW a bond",
    Problem.MINIMIZE_RISK: "Table 3: P2",
}
TABLES_CHECKED = "As published. In brackets: what the loaded Hynix prices give on the paper's bond."
TABLES_UNCHECKED = (
    "As published in Park (2013). Nothing is checked against them until Hynix's real prices are "
    "loaded: fetch them here, or upload them on Prices and bond."
)
TABLES_NOTE = (
    "Where β is 1.2 and β* is 0.9 or 1.1, the paper also lists λ* = 88.41%, which is as good."
)


def table_cells(problem: Problem, rows: Sequence[Row]) -> Table:
    first = problem is Problem.MAXIMIZE_RETURN

    def results(weight: float | None, objective: float | None) -> tuple[str, str]:
        if weight is None or objective is None:
            return "infeasible", ""
        return percent(weight, 2), money(objective) if first else percent(objective, 2)

    cells = [("Alg.", "β", "α", "λ*", "Mean payoff") if first else ("Alg.", "β", "β*", "λ*", "α*")]
    for question, weight, objective, here in rows:
        shown: Sequence[str] = results(weight, objective)
        if here:
            ours = results(here.weight, here.expected if first else here.shortfall_probability)
            shown = [f"{a} ({b})" if b else a for a, b in zip(shown, ours, strict=True)]
        given = percent(question.alpha) if first else f"{question.beta_required:g}"
        cells.append((algorithm_for(question), f"{question.beta:g}", given, shown[0], shown[1]))
    return cells


class Correction(NamedTuple):
    where: str
    printed: str
    right: str
    misprint: Misprint | None
    remark: str = ""

    @property
    def example(self) -> str:
        """Solved here, not quoted."""
        if not self.misprint:
            return self.remark
        (question, values, hold), found = self.misprint.value, self.misprint.solution
        given, result = f"α = {percent(question.alpha)}", f"λ* = {decimal(found.weight or 0)}"
        if question.problem is Problem.MINIMIZE_RISK:
            given = f"β* = {question.beta_required:g}"
            result += f", α* = {percent(found.shortfall_probability or 0)}"
        inputs = f"b = {amount(hold)}; v = {', '.join(map(amount, values))}; β = {question.beta:g}"
        return f"{inputs}; {given}: {result}. {self.remark}"


CORRECTIONS = (
    Correction(
        "Algorithm I, step 2",
        "λ* is w at j*, which does not exist for j* ≤ 0",
        "λ* = 1 in that case",
        Misprint.NO_CROSSING_BINDS,
    ),
    Correction(
        "Algorithm III, step 4",
        "λ* is w at j* + δ",
        "w at j* + δ + 1, or 0 past the end",
        Misprint.ONE_PLACE_EARLY,
        "The printed rule gives 0.667, which pays less.",
    ),
    Correction(
        "Algorithms IV and V, step 2; VI, step 3",
        "α* = (n − k)/n",
        "α* = k/n",
        Misprint.COMPLEMENT,
        "The printed rule gives 75%. Table 3 itself has 27/52, not 25/52.",
    ),
    Correction(
        "Algorithm IV, step 4",
        "α* = (k − j*)/n",
        "α* = (n − k + j*)/n",
        Misprint.BOUNDED_COMPLEMENT,
        "The printed rule gives 20%.",
    ),
    Correction(
        "Algorithm VI, step 4",
        "λ* is w at j*, which does not exist for j* = 0",
        "any λ from λmin to 1 is optimal; take 1",
        Misprint.NO_CROSSING_SAVED,
    ),
    Correction(
        "Equations 2 and 7",
        "a shortfall is a payoff at or below the floor",
        "strictly below, as the paper's own MILPs and algorithms count it",
        Misprint.ON_THE_FLOOR,
        "The value 90 lands on the floor, and is no shortfall.",
    ),
    Correction(
        "Section 4, the redemption",
        "a yield of 5.5% gives 133.3365%",
        "5.8%, compounded quarterly for five years, gives 133.365%",
        None,
        "At 5.5% it would be 131.407%. The tables and the preset use b = 13,333.65.",
    ),
    Correction(
        "Section 4, the ratio",
        "m = 1",
        "a 10,000 won bond at 23,328 won a share gives m = 0.4287",
        None,
        "The mean conversion value is then 6,734, under b, and P1 converts nothing.",
    ),
)
