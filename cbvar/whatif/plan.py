"""A case's own sweep, as its link and its file hold it: `price=80%:120%:5% by alpha`."""

import functools
from collections.abc import Iterable, Mapping

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.errors import InputError
from cbvar.whatif.inputs import input_named
from cbvar.whatif.ranges import usual_values
from cbvar.whatif.sweep import read_axes
from cbvar.whatif.work import QUESTION, Axes

Plan = Mapping[str, str]
_JOIN = " by "


def plan_of(case: Case) -> dict[str, str]:
    """Each input's values as they were typed; blank for the usual ones."""
    return read_plan(case, (case.settings.sweep or "").split(_JOIN))


def read_plan(case: Case, parts: Iterable[str]) -> dict[str, str]:
    """From NAME=VALUES, or a bare NAME."""
    plan = {}
    for given, _, values in (part.partition("=") for part in parts if part.strip()):
        if (name := input_named(case, given).field.name) in plan:
            raise InputError(f"{name} is varied twice.")
        plan[name] = values.strip()
    return plan


def plan_text(plan: Plan) -> str | None:
    return _JOIN.join(f"{name}={text}" if text else name for name, text in plan.items()) or None


def filled(case: Case, plan: Plan, most: int | None = None) -> dict[str, str]:
    """With the usual values where none were typed: as many as can be solved without a wait."""
    bare, slow = case.without("sweep"), [n for n in plan if n not in (*QUESTION, "horizon")]

    def affordable(name: str) -> int:
        if case.settings.model is Model.PAPER:
            return 100 if name == "as_of" and not slow[1:] else 25 if plan.keys() - {name} else 50
        return (7 if slow[1:] else 13) if name in slow else 17 if plan.keys() - {name} else 40

    return {
        name: text or _usual(bare, name, most or affordable(name)) for name, text in plan.items()
    }


def axes_of(case: Case, plan: Plan, most: int | None = None) -> Axes:
    return read_axes(case, filled(case, plan, most))


_usual = functools.lru_cache(maxsize=128)(usual_values)
