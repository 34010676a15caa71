"""Numbers, dates and lists as people type them. Ranges and types are checked by `fields`."""

import datetime as dt
import decimal
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from cbvar.errors import quote

_GROUPED = r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"
# Neighbours in a list of prices are not this many times apart, as 1 and 200 would be.
_LOPSIDED = 20


class CommaError(ValueError):
    """A comma whose meaning is in doubt."""


def shifted(number: float | str, places: int) -> float:
    """Move the decimal point: 5.1 / 100 is not the 0.051 that was meant."""
    return float(decimal.Decimal(str(number)).scaleb(places))


def is_percent(value: Any) -> bool:
    return isinstance(value, str) and _tidy(value).endswith("%")


def is_grouped(text: str) -> bool:
    return bool(re.fullmatch(f"[-+]?{_GROUPED}", text.strip()))


def number(value: Any) -> Any:
    """23,500 and 23 500 are 23500."""
    if isinstance(value, bool):
        raise ValueError
    if not isinstance(value, str):
        return value
    text = _tidy(value)
    if is_grouped(text.replace(" ", ",")):
        text = re.sub("[, ]", "", text)
    if "," in text:
        raise CommaError(
            f"the comma in {quote(value)} is no thousands separator. Write decimals with a point."
        )
    return float(text)


def fraction(value: Any) -> Any:
    """A number, or a percentage: 130% is 1.3."""
    return shifted(number(_tidy(value)[:-1]), -2) if is_percent(value) else number(value)


def part_of(value: Any, whole: float) -> float:
    """The amount that a percentage comes to."""
    return float(decimal.Decimal(str(fraction(value))) * decimal.Decimal(str(whole)))


def date(value: Any) -> dt.date:
    text = re.sub(r"^(\d{4})[./](\d\d)[./](\d\d)\.?$", r"\1-\2-\3", str(value).strip())
    return dt.datetime.fromisoformat(text).date()


def items(value: Any) -> list[Any]:
    """A list whose commas can only part its items."""
    return (
        list(filter(None, re.split(r"[\s,;|]+", re.sub(r"\s+%", "%", value))))
        if isinstance(value, str)
        else _listed(value)
    )


def amounts(value: Any) -> list[Any]:
    """A list in which a comma may also group digits, if something else parts the items."""
    if not isinstance(value, str):
        return _listed(value)
    parts = re.split(r",?[\s;]+", value.strip().strip(","))
    if len(parts) > 1 and not re.search(r",\s", value):
        return list(filter(None, parts))
    if len(parts) == 1 and is_doubtful(parts[0]):
        raise CommaError(
            f"do the commas in {quote(value)} group the digits of one price, or part several? "
            "Part prices with spaces or semicolons, or leave the thousands separator out."
        )
    return [
        each
        for part in parts
        for each in ([part] if parts[1:] and is_grouped(part) else items(part))
    ]


def is_doubtful(text: str, pairs: bool = True) -> bool:
    """Whether numbers joined by bare commas could as well be fewer, with grouped digits.

    Without `pairs`, two numbers of like size pass, as in a link that cbvar wrote.
    """
    if re.search(r",0\d\d(,|$)", text):
        return True
    parts = text.split(",")
    if not re.fullmatch(r"[1-9]\d{0,2}", parts[0]) or not parts[1:]:
        return False
    # Every part but the last digits of a number must be followed by three digits.
    threes = [bool(re.fullmatch(r"\d{3}(\.\d*)?", part)) for part in parts]
    leads = [bool(re.fullmatch(r"[1-9]\d{0,2}", part)) for part in parts]
    followed = [*threes[1:], False]
    if not all(t or (lead and f) for t, lead, f in zip(threes, leads, followed, strict=True)):
        return False
    sizes = [float(part) for part in parts]
    return (pairs and len(parts) == 2) or max(sizes) > _LOPSIDED * min(sizes)


def rows(value: Any) -> list[Any]:
    """Rows that each start with a date, so that a comma elsewhere can group digits."""
    if isinstance(value, str):
        return list(
            filter(None, re.split(r"[\s,]+(?=\d{4}-?\d\d-?\d\d)|\s*;\s*", value.strip(", \n")))
        )
    return list(value.items()) if hasattr(value, "items") else _listed(value)


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        raise ValueError
    return list(value)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()
