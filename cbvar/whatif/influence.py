"""Which inputs move the answer most: each is taken a plausible step down and up, alone."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cbvar.case.case import Case
from cbvar.decision.history import CACHED_CASES, history
from cbvar.errors import InputError
from cbvar.whatif.inputs import INPUTS, PRICE, that_matter
from cbvar.whatif.ranges import main_result, value_in_force
from cbvar.whatif.sweep import Sweep
from cbvar.whatif.work import QUESTION, seconds

# A step multiplies and divides, or adds and takes away, a part of the value or an amount.
_TIMES = {"alpha": 2, "horizon": 2, "window": 2, "call_rate": 2, "revision_rate": 2}
_PART = {PRICE: 0.1, "volatility": 0.25, "market_price": 0.05, "conversion_price": 0.1}
_PLUS = {
    "beta": 0.05,
    "beta_required": 0.02,
    "expected_return": 0.05,
    "spread": 0.02,
    "refix_floor": 0.1,
    "soft_call_trigger": 0.1,
    "dividend_yield": 0.02,
    "rate": 0.01,
}
# What a holder chooses or doubts comes first, since a costly bond has time only for those.
_IN_TURN = f"""
    alpha beta beta_required {PRICE} expected_return volatility market_price horizon spread window
    refix_floor soft_call_trigger revision_rate call_rate conversion_price dividend_yield rate
"""
_SECONDS, _AT_LEAST = 1.1, 6


class Step(NamedTuple):
    """The `answer` with an input at `value`; NaN where that is infeasible."""

    value: float
    answer: float


class Influence(NamedTuple):
    """A step is None where the input cannot go that way."""

    name: str
    own: float
    down: Step | None
    up: Step | None


class Influences(NamedTuple):
    """`moving` has the strongest first. `idle` were tried and change nothing."""

    result: str
    answer: float
    moving: tuple[Influence, ...]
    idle: tuple[str, ...]
    untried: tuple[str, ...]


def influences(case: Case) -> Influences:
    return _influences(case.without("sweep"))


@functools.lru_cache(maxsize=CACHED_CASES)
def _influences(case: Case) -> Influences:
    result, found, untried, spent = main_result(case), list[Influence](), [], 0.0
    answer = float(Sweep(case, {"beta": [case.settings.beta]}).finished()[result].iloc[0])
    for name, own, values in _steps(case):
        cost = 0 if name in QUESTION else seconds(case, {name: values})
        if spent + cost > _SECONDS and len(found) >= _AT_LEAST:
            untried.append(name)
            continue
        spent, table = spent + cost, Sweep(case, {name: values}).finished()
        solved = table[table["error"].isna()]
        steps = list(map(Step, solved[name].tolist(), solved[result].tolist()))
        down = next((step for step in steps if step.value < own), None)
        found.append(Influence(name, own, down, next((s for s in steps if s.value > own), None)))
    reach = {each: _reach(each, answer) for each in found}
    moving = sorted((each for each in found if reach[each] > 5e-4), key=lambda e: -reach[e])
    idle = (each.name for each in found if each not in moving and (each.down or each.up))
    return Influences(result, answer, tuple(moving), tuple(idle), tuple(untried))


def _reach(influence: Influence, own: float) -> float:
    """Turning infeasible, or feasible, is as much as an answer can move."""
    answers = np.array([own, *(step.answer for step in influence[2:] if step)])
    known = answers[~np.isnan(answers)]
    return float(np.ptp(known) + (known.size < answers.size)) if known.size else 0.0


def _steps(case: Case) -> Iterator[tuple[str, Any, list[Any]]]:
    matter = that_matter(case)
    for name in (each for each in _IN_TURN.split() if each in matter):
        try:
            own = value_in_force(case, name)
        except InputError:
            continue
        if own is not None and (values := _around(case, name, own)):
            yield name, own, values


def _around(case: Case, name: str, own: Any) -> list[Any]:
    field = INPUTS[name].field
    if name in _TIMES:
        ends = [own / _TIMES[name], own * _TIMES[name] or (0.05 if name == "alpha" else 1)]
    else:
        step = _PLUS.get(name) or _PART[name] * own
        ends = [own - step, own + step]
    high = len(history(case)) if name == "window" else field.high
    inside = np.clip(ends, field.low, high or np.inf).tolist()
    digits = 2 if name == "volatility" else 4 if name in _PART else 10
    rounded = (round(v) if isinstance(own, int) else float(f"{v:.{digits}g}") for v in inside)
    return [each for each in dict.fromkeys(rounded) if each != own]
