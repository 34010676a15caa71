"""How the contract model did on real convertibles. `make bond-record` writes the figures."""

import enum
import functools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pydantic

FIGURES = Path(__file__).with_name("bonds.json")
# The floor that the quantile loss scores, and the risk limit of the advice that is followed.
LEVEL = 0.05


class Strategy(enum.StrEnum):
    ADVICE = "advice"
    KEEP = "keep"
    SELL = "sell"
    PAPER = "paper"


class Rates(NamedTuple):
    """A floor promised at `alpha` broke at this `rate`; `low` and `high` are single years'."""

    alpha: float
    rate: float
    low: float
    high: float


class Result(NamedTuple):
    """Returns on the day's market price. `short` is how often it ended under the advice's floor."""

    mean: float
    worst: float
    short: float


class BondRecord(pydantic.BaseModel, frozen=True):
    """`loss` is the quantile loss of the floor on keeping, over that of the best constant floor."""

    weeks: int
    bonds: int
    decisions: int
    first_year: int
    last_year: int
    loss: float
    floors: tuple[Rates, ...]
    results: dict[Strategy, Result]

    def at(self, alpha: float) -> Rates:
        """Interpolated; above the highest α, that one's."""
        columns = np.array(self.floors).T
        return Rates(*(float(np.interp(alpha, columns[0], each)) for each in columns))


RECORDS = pydantic.TypeAdapter(tuple[BondRecord, ...])


@functools.cache
def records() -> tuple[BondRecord, ...]:
    return RECORDS.validate_json(FIGURES.read_bytes())


def on_bonds(years: float) -> BondRecord:
    """The record at the nearest horizon, by ratio."""
    return min(records(), key=lambda each: abs(math.log(each.weeks / (52 * years))))
