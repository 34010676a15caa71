"""What beats the paper's mix, among the things that its model leaves out."""

import contextlib
import functools
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cbvar.case.case import Case
from cbvar.decision.deadlines import Deadline, Event, deadlines
from cbvar.decision.history import CACHED_CASES, known_closes
from cbvar.decision.paper import PaperDecision
from cbvar.decision.pricing import pricing
from cbvar.decision.today import Route, Today, WayOut, today
from cbvar.errors import InputError

# The lattice is good to about 0.02%, so a smaller gain than this is none.
_SMALLEST_GAIN = 0.001


class CashingOut(NamedTuple):
    """`grown` is its amount at maturity, which is `gain` a bond above the mix's mean."""

    way: WayOut
    grown: float
    gain: float


class Premium(NamedTuple):
    """A bond is worth `value`, by the market or the model, and converting it brings `parity`."""

    value: float
    parity: float
    quoted: bool


class Waiting(NamedTuple):
    """Keeping all, and converting at maturity where that pays, has this mean on the scenarios."""

    expected: float
    gain: float


class Distress(NamedTuple):
    """The market price is under the bond floor, with this `chance` of default within a year."""

    chance: float


Rival = Deadline | Distress | CashingOut | Premium | Waiting


@dataclass(frozen=True, eq=False)
class Reality:
    """What the paper's model ignores, and no slider changes. `value` is None if it is unknown."""

    price: float
    today: Today | None
    value: float | None
    deadlines: tuple[Deadline, ...]
    distress: Distress | None


def reality(case: Case) -> Reality:
    return _reality(case.basis.without("window"))


@functools.lru_cache(maxsize=CACHED_CASES)
def _reality(case: Case) -> Reality:
    """The paper's answer needs none of this, so terms that cannot be valued do not stop it."""
    now, value, distress = None, None, None
    dates: tuple[Deadline, ...] = ()
    with contextlib.suppress(InputError):
        now = today(case)
        dates = deadlines(case)
        priced = pricing(case)
        value = priced.value
        distress = Distress(priced.default_chance(1)) if priced.distressed else None
    return Reality(float(known_closes(case).iloc[-1]), now, value, dates, distress)


def rivals(decision: PaperDecision, real: Reality) -> list[Rival]:
    """The most pressing first. A deadline comes last for a mix that keeps nothing past it."""
    pressing = (each for each in real.deadlines if each.forces or each.event is Event.CALL)
    dates: list[Rival] = [*itertools.islice(pressing, 1)]
    if decision.solution.weight == 1:
        return _better(decision, real) + dates
    return dates or [*filter(None, [real.distress]), *_better(decision, real)]


def _better(decision: PaperDecision, real: Reality) -> list[Rival]:
    """Cashing out, and then what converting gives up."""
    now, weight, found = real.today, decision.solution.weight, list[Rival]()
    outcomes, maturity = decision.situation.outcomes, decision.situation.maturity
    expected = decision.solution.expected or outcomes.hold
    if now and now.best:
        grown = now.best.amount * math.exp(decision.case.settings.rate * (maturity.years or 0))
        if grown > (1 + _SMALLEST_GAIN) * expected:
            found.append(CashingOut(now.best, grown, grown - expected))
    if not (now and now.convertible):
        return found
    value = now.brings(Route.SELL) or real.value or 0
    if weight and value > (1 + _SMALLEST_GAIN) * now.parity:
        found.append(Premium(value, now.parity, bool(now.market_price)))
    if not found and not decision.case.bond.called:
        converted = decision.case.bond.shares * decision.situation.prices
        waiting = float(np.maximum(converted, outcomes.hold).mean())
        if weight and waiting > (1 + _SMALLEST_GAIN) * expected:
            found.append(Waiting(waiting, waiting - expected))
    return found
