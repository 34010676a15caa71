"""What a class works through: a tiny list or a case's scenarios, and a question of its own."""

import dataclasses
from typing import Any, NamedTuple

from cbvar.case.case import FIELDS, Case
from cbvar.decision.paper import situation
from cbvar.errors import InputError
from cbvar.solver.inputs import Problem, Question, Risk
from cbvar.solver.outcomes import RankedOutcomes

MAX_TINY = 30
INPUTS = {
    "v": dataclasses.replace(FIELDS["scenario_prices"], label="Conversion values", name="v"),
    "b": dataclasses.replace(FIELDS["face"], label="The payoff of holding", name="b"),
    **{name: FIELDS[name] for name in ("problem", "beta", "alpha", "beta_required")},
}


class Exercise(NamedTuple):
    """Without values `v`, it is on a case's scenarios and payoff of holding."""

    question: Question
    v: tuple[float, ...] = ()
    b: float = 100.0

    def value(self, name: str) -> Any:
        return getattr(self.question if name in Question._fields else self, name)

    def change(self, name: str, given: Any) -> "Exercise":
        """With one of `INPUTS` read from any form that its field reads."""
        value = INPUTS[name].read(given)
        if name in Question._fields:
            return self._replace(question=self.question._replace(**{name: value}))
        if name == "v" and not 0 < len(value) <= MAX_TINY:
            raise InputError(f"The list needs from 1 to {MAX_TINY} values, not {len(value):,}.")
        return self._replace(**{name: value})

    def outcomes(self, case: Case) -> RankedOutcomes:
        """A case is taken in the paper's terms, whatever its model."""
        return RankedOutcomes(self.v, self.b) if self.v else situation(case).outcomes


def on_case(case: Case) -> Exercise:
    """The paper's algorithms know VaR only."""
    return Exercise(case.settings.question._replace(risk=Risk.VAR))


_P1, _P2 = Problem
_RISING = (50.0, 80.0, 110.0, 150.0, 210.0)
# Each takes the longest way through its algorithm.
EXAMPLES = {
    "I": Exercise(Question(_P1, 0.9, 0.2, 1.05), _RISING),
    "II": Exercise(Question(_P1, 1.0, 0.4, 1.05), _RISING),
    "III": Exercise(Question(_P1, 1.2, 0.8, 0.9), (10.0, 20.0, 30.0, 130.0, 150.0)),
    "IV": Exercise(Question(_P2, 1.2, 0.8, 0.9), (10.0, 20.0, 30.0, 130.0, 200.0)),
    "V": Exercise(Question(_P2, 1.2, 0.6, 1.0), _RISING),
    "VI": Exercise(Question(_P2, 0.9, 0.2, 1.05), _RISING),
}
