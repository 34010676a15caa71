"""Checking the solver's arguments, and reading them as the decimals that people typed."""

import enum
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cbvar.errors import InputError, quote

Floats = NDArray[np.float64]

# Quantities closer than this, relatively, are equal: thousands of times the rounding error of a
# double, and far below any difference between two typed prices.
TOLERANCE = 1e-12


class Problem(enum.StrEnum):
    MAXIMIZE_RETURN = "P1"
    MINIMIZE_RISK = "P2"


class Risk(enum.StrEnum):
    VAR = "var"
    CVAR = "cvar"


class Question(NamedTuple):
    """What is asked of a set of scenarios. The numbers have been checked."""

    problem: Problem
    beta: float
    alpha: float = 0.05
    beta_required: float = 1.0
    risk: Risk = Risk.VAR


def excess(multiple: float) -> float:
    """β − 1 for the decimal that was typed: −0.1 for 0.9, not −0.09999999999999998."""
    difference = multiple - 1
    if abs(difference) <= TOLERANCE:
        return 0.0
    return round(difference * 1e15) / 1e15 if abs(difference) < 9 else difference


def allowed_shortfalls(size: int, alpha: float) -> int:
    """The paper's ⌊n·α⌋, which is 29 for 100 × 0.29."""
    return int(size * alpha * (1 + TOLERANCE))


def below(value: Any, limit: Any) -> Any:
    """Whether a number, or each of an array, is under a positive limit by more than rounding."""
    return value < limit * (1 - TOLERANCE)


def positive(name: str, value: float) -> float:
    number = _number(name, value)
    if not 0 < number < math.inf:
        raise InputError(f"{name} must be a finite number above 0, not {number:g}.")
    return number


def probability(name: str, value: float) -> float:
    number = _number(name, value)
    if not 0 <= number <= 1:
        raise InputError(f"{name} must be from 0 to 1 (0.05 is 5%), not {number:g}.")
    return number


def risk_measure(risk: str) -> Risk:
    try:
        return Risk(risk)
    except ValueError:
        raise InputError(f"risk must be var or cvar, not {quote(risk)}.") from None


def vector(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a list of numbers.") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers, not of shape {array.shape}.")
    if not array.size:
        raise InputError(f"{name} is empty.")
    return array


def _number(name: str, value: float) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {quote(value)}.") from None
