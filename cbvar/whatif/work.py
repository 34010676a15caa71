"""How long a sweep would take, known before it starts.

The constants are seconds on one core of a laptop, good to about a factor of two.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.errors import InputError
from cbvar.formatting import count
from cbvar.scenarios.models import Scenarios

MAX_CELLS = 2_000_000
MAX_SECONDS = 120
QUESTION = ("beta", "alpha", "beta_required")

Axes = Mapping[str, Sequence[Any]]


def span_of(case: Case) -> str:
    """The setting whose values share one set of paths, or one reading of the history."""
    return "horizon" if case.settings.model is Model.CONTRACT else "window"


def seconds(case: Case, axes: Axes) -> float:
    bond, settings, span = case.bond, case.settings, span_of(case)
    cells = math.prod(map(len, axes.values()))
    sets = math.prod(len(values) for name, values in axes.items() if name not in QUESTION)
    runs = sets // len(axes.get(span, [0]))
    paths = max(axes.get("paths", [settings.paths]))
    if settings.model is Model.CONTRACT:
        periods = max(each or settings.per_year for each in axes.get(span, [settings.horizon]))
        steps = paths * 260 * min(periods / settings.per_year, 10)
        clauses = bond.soft_call, bond.soft_put, bond.revision, bond.refix, bond.calls
        run = (0.02 + 2e-8 * steps) * (1 + 0.5 * sum(map(bool, clauses)))
        return float(runs * run + (sets + cells) * (5e-4 + 3e-7 * paths))
    years = max(((bond.maturity_date or case.as_of) - case.as_of).days / 365, 1)
    one_set = {
        Scenarios.RETURNS: 4e-9 * paths * years * settings.per_year,
        Scenarios.FORECAST: 5e-7 * paths,
    }.get(settings.scenarios, 0)
    return float(runs * 1e-3 + sets * (3e-4 + one_set) + cells * 3e-7)


def check_work(case: Case, axes: Axes, limit: float = MAX_SECONDS) -> None:
    cells = math.prod(map(len, axes.values()))
    if cells > MAX_CELLS:
        raise InputError(f"The sweep has {cells:,} rows, over the limit of {MAX_CELLS:,} rows.")
    if (needed := seconds(case, axes)) > limit:
        raise InputError(
            f"The sweep's {cells:,} cells would take about {count(math.ceil(needed), 'second')}, "
            f"over the limit of {limit:g}. Use fewer values or fewer paths."
        )
