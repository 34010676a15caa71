"""Decide's curve, for each of a few floors, windows or horizons."""

import functools
from collections.abc import Sequence
from typing import Any

from cbvar.case.case import Case
from cbvar.decision.curves import Curve
from cbvar.errors import InputError
from cbvar.whatif.cells import cells_by_span
from cbvar.whatif.work import span_of

MAX_CURVES = 8

Family = dict[Any, Curve | InputError]


def usual_members(case: Case, name: str) -> tuple[float, ...]:
    """The windows are one, two and three years: in weeks, the paper's 52, 105 and 157."""
    if name == "beta":
        return 0.8, 0.9, 0.95, 1.0
    if name == "horizon":
        return tuple(round(case.settings.per_year * years) for years in (0.25, 0.5, 1, 2))
    return {"daily": (252, 504, 756), "weekly": (52, 105, 157), "monthly": (12, 24, 36)}[
        case.settings.frequency
    ]


def family(case: Case, name: str, values: Sequence[Any]) -> Family:
    """`name` is `beta`, or the case's `span_of`."""
    if len(values) > MAX_CURVES:
        raise InputError(f"One chart is limited to {MAX_CURVES} curves.")
    return _family(case.without("sweep"), name, tuple(values))


@functools.lru_cache(maxsize=32)
def _family(case: Case, name: str, values: tuple[Any, ...]) -> Family:
    question, own = case.settings.question, case.value(span_of(case))
    cells_for = cells_by_span(case, [own] if name == "beta" else values, swept=False)

    def member(value: Any) -> Curve | InputError:
        try:
            if name == "beta":
                return cells_for(own).curve(question._replace(beta=value))
            return cells_for(value).curve(question)
        except InputError as error:
            return error.with_traceback(None)

    return {value: member(value) for value in values}
