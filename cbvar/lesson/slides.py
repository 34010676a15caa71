"""One exercise as a row of slides, and what the picture on each one shows."""

import enum
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cbvar.solver import steps
from cbvar.solver.algorithms import run_algorithm
from cbvar.solver.inputs import Problem, Question, allowed_shortfalls
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.problems import solve
from cbvar.solver.solution import Interval, shown_weight

# As many scenarios as a slide has room to list.
MOST_ROWS = 6


class Slide(enum.StrEnum):
    START = "start"
    FLOOR = "floor"
    MEAN = "mean"
    COUNT = "count"
    BOUND = "bound"
    SORT = "sort"
    PLACE = "place"
    SLACK = "slack"
    ANSWER = "answer"
    CHECK = "check"
    MILP = "milp"
    KEEP = "keep"
    CONTRACT = "contract"


_SLIDES: dict[type, Slide] = {
    steps.CompareFloor: Slide.FLOOR,
    steps.CompareMean: Slide.MEAN,
    steps.Count: Slide.COUNT,
    steps.Bound: Slide.BOUND,
    steps.Sort: Slide.SORT,
    steps.Forgive: Slide.PLACE,
    steps.Beyond: Slide.PLACE,
    steps.Slack: Slide.SLACK,
    steps.Stop: Slide.ANSWER,
}


class Scene(NamedTuple):
    """What to pick out among the scenarios' lines.

    The values in `short` fall short, and those in `lit` are the others that the step is about.
    `chosen` is a place in `crossings`, counted from 1. The mean is drawn against a `target`.
    """

    outcomes: RankedOutcomes
    floor: float
    short: Sequence[float] = ()
    lit: Sequence[float] = ()
    crossings: Sequence[float] = ()
    chosen: int | None = None
    target: steps.CompareMean | None = None
    bound: steps.Bound | None = None
    weight: float | None = None
    optimal: Interval | None = None


class Walk:
    """An algorithm's run, beside the solver's answer, which also knows every optimal weight."""

    def __init__(self, outcomes: RankedOutcomes, question: Question) -> None:
        self.outcomes, self.question = outcomes, question
        self.trace, self.solution = run_algorithm(outcomes, question), solve(outcomes, question)
        self.steps = {_SLIDES[type(step)]: step for step in self.trace.steps}
        self.slides = [
            Slide.START,
            *self.steps,
            Slide.CHECK,
            Slide.MILP,
            Slide.KEEP,
            Slide.CONTRACT,
        ]
        self.maximises = question.problem is Problem.MAXIMIZE_RETURN
        self.floor = question.beta * outcomes.hold
        self.required = question.beta_required * outcomes.hold
        self.allowed = allowed_shortfalls(outcomes.size, question.alpha)
        self.weight = shown_weight(self.solution)
        self.shortfalls = outcomes.shortfalls(self.weight, question.beta)

    @property
    def listed(self) -> range:
        """The ranks of the scenarios to list: all, or those either side of the floor."""
        size = self.outcomes.size
        first = max(0, min(self.shortfalls - MOST_ROWS // 2, size - MOST_ROWS))
        return range(first, min(size, first + MOST_ROWS))

    def scene(self, slide: Slide) -> Scene:
        bare, ascending = Scene(self.outcomes, self.floor), self.outcomes.ascending.tolist()
        w, crossing = self._crossings()
        match step := self.steps.get(slide):
            case steps.CompareMean():
                return bare._replace(target=step)
            case steps.Count(k=k, under=True):
                return bare._replace(short=ascending[:k])
            case steps.Count(k=k):
                return bare._replace(lit=ascending[len(ascending) - k :])
            case steps.Bound():
                return bare._replace(target=self._target(), bound=step)
            case steps.Sort():
                return bare._replace(lit=crossing, crossings=w)
            case steps.Forgive(j=j) | steps.Beyond(j=j, bound=steps.Bound(upper=False)):
                saved = max(j, 0)
                bare = bare._replace(lit=crossing[:saved], short=crossing[saved:], chosen=saved)
                return bare._replace(crossings=w, bound=getattr(step, "bound", None))
            case steps.Beyond(j=j, bound=bound):
                return bare._replace(short=crossing[:j], lit=crossing[j:], crossings=w, bound=bound)
            case steps.Slack(allowed=allowed, k=k):
                lost = max(allowed, k)
                return bare._replace(short=ascending[:lost], lit=ascending[lost:], crossings=w)
            case steps.Stop(rule=steps.Rule.MEAN_OUT_OF_REACH):
                return bare._replace(target=self._target())
            case steps.Stop(place=place):
                return self.answer._replace(crossings=w, chosen=place)
        return bare if slide in (Slide.START, Slide.FLOOR) else self.answer

    @property
    def answer(self) -> Scene:
        return self.at(self.solution.weight)._replace(optimal=self.solution.weight_range)

    def at(self, weight: float | None) -> Scene:
        """The scenarios below the floor and exactly on it; with no weight, at the best try."""
        outcomes, tried = self.outcomes, 1.0 if weight is None else weight
        short = outcomes.ascending[: outcomes.shortfalls(tried, self.question.beta)]
        on_floor = np.isclose(outcomes.payoffs(tried), self.floor, rtol=1e-9, atol=0)
        lit = outcomes.values[on_floor].tolist() if weight else ()
        return Scene(outcomes, self.floor, short.tolist(), lit, weight=weight)

    def _crossings(self) -> tuple[Sequence[float], Sequence[float]]:
        step = self.steps.get(Slide.SORT)
        return (step.w, step.values) if isinstance(step, steps.Sort) else ((), ())

    def _target(self) -> steps.CompareMean | None:
        step = self.steps.get(Slide.MEAN)
        return step if isinstance(step, steps.CompareMean) else None
