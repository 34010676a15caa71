"""Every decision that one drag of one slider can reach, solved ahead of it."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

from cbvar.case.case import Case
from cbvar.case.settings import Model, Settings
from cbvar.decision.contract import Outlook, decide_contract, outlook, outlooks
from cbvar.decision.curves import Curve, contract_curve, paper_curve, target_of
from cbvar.decision.decide import Decision
from cbvar.decision.history import CACHED_CASES, history
from cbvar.decision.paper import (
    PaperDecision,
    Situation,
    affordable,
    situation,
    situations_by_window,
)
from cbvar.errors import InputError
from cbvar.scenarios.models import Scenarios
from cbvar.solver.allocation import Blends
from cbvar.solver.inputs import Problem, Risk
from cbvar.solver.problems import solve

MAX_WINDOWS = 160
MAX_HORIZONS = 26
# Beyond this a staircase's steps are finer than a pixel, and a sampled curve is smaller to send.
_EXACT_UP_TO = 160


class Track(NamedTuple):
    """A slider's positions: `low`, then `size` − 1 steps."""

    low: float
    step: float
    size: int

    @property
    def values(self) -> list[float]:
        return [round(self.low + at * self.step, 9) for at in range(self.size)]


class _Position(NamedTuple):
    case: Case
    known: Situation | tuple[Outlook, Blends]


def sliders(case: Case) -> list[str]:
    settings = case.settings
    second, contract = settings.problem is Problem.MINIMIZE_RISK, settings.model is Model.CONTRACT
    shown = {
        "beta": True,
        "alpha": not second or settings.risk is Risk.CVAR,
        "beta_required": second,
        "window": not contract and settings.scenarios is not Scenarios.LIST,
        "horizon": contract,
    }
    return [name for name in shown if shown[name]]


def slider_value(case: Case, name: str) -> float:
    return case.settings.horizon_periods if name == "horizon" else float(case.value(name))


def track(case: Case, name: str) -> Track:
    """A typed value beyond the usual range stretches it."""
    value, settings = slider_value(case, name), case.settings
    if name == "window":
        longest = max(math.ceil(3.06 * settings.frequency.per_year), 120, settings.window)
        longest = min(len(history(case)), longest)
        most = affordable(case, MAX_WINDOWS, longest)
        return _whole_track(settings.window, 4, max(longest, settings.window), most)
    if name == "horizon":
        return _whole_track(int(value), 1, max(2 * settings.per_year, int(value)), MAX_HORIZONS)
    low, high, step = {
        "beta": (0.5, 1.5, 0.01),
        "alpha": (0.0, 1.0, 0.01),
        "beta_required": (0.9, 1.5, 0.005),
    }[name]
    if name == "beta_required" and settings.model is Model.CONTRACT:
        low, high, step = 0.98, 1.2, 0.002
    elif name == "beta_required":
        outcomes = situation(case).outcomes
        high = max(high, math.ceil(min(outcomes.mean / outcomes.hold, 50) * 2) / 2)
    low = low if value >= low else max(math.floor(value * 10) / 10, step)
    high = high if value <= high else math.ceil(value * 2) / 2
    step *= math.ceil((high - low) / step / 250)
    return Track(low, step, math.floor((high - low) / step + 1e-9) + 1)


def _whole_track(value: int, shortest: int, longest: int, most: int) -> Track:
    shortest = min(shortest, value)
    step = max(1, math.ceil((longest - shortest) / most))
    low = value - (value - shortest) // step * step
    return Track(low, step, (longest - low) // step + 1)


def slider_decisions(case: Case, name: str, positions: Track) -> Iterator[Decision | InputError]:
    """One for each position, or why that setting cannot be solved."""
    for each in _positions(case, name, positions):
        match each:
            case _Position(moved, Situation() as known):
                yield PaperDecision(moved, known, solve(known.outcomes, moved.settings.question))
            case _Position(moved, (Outlook() as ahead, Blends() as blends)):
                yield decide_contract(moved, ahead, blends)
            case InputError():
                yield each


def slider_curves(case: Case, name: str, positions: Track) -> Iterator[Curve | None]:
    """One for each position, or None where it cannot be solved. The curve's own slider has none."""
    if name == target_of(case.settings.problem):
        return
    for each in _positions(case, name, positions):
        match each:
            case _Position(moved, Situation() as known):
                yield paper_curve(known.outcomes, moved.settings.question, _EXACT_UP_TO)
            case _Position(moved, (Outlook() as ahead, Blends() as blends)):
                yield contract_curve(ahead, blends, moved.settings.question)
            case _:
                yield None


def _positions(case: Case, name: str, positions: Track) -> Iterator[_Position | InputError]:
    moved = (_moved(case, name, value) for value in positions.values)
    if name == "window":
        for each, known in zip(moved, _by_window(case.basis.without(name), positions), strict=True):
            yield known if isinstance(known, InputError) else _Position(each, known)
    elif name == "horizon":
        aheads = outlooks(case, [int(value) for value in positions.values])
        for each, ahead in zip(moved, aheads, strict=True):
            yield _Position(each, (ahead, ahead.blends()))
    elif case.settings.model is Model.CONTRACT:
        shared = outlook(case), outlook(case).blends()
        yield from (_Position(each, shared) for each in moved)
    else:
        settled = situation(case)
        yield from (_Position(each, settled) for each in moved)


def _moved(case: Case, name: str, value: float) -> Case:
    """A track's values are in range, and checking every field again would take most of the time."""
    settings, moved = object.__new__(Settings), object.__new__(Case)
    vars(settings).update(vars(case.settings))
    vars(settings)[name] = int(value) if name in ("window", "horizon") else value
    parts = {"prices": case.prices, "bond": case.bond, "placeholders": case.placeholders}
    vars(moved).update(parts, settings=settings)
    return moved


@functools.lru_cache(maxsize=CACHED_CASES // 4)
def _by_window(case: Case, positions: Track) -> list[Situation | InputError]:
    windows = [int(value) for value in positions.values]
    situation_for = situations_by_window(case, windows)
    found: list[Situation | InputError] = []
    for window in windows:
        try:
            found.append(situation_for(window))
        except InputError as error:  # The shortest windows of a halted stock are flat.
            found.append(error.with_traceback(None))
    return found
