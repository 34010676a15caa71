"""What could make an answer the wrong one to act on. `checks.py` finds these."""

import datetime as dt
from typing import Any, NamedTuple

from cbvar.bond.clauses import Call
from cbvar.decision.today import Count
from cbvar.errors import InputError
from cbvar.prices.checks import Gaps, Halt, Jump
from cbvar.solver.solution import Solution


class Placeholders(NamedTuple):
    names: tuple[str, ...]


class Impossible(NamedTuple):
    error: InputError


class YieldUnused(NamedTuple):
    redemption: float


class RatioDisagrees(NamedTuple):
    """`solution` is the answer at the `true` ratio, where there is one."""

    typed: float
    true: float
    solution: Solution | None


class Misquoted(NamedTuple):
    """An amount that makes sense only as quoted per `per` of the face, or of the conversion price.

    `path` names the field, then the part of its clause. `changes` make it `meant`.
    """

    path: tuple[str, ...]
    typed: float
    per: float
    meant: float
    changes: dict[str, Any]


class HighRate(NamedTuple):
    """A yearly rate so high that it may be a percentage given as a fraction."""

    name: str
    rate: float


class NoIssuePrice(NamedTuple):
    """A refixing has passed, and its `floor` rests on today's conversion price."""

    floor: float


class Replayed(NamedTuple):
    """The terms and the closes lead to another conversion price than the typed one."""

    price: float


class TooFew(NamedTuple):
    """`size` scenarios, or the closes that they are drawn from, where `alpha` takes `needed`."""

    size: int
    needed: int
    alpha: float | None
    drawn: bool


class CallOpen(NamedTuple):
    why: Call | Count


class OutOfTheMoney(NamedTuple):
    date: dt.date
    price: float


class Stale(NamedTuple):
    """The last price is old: for the decision date, or without one, for today."""

    last: dt.date
    for_today: bool


class BeforeIssue(NamedTuple):
    issue: dt.date


class Flat(NamedTuple):
    price: float


class Unquoted(NamedTuple):
    """A listed bond without its market price."""

    value: float


class FarFromModel(NamedTuple):
    market_price: float
    value: float


Finding = (
    Placeholders
    | Impossible
    | YieldUnused
    | RatioDisagrees
    | Misquoted
    | HighRate
    | NoIssuePrice
    | Replayed
    | TooFew
    | CallOpen
    | OutOfTheMoney
    | Stale
    | BeforeIssue
    | Flat
    | Halt
    | Gaps
    | Jump
    | Unquoted
    | FarFromModel
)
