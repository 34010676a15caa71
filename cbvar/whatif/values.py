"""An input's values as people type them: lists, ranges, date ranges and percentages."""

import datetime as dt
import itertools
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from cbvar import typed
from cbvar.bond.months import add_months
from cbvar.case.case import Case
from cbvar.errors import InputError, quote
from cbvar.fields import Field, Kind
from cbvar.whatif.inputs import AMOUNTS, INPUTS, typed_value

MAX_VALUES = 100_000
_STEPS = 10
_DATE_STEP = re.compile(r"([1-9]\d{0,4})([dwmy]?)", re.IGNORECASE)


def read_values(case: Case, name: str, given: Any) -> tuple[Any, ...]:
    """In the order given, each once. A range is `from:to:step`, with both ends."""
    field = INPUTS[name].field
    if isinstance(given, str):
        items = _items(field, given)
    elif isinstance(given, Iterable) and not isinstance(given, Mapping):
        items = list(itertools.islice(given, MAX_VALUES + 1))
    else:
        items = [given]
    values: list[Any] = []
    for item in items:
        if isinstance(item, str) and re.fullmatch(r"[^\sT]*:.*", item):
            values += _range(case, field, item)
        else:
            values.append(_one(case, field, item))
        _check_count(field, len(values))
    if not values:
        raise InputError(f"{_subject(field)} needs at least one value.")
    return tuple(dict.fromkeys(values))


def as_percentages(name: str, text: str) -> str:
    """On a page, a fraction is typed as a percentage: 5 is 5%."""
    if INPUTS[name].field.kind is not Kind.PERCENT:
        return text
    return re.sub(r"(\d\.?)(?=\s*(?:[,;|:]|$)|\s+[^%\s])", r"\1%", text.strip())


def _subject(field: Field) -> str:
    return f"{field.label} ({field.name})"


def _check_count(field: Field, count: float | Decimal) -> None:
    if count > MAX_VALUES:
        raise InputError(f"{_subject(field)} is over the limit of {MAX_VALUES:,} values.")


def _items(field: Field, text: str) -> list[str]:
    text = re.sub(r"\s*:\s*", ":", re.sub(r"\s+%", "%", text.strip()))
    words = [word.strip(",") for word in re.split(r"[\s;|]+", text) if word.strip(",")]
    return [item for word in words for item in _parted(field, word, alone=len(words) == 1)]


def _parted(field: Field, word: str, alone: bool) -> list[str]:
    """A comma parts values, unless it plainly groups digits. In doubt, ask."""
    if "," not in word:
        return [word]
    large = field.kind in AMOUNTS or (field.kind is Kind.WHOLE and (field.high or 0) >= 1000)
    ends = word.split(":")
    if large and all("," not in end or typed.is_grouped(end) for end in ends):
        if ends[1:] or (not alone and typed.number(word) <= (field.high or np.inf)):
            return [word]
        if typed.number(word) > (field.high or np.inf) and not re.search(r",0\d", word):
            return typed.items(word)
    if large and typed.is_doubtful(word):
        raise InputError(
            f"{_subject(field)}: do the commas in {quote(word)} group digits, or part values? "
            "Part values with spaces or semicolons, or leave the thousands separator out."
        )
    if re.search(r"\d,0\d", word):
        raise InputError(
            f"{_subject(field)}: is the comma in {quote(word)} a decimal comma, or does it part "
            "values? Write decimals with a point, and part values with spaces."
        )
    return typed.items(word)


def _one(case: Case, field: Field, item: Any) -> Any:
    return field.read(_in_money(case, field, item.item() if isinstance(item, np.number) else item))


def _in_money(case: Case, field: Field, item: Any) -> Any:
    """A percentage is of the face or the conversion price, or else of the case's own amount."""
    if field.kind is Kind.AMOUNT and typed.is_percent(item):
        own = case.bond.shares if field.name == "ratio" else typed_value(case, field.name)
        try:
            return typed.part_of(item, own)
        except (ValueError, ArithmeticError):
            return item  # Refused, by name, when it is read.
    return field.in_money(item, case.bond.face, case.bond.conversion_price)


def _range(case: Case, field: Field, text: str) -> list[Any]:
    parts = text.split(":")
    if len(parts) > 3 or not all(parts):
        raise InputError(f"{_subject(field)}: write a range as from:to:step, not {quote(text)}.")
    first, last = (_one(case, field, end) for end in parts[:2])
    if field.kind is Kind.DATE:
        dates = _dates(field, min(first, last), max(first, last), "".join(parts[2:]))
        return dates if first <= last else dates[::-1]
    start, span = Decimal(str(first)), Decimal(str(last)) - Decimal(str(first))
    if not span:
        return [first]
    step = _step(case, field, parts).copy_sign(span) if parts[2:] else span / _STEPS
    _check_count(field, span / step)
    points = [start + at * step for at in range(int(span / step + Decimal("1e-9")) + 1)]
    return [round(each) if field.kind is Kind.WHOLE else float(each) for each in points]


def _step(case: Case, field: Field, parts: list[str]) -> Decimal:
    *ends, text = parts
    if all(map(typed.is_percent, ends)) and not typed.is_percent(text):
        raise InputError(
            f"{_subject(field)}: is the step of {quote(':'.join(parts))} a percentage, as its "
            "ends are? Write all three alike."
        )
    try:
        step = Decimal(str(typed.fraction(_in_money(case, field, text))))
    except (ValueError, ArithmeticError):
        step = Decimal(0)
    if not step or not step.is_finite() or (field.kind is Kind.WHOLE and step != int(step)):
        wanted = "a whole number" if field.kind is Kind.WHOLE else "a number"
        raise InputError(f"{_subject(field)}: a step must be {wanted} above 0, not {quote(text)}.")
    return step


def _dates(field: Field, first: dt.date, last: dt.date, step: str) -> list[dt.date]:
    span = (last - first).days
    if not step:
        return [first + dt.timedelta(days=span * at // _STEPS) for at in range(_STEPS + 1)]
    if not (match := _DATE_STEP.fullmatch(step)):
        raise InputError(
            f"{_subject(field)}: a step is in days, weeks, months or years, such as 10d, 2w, 3m "
            f"or 1y, not {quote(step)}."
        )
    size, unit = int(match[1]), match[2].lower()
    if unit in ("m", "y"):
        months = range(0, span // 28 + 1, size * (12 if unit == "y" else 1))
        return [day for day in (add_months(first, each) for each in months) if day <= last]
    days = range(0, span + 1, size * (7 if unit == "w" else 1))
    return [first + dt.timedelta(days=each) for each in days]
