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


Rival = Deadline | CashingOut | Premium | Waiting


@dataclass(frozen=True, eq=False)
class Reality:
    """What the paper's model ignores, and no slider changes. `value` is None if it is unknown."""

    price: float
    today: Today | None
    value: float | None
    deadlines: tuple[Deadline, ...]


def reality(case: Case) -> Reality:
    return _reality(case.basis.without("window"))


@functools.lru_cache(maxsize=CACHED_CASES)
def _reality(case: Case) -> Reality:
    """The paper's answer needs none of this, so terms that cannot be valued do not stop it."""
    now, value = None, None
    dates: tuple[Deadline, ...] = ()
    with contextlib.suppress(InputError):
        now = today(case)
        dates = deadlines(case)
        value = None if now.market_price else pricing(case).value
    return Reality(float(known_closes(case).iloc[-1]), now, value, dates)


def rivals(decision: PaperDecision, real: Reality) -> list[Rival]:
    """The most pressing first: a deadline, or cashing out; then what converting gives up."""
    now, weight = real.today, decision.solution.weight
    outcomes, maturity = decision.situation.outcomes, decision.situation.maturity
    expected = decision.solution.expected or outcomes.hold
    pressing = (each for each in real.deadlines if each.forces or each.event is Event.CALL)
    found: list[Rival] = [] if weight == 1 else [*itertools.islice(pressing, 1)]
    if now and now.best and not found:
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
