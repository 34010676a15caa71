"""Sweeps as grids: one input down, and another or the results across."""

import math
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
from cbvar.whatif.ranges import main_result, value_in_force
from cbvar.whatif.sweep import Sweep
from cbvar.whatif.work import Axes, span_of

_USUAL_SIZE = 7
_REPORT_SECONDS = 30


class Grid(NamedTuple):
    """`cells` has a row for each value of the input `down`, and NaN where there is no solution.

    With `across`, it has a column for each value of that input, and holds `result`. Without, it
    has a column for each result. `failed` marks the cells that were bad input, not infeasible.
    A grid that is a sample of a sweep was `thinned_from` so many cells.
    """

    down: str
    across: str | None
    result: str | None
    cells: pd.DataFrame
    failed: pd.DataFrame
    errors: tuple[str, ...]
    thinned_from: int = 0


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


def report_grids(
    case: Case, rows: int = 25, columns: int = 9
) -> tuple[list[Grid], InputError | None]:
    """The case's own sweep, thinned evenly to this size; or the usual ones, and why not its own."""
    unused = None
    try:
        if len(plan := plan_of(case)) > 2:
            raise InputError("A grid has two inputs at most.")
        if plan:
            axes = axes_of(case, plan)
            shown = {n: _thinned(axes[n], m) for n, m in zip(axes, (rows, columns), strict=False)}
            asked, size = (math.prod(map(len, each.values())) for each in (axes, shown))
            return [_grid(case, shown)._replace(thinned_from=asked * (size < asked))], None
    except InputError as error:
        unused = error
    target, matter = target_of(case.settings.problem), that_matter(case)
    first = case.settings.problem is Problem.MAXIMIZE_RETURN
    plans = [(target, "beta"), (PRICE, "alpha" if first else target), (span_of(case), target)]
    return [_usual(case, names, rows, columns) for names in plans if names[0] in matter], unused


def _usual(case: Case, names: tuple[str, str], *sizes: int) -> Grid:
    """Round values, and the case's own among them."""
    axes = axes_of(case, dict.fromkeys(names, ""), _USUAL_SIZE)
    return _grid(
        case,
        {
            name: sorted({*_thinned(axes[name], most - 1), value_in_force(case, name)})
            for name, most in zip(axes, sizes, strict=True)
        },
    )


def _grid(case: Case, axes: Axes) -> Grid:
    return grid_of(case, Sweep(case, axes, _REPORT_SECONDS).finished(), list(axes))


def _thinned(values: Any, most: int) -> list[Any]:
    return sorted(values)[:: -(-(len(values) - 1) // (most - 1)) or 1]
