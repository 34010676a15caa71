"""Declaring a setting once: its widget, flag, link parameter and case-file entry follow from it."""

import dataclasses
import datetime as dt
import decimal
import enum
import functools
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from cbvar.errors import InputError, quote

Kind = Literal["number", "percent", "integer", "date", "choice", "numbers", "rows"]

EARLIEST_DATE = dt.date(1700, 1, 1)
LATEST_DATE = dt.date(2200, 12, 31)
MAX_LIST_LENGTH = 20_000
MAX_ROWS = 200
REQUIRED: Any = dataclasses.MISSING


@dataclasses.dataclass(frozen=True)
class Field:
    """One setting. A `percent` is a fraction everywhere but on screen.

    `of` is the enum of a `choice`, or the declared dataclass of `rows`.
    """

    label: str
    kind: Kind
    help: str
    low: float = 1e-9
    high: float = 1e15
    of: Any = None
    name: str = ""
    default: Any = None

    @property
    def if_blank(self) -> str:
        """What the help says that a blank stands for."""
        return self.help.partition("If blank, ")[2].removesuffix(".")

    def read(self, value: Any) -> Any:
        """The value in its own type, from that type, its JSON form or its text form."""
        if value is None or (isinstance(value, str) and not value.strip()):
            if self.default in (None, ()):
                return self.default
            raise InputError(f"{self.label} ({self.name}) needs a value.")
        match self.kind:
            case "date":
                return self._date(value)
            case "choice":
                return self._choice(value)
            case "numbers":
                return tuple(map(self._number, self._items(value, MAX_LIST_LENGTH)))
            case "rows":
                return tuple(map(self._row, self._items(value, MAX_ROWS)))
        return self._number(value)

    def read_list(self, values: Any, on_screen: bool = False) -> tuple[Any, ...]:
        """Several values of this setting, as a sweep takes them."""
        items = self._items(values, MAX_LIST_LENGTH)
        if not items:
            raise InputError(f"{self.label} ({self.name}) needs at least one value.")
        if on_screen and self.kind == "percent":
            shown = dataclasses.replace(
                self, kind="number", low=self.low * 100, high=self.high * 100
            )
            items = [self.from_screen(shown.read(item.removesuffix("%"))) for item in items]
        return tuple(dict.fromkeys(map(self.read, items)))

    def to_screen(self, value: float) -> float:
        return _shifted(value, 2) if self.kind == "percent" else value

    def from_screen(self, value: float) -> float:
        return _shifted(value, -2) if self.kind == "percent" else value

    def _refuse(self, value: Any, wanted: str) -> InputError:
        return InputError(f"{self.label} ({self.name}) must be {wanted}, not {quote(value)}.")

    def _number(self, value: Any) -> float | int:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        whole = self.kind == "integer"
        if not self.low <= number <= self.high or (whole and not number.is_integer()):
            share = self.kind == "percent" and math.isfinite(number)
            raise self._refuse(f"{value} ({number * 100:g}%)" if share else value, self._range())
        return int(number) if whole else number

    def _range(self) -> str:
        if self.kind == "integer":
            return f"a whole number from {self.low:,.0f} to {self.high:,.0f}"
        if self.kind == "percent":
            shown = f"{self.low * 100:g}% to {self.high * 100:g}%"
            return f"a number from {self.low:g} to {self.high:g} ({shown})"
        return f"a number {'above 0 and up' if self.low else 'from 0'} to {self.high:g}"

    def _date(self, value: Any) -> dt.date:
        try:
            day = dt.datetime.fromisoformat(str(value).strip()).date()
        except ValueError:
            raise self._refuse(value, "a date such as 2030-12-31") from None
        if not EARLIEST_DATE <= day <= LATEST_DATE:
            raise self._refuse(value, f"a date from {EARLIEST_DATE.year} to {LATEST_DATE.year}")
        return day

    def _choice(self, value: Any) -> Any:
        for member in self.of:
            if str(value).strip().lower() == str(member.value).lower():
                return member
        raise self._refuse(value, "one of " + ", ".join(str(member.value) for member in self.of))

    def _items(self, value: Any, limit: int) -> list[Any]:
        if isinstance(value, str):
            value = self._split(value)
        if not isinstance(value, Iterable) or isinstance(value, Mapping):
            raise self._refuse(value, "a list")
        items = list(value)
        if len(items) > limit:
            raise InputError(f"{self.label} ({self.name}) is over the limit of {limit:,} entries.")
        return items

    def _split(self, text: str) -> list[str]:
        """Where spaces, lines or semicolons part the items, a comma may also group digits."""
        parts = re.split(r",?[\s;]+", text.strip().strip(","))
        commas_part = len(parts) == 1 or re.search(r",\s", text)
        items: list[str] = []
        for part in parts:
            if len(parts) > 1 and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", part):
                items.append(part.replace(",", ""))
            elif re.search(r",0\d\d(,|$)", part):
                raise self._refuse(part, "a list without digit grouping, or with one number a line")
            else:
                items += part.split(",") if commas_part else [part]
        return list(filter(None, items))

    def _row(self, value: Any) -> Any:
        if isinstance(value, self.of):
            return value
        names = list(declared(self.of))
        if isinstance(value, str) and value.count(":") < len(names):
            value = dict(zip(names, value.split(":"), strict=False))
        if not isinstance(value, Mapping):
            raise self._refuse(value, "a list of " + ":".join(names))
        return build(self.of, value)


def _shifted(number: float, places: int) -> float:
    """Move the decimal point: 5.1 / 100 is not the 0.051 that was meant."""
    return float(decimal.Decimal(str(number)).scaleb(places))


def declare(
    default: Any,
    label: str,
    kind: Kind,
    help: str,
    low: float = Field.low,
    high: float = Field.high,
    of: Any = None,
) -> Any:
    """A dataclass field that carries its declaration. Pass `REQUIRED` for no default."""
    field = Field(label, kind, help, low, high, of)
    return dataclasses.field(default=default, metadata={"field": field})


@functools.cache
def declared(owner: Any) -> dict[str, Field]:
    """The declarations of a dataclass, by name."""
    return {
        field.name: dataclasses.replace(
            field.metadata["field"], name=field.name, default=field.default
        )
        for field in dataclasses.fields(owner)
    }


class Declared:
    """Base of the frozen dataclasses whose fields are declared: checks and converts each one."""

    def __post_init__(self) -> None:
        for name, field in fields_of(self).items():
            value = getattr(self, name)
            if value is not field.default:
                object.__setattr__(self, name, field.read(value))


def fields_of(item: Declared) -> dict[str, Field]:
    owner: Any = type(item)
    return declared(owner)


def build(owner: Any, values: Mapping[str, Any]) -> Any:
    """An instance from untrusted values: unknown and missing names are errors like any other."""
    fields = declared(owner)
    if unknown := sorted(values.keys() - fields.keys()):
        raise InputError(f"{quote(unknown[0])} is not a known setting.")
    required = {name: None for name, field in fields.items() if field.default is REQUIRED}
    return owner(**required | dict(values))


def to_json(value: Any) -> Any:
    if isinstance(value, Declared):
        return {name: to_json(getattr(value, name)) for name in fields_of(value)}
    if isinstance(value, tuple):
        return [to_json(item) for item in value]
    if isinstance(value, enum.Enum):
        return value.value
    return value.isoformat() if isinstance(value, dt.date) else value


def to_text(value: Any) -> str:
    """The form that links and flags use; `Field.read` gives the value back exactly."""
    if isinstance(value, Declared):
        return ":".join(to_text(getattr(value, name)) for name in fields_of(value)).rstrip(":")
    if isinstance(value, tuple):
        return ",".join(map(to_text, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(to_json(value))
