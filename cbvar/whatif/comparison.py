"""Named cases side by side: their answers, their next deadlines, and what differs."""

import contextlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from cbvar.case.case import FIELDS, Case
from cbvar.case.named import NamedCase
from cbvar.decision.curves import Curve, curve
from cbvar.decision.deadlines import Deadline, deadlines
from cbvar.decision.decide import Decision, decide
from cbvar.errors import InputError
from cbvar.solver.inputs import Problem


class Compared(NamedTuple):
    name: str
    case: Case
    decision: Decision | InputError
    deadline: Deadline | None


def compare(named: NamedCase) -> Compared:
    name, case = named
    try:
        decision = decide(case)
    except InputError as error:
        return Compared(name, case, error, None)
    with contextlib.suppress(InputError):  # The paper's model asks for no maturity date.
        return Compared(name, case, decision, next(iter(deadlines(case)), None))
    return Compared(name, case, decision, None)


def differences(cases: Sequence[Case]) -> list[str]:
    """The terms and settings that are not the same in all of them."""
    return [name for name in FIELDS if len({_in_force(case, name) for case in cases}) > 1]


def _in_force(case: Case, name: str) -> Any:
    return case.as_of if name == "as_of" else case.value(name)


def curves(compared: Sequence[Compared]) -> tuple[Problem, dict[str, Curve]]:
    """One chart has one axis, so all are asked the question that most of them ask."""
    solved = [each for each in compared if not isinstance(each.decision, InputError)]
    problem = max(Problem, key=[each.case.settings.problem for each in solved].count)
    return problem, {each.name: curve(decide(each.case.change(problem=problem))) for each in solved}
