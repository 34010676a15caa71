"""What one step of the paper's algorithms finds. `number` is the paper's number for the step."""

import enum
from typing import NamedTuple


class CompareMean(NamedTuple):
    """`sign` is that of mean(v) less the `target`, which is β*·b if `required`, and otherwise b."""

    number: int
    target: float
    required: bool
    sign: int


class CompareFloor(NamedTuple):
    """`sign` is that of β − 1."""

    number: int
    sign: int


class Count(NamedTuple):
    """k values are `under` the floor, or else reach it."""

    number: int
    k: int
    under: bool


class Bound(NamedTuple):
    """Where the mean payoff meets β*·b: λmax if it is the `upper` bound, and otherwise λmin."""

    number: int
    weight: float
    upper: bool


class Sort(NamedTuple):
    """The weights `w` at which the payoffs of these `values` cross the floor, largest first."""

    number: int
    w: tuple[float, ...]
    values: tuple[float, ...]


class Forgive(NamedTuple):
    """j* = k − ⌊nα⌋ of the crossings must not be passed."""

    number: int
    k: int
    allowed: int
    j: int


class Beyond(NamedTuple):
    """j* crossings lie beyond the `bound`, or beyond 1 where there is none."""

    number: int
    j: int
    bound: Bound | None


class Slack(NamedTuple):
    """δ = ⌊nα⌋ − k − j* more scenarios may fall short."""

    number: int
    allowed: int
    k: int
    j: int
    delta: int


class Rule(enum.Enum):
    """Why an algorithm stops where it does."""

    HOLDING_PAYS_MORE = enum.auto()
    ALL_FORGIVEN = enum.auto()
    FIRST_UNFORGIVEN = enum.auto()
    FEW_ENOUGH = enum.auto()
    TOO_MANY = enum.auto()
    LIMIT_OUT_OF_REACH = enum.auto()
    CONVERTING_PAYS_MORE = enum.auto()
    NONE_TO_LIFT = enum.auto()
    LEAST_THAT_LIFTS = enum.auto()
    HOLDING_IS_SAFE = enum.auto()
    CONVERT_ALL = enum.auto()
    UPPER_BOUND = enum.auto()
    ONLY_HOLDING = enum.auto()
    MEAN_OUT_OF_REACH = enum.auto()
    NONE_TO_SAVE = enum.auto()
    LAST_SAVED = enum.auto()


class Stop(NamedTuple):
    """`weight` is None when infeasible, and w at `place` if that is set. P2 has `shortfalls`."""

    number: int
    rule: Rule
    weight: float | None
    shortfalls: int | None = None
    place: int | None = None


Step = CompareMean | CompareFloor | Count | Bound | Sort | Forgive | Beyond | Slack | Stop
