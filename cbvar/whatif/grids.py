"""Sweeps as grids: one input down, and another or the results across."""

from typing import Any, NamedTuple

import pandas as pd

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.curves import target_of
from cbvar.errors import InputError
from cbvar.solver.inputs import Problem
from cbvar.whatif.cells import PARTS
from cbvar.whatif.inputs import PRICE, that_matter
from cbvar.whatif.plan import axes_of, plan_of
from cbvar.whatif.ranges import main_result
from cbvar.whatif.sweep import Sweep
from cbvar.whatif.work import Axes, span_of

_USUAL_SIZE = 7
_REPORT_SECONDS = 30


class Grid(NamedTuple):
    """`cells` has a row for each value of the input `down`, and NaN where there is no solution.

    With `across`, it has a column for each value of that input, and holds `result`. Without, it
    has a column for each result. `failed` marks the cells that were bad input, not infeasible.
    """

    down: str
    across: str | None
    result: str | None
    cells: pd.DataFrame
    failed: pd.DataFrame
    errors: tuple[str, ...]


def results_of(case: Case) -> list[str]:
    parts = PARTS if case.settings.model is Model.CONTRACT else ["weight"]
    return [*parts, "expected", "shortfall_probability"]


def grid_of(case: Case, table: pd.DataFrame, names: list[str], result: str | None = None) -> Grid:
    """From a sweep's table. With two inputs, the first runs down."""
    down, errors = names[0], tuple(table["error"].dropna().unique())
    table = table.assign(failed=table["error"].notna())
    if len(names) == 1:
        rows = table.set_index(down).sort_index()
        cells = rows[results_of(case)]
        failed = pd.DataFrame(dict.fromkeys(cells, rows["failed"]))
        return Grid(down, None, None, cells, failed, errors)
    result = result or main_result(case)
    cells, failed = (
        table.pivot(index=down, columns=names[1], values=each) for each in (result, "failed")
    )
    # A cell that a stopped sweep never reached is no more infeasible than a failed one.
    return Grid(down, names[1], result, cells, failed.ne(False), errors)


def report_grids(case: Case, rows: int = 25, columns: int = 9) -> list[Grid]:
    """The case's own sweep, thinned evenly to this size; or else the usual ones, small."""
    try:
        if (plan := plan_of(case)) and len(plan) <= 2:
            return [_grid(case, axes_of(case, plan), rows, columns)]
    except InputError:
        pass  # The page says what is wrong with it. A report still gets its grids.
    target, matter = target_of(case.settings.problem), that_matter(case)
    first = case.settings.problem is Problem.MAXIMIZE_RETURN
    plans = [(target, "beta"), (PRICE, "alpha" if first else target), (span_of(case), target)]
    return [
        _grid(case, axes_of(case, dict.fromkeys(names, ""), _USUAL_SIZE), rows, columns)
        for names in plans
        if names[0] in matter
    ]


def _grid(case: Case, axes: Axes, *sizes: int) -> Grid:
    axes = {name: _thinned(axes[name], most) for name, most in zip(axes, sizes, strict=False)}
    return grid_of(case, Sweep(case, axes, _REPORT_SECONDS).finished(), list(axes))


def _thinned(values: Any, most: int) -> list[Any]:
    return sorted(values)[:: -(-(len(values) - 1) // (most - 1)) or 1]
