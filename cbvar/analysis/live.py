"""Every answer that one drag of one slider can reach, solved ahead of it."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

from cbvar.analysis.answer import Answer, meaning_of, put_in_words
from cbvar.analysis.curves import Curve, curve
from cbvar.analysis.situation import (
    CACHED_CASES,
    affordable,
    history,
    maturity_from,
    outcomes_by_window,
    situation,
)
from cbvar.case.case import FIELDS, Case
from cbvar.errors import InputError
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Problem, Question, Risk
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.problems import solve
from cbvar.solver.solution import Solution

MAX_WINDOWS = 160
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


@dataclass(frozen=True)
class Frame:
    """`meanings` has only what can differ from the settled page's."""

    question: Question
    solution: Solution
    answer: Answer
    meanings: dict[str, str]


def sliders(case: Case) -> list[str]:
    settings = case.settings
    second = settings.problem is Problem.MINIMIZE_RISK
    shown = {
        "beta": True,
        "alpha": not second or settings.risk is Risk.CVAR,
        "beta_required": second,
        "window": settings.scenarios is not Scenarios.LIST,
    }
    return [name for name in shown if shown[name]]


def track(case: Case, name: str) -> Track:
    """A typed value beyond the usual range stretches it."""
    if name == "window":
        return _window_track(case)
    low, high, step = {
        "beta": (0.5, 1.5, 0.01),
        "alpha": (0.0, 1.0, 0.01),
        "beta_required": (0.9, 1.5, 0.005),
    }[name]
    value = case.value(name)
    if name == "beta_required":
        outcomes = situation(case).outcomes
        high = max(high, math.ceil(min(outcomes.mean / outcomes.hold, 50) * 2) / 2)
    low, high = (
        min(low, max(math.floor(value * 10) / 10, step)),
        max(high, math.ceil(value * 2) / 2),
    )
    step *= math.ceil((high - low) / step / 250)
    return Track(low, step, math.floor((high - low) / step + 1e-9) + 1)


def _window_track(case: Case) -> Track:
    window, settings = case.settings.window, case.settings
    longest = min(
        len(history(case)), max(math.ceil(3.06 * settings.frequency.per_year), 120, window)
    )
    shortest = min(4, window)
    step = max(1, math.ceil((longest - shortest) / affordable(case, MAX_WINDOWS, longest)))
    low = window - (window - shortest) // step * step
    return Track(low, step, (longest - low) // step + 1)


def settled_frame(case: Case) -> Frame:
    outcomes, settings = situation(case).outcomes, case.settings
    return _Frames(case, sliders(case)).at(outcomes, settings.question, settings.window)


def slider_frames(case: Case, name: str, positions: Track) -> list[Frame | str]:
    """One frame for each position, or the message where that setting cannot be solved."""
    frames = _Frames(case, ["alpha", "window"] if name == "window" else [name])
    return [s if isinstance(s, str) else frames.at(*s) for s in _settings(case, name, positions)]


def slider_curves(case: Case, name: str, positions: Track) -> list[Curve | None]:
    """One curve for each position, or None where that setting cannot be solved."""
    return [
        None if isinstance(each, str) else curve(each.outcomes, each.question, _EXACT_UP_TO)
        for each in _settings(case, name, positions)
    ]


class _Setting(NamedTuple):
    outcomes: RankedOutcomes
    question: Question
    window: int


def _settings(case: Case, name: str, positions: Track) -> list[_Setting | str]:
    question, window = case.settings.question, case.settings.window
    if name == "window":
        sets = _window_outcomes(case.basis.change(window=FIELDS["window"].default), positions)
        return [
            each if isinstance(each, str) else _Setting(each, question, int(size))
            for size, each in zip(positions.values, sets, strict=True)
        ]
    outcomes = situation(case).outcomes
    questions = [question._replace(**{name: value}) for value in positions.values]  # type: ignore[arg-type]
    return [_Setting(outcomes, each, window) for each in questions]


@functools.lru_cache(maxsize=CACHED_CASES // 2)
def _window_outcomes(case: Case, positions: Track) -> list[RankedOutcomes | str]:
    outcomes_for = outcomes_by_window(case)
    found: list[RankedOutcomes | str] = []
    for window in positions.values:
        try:
            found.append(outcomes_for(int(window)))
        except InputError as error:  # The shortest windows of a halted stock are flat.
            found.append(str(error))
    return found


class _Frames:
    def __init__(self, case: Case, explained: list[str]) -> None:
        self.case, self.explained = case, explained
        self.maturity = maturity_from(case, case.as_of)

    def at(self, outcomes: RankedOutcomes, question: Question, window: int) -> Frame:
        solution = solve(outcomes, question)
        answer = put_in_words(self.case, self.maturity, outcomes, question, solution)
        meanings = {
            name: meaning_of(name, self.case, outcomes, question, window) for name in self.explained
        }
        return Frame(question, solution, answer, meanings)
