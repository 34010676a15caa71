"""Declaring an input once: its widget, flag, link parameter and case-file entry follow from it.

A `@declared` class is a frozen pydantic dataclass. Each field has one of the types below, which
also read it from text, and a `declare(…)` with its default, label and range. Pydantic checks all
of it, wherever it comes from; this module turns a failure into an `InputError`.
"""

import dataclasses
import datetime as dt
import enum
import functools
import inspect
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, TypeVar

import pydantic
from pydantic import BeforeValidator

from cbvar import typed
from cbvar.errors import InputError, quote

T = TypeVar("T")

EARLIEST_DATE = dt.date(1700, 1, 1)
LATEST_DATE = dt.date(2200, 12, 31)
MAX_LIST_LENGTH = 20_000
MAX_ROWS = 200
MAX_TEXT_LENGTH = 2_000
REQUIRED: Any = dataclasses.MISSING


class Kind(enum.Enum):
    """Each value finishes "… must be"."""

    NUMBER = "a number"
    WHOLE = "a whole number"
    PERCENT = "a fraction"  # A percentage on screen.
    AMOUNT = "a number above 0 and up to 1e+15"
    MONEY = "an amount above 0, or a percentage of the face such as 105%"
    SHARE_PRICE = "a share price above 0, or a percentage of the conversion price such as 130%"
    DATE = f"a date such as 2030-12-31, from {EARLIEST_DATE.year} to {LATEST_DATE.year}"
    SWITCH = "true or false"
    TEXT = f"text of up to {MAX_TEXT_LENGTH:,} characters"
    CHOICE = "one of"
    PRICES = "a list of prices from 0 to 1e+12"
    RATES = "a list of fractions from 0 to 1 (0% to 100%)"
    CLAUSE = "written as"
    ROWS = "a list of"


Number = Annotated[float, BeforeValidator(typed.fraction), Kind.NUMBER]
Whole = Annotated[int, BeforeValidator(typed.number), Kind.WHOLE]
Percent = Annotated[float, BeforeValidator(typed.fraction), Kind.PERCENT]
_Positive = Annotated[float, pydantic.Field(ge=1e-9, le=1e15), BeforeValidator(typed.number)]
Amount = Annotated[_Positive, Kind.AMOUNT]
Money = Annotated[_Positive, Kind.MONEY]
SharePrice = Annotated[_Positive, Kind.SHARE_PRICE]
Date = Annotated[
    dt.date,
    pydantic.Field(ge=EARLIEST_DATE, le=LATEST_DATE),
    BeforeValidator(typed.date),
    Kind.DATE,
]
Switch = Annotated[bool, Kind.SWITCH]
Text = Annotated[str, pydantic.Field(max_length=MAX_TEXT_LENGTH), Kind.TEXT]
PriceList = Annotated[
    tuple[Annotated[float, pydantic.Field(ge=0, le=1e12), BeforeValidator(typed.number)], ...],
    pydantic.Field(max_length=MAX_LIST_LENGTH),
    BeforeValidator(typed.amounts),
    Kind.PRICES,
]
RateList = Annotated[
    tuple[Annotated[float, pydantic.Field(ge=0, le=1), BeforeValidator(typed.fraction)], ...],
    pydantic.Field(max_length=MAX_ROWS),
    BeforeValidator(typed.items),
    Kind.RATES,
]
Rows = Annotated[
    tuple[T, ...], pydantic.Field(max_length=MAX_ROWS), BeforeValidator(typed.rows), Kind.ROWS
]


@dataclasses.dataclass(frozen=True)
class Field:
    """What was declared. `blank` is what no value stands for; `of` is an enum or a clause."""

    label: str
    help: str
    low: float | None
    high: float | None
    blank: str
    default: Any
    name: str = ""
    kind: Kind = Kind.NUMBER
    of: Any = None
    annotation: Any = dataclasses.field(default=None, compare=False, repr=False)

    @property
    def explanation(self) -> str:
        return f"{self.help} If blank, {self.blank}.".lstrip() if self.blank else self.help

    def read(self, value: Any) -> Any:
        """One value in its own type, from that type, its JSON form or its text form."""
        try:
            return self._adapter.validate_python(self.prepare(value))
        except pydantic.ValidationError as error:
            raise refusal({self.name: self}, error, name=self.name) from None

    def prepare(self, value: Any) -> Any:
        """Blanks, choices in any case, and clauses as text or sequences, for pydantic to check."""
        if value is None or (isinstance(value, str) and not value.strip()):
            if self.default in (None, ()):
                return self.default
            raise InputError(f"{self.label} ({self.name}) needs a value.")
        if self.kind is Kind.CHOICE:
            return {each.lower(): each for each in self.of}.get(str(value).strip().lower(), value)
        if self.kind is Kind.CLAUSE:
            return self._by_name(value)
        if self.kind is Kind.ROWS and isinstance(value, Iterable):
            return [self._by_name(row) for row in typed.rows(value)]
        return value

    def in_money(self, value: Any, face: float, conversion_price: float) -> Any:
        """The value, with each percentage of the face or the conversion price worked out."""
        if self.kind in (Kind.MONEY, Kind.SHARE_PRICE) and typed.is_percent(value):
            try:
                return typed.part_of(value, face if self.kind is Kind.MONEY else conversion_price)
            except (ValueError, ArithmeticError):
                return value  # Refused, by name, when it is read.
        if self.kind not in (Kind.CLAUSE, Kind.ROWS):
            return value

        def row(parts: Any) -> Any:
            if not isinstance(parts, Mapping):
                return parts
            return in_money(fields_of(self.of), parts, face, conversion_price)

        value = self.prepare(value)
        return [row(each) for each in value] if isinstance(value, list) else row(value)

    def to_screen(self, value: float) -> float:
        return typed.shifted(value, 2) if self.kind is Kind.PERCENT else value

    def from_screen(self, value: float) -> float:
        return typed.shifted(value, -2) if self.kind is Kind.PERCENT else value

    @property
    def wanted(self) -> str:
        """What a value must be."""
        if self.kind is Kind.CHOICE:
            return f"{self.kind.value} {', '.join(self.of)}"
        if self.of:
            return f"{self.kind.value} {':'.join(fields_of(self.of))}"
        if self.low is None or self.high is None:
            return str(self.kind.value)
        if self.kind is Kind.PERCENT:
            shown = f"{self.low * 100:,.10g}% to {self.high * 100:,.10g}%"
            return f"a number from {self.low:g} to {self.high:g} ({shown})"
        span = "above 0 and up" if 0 < self.low < 1e-6 else f"from {self.low:,.12g}"
        return f"{self.kind.value} {span} to {self.high:,.12g}"

    def _by_name(self, row: Any) -> Any:
        parts = row.split(":") if isinstance(row, str) else row
        names = fields_of(self.of)
        if isinstance(parts, list | tuple) and len(parts) <= len(names):
            return dict(zip(names, parts, strict=False))
        return row

    @functools.cached_property
    def _adapter(self) -> pydantic.TypeAdapter[Any]:
        return pydantic.TypeAdapter(self.annotation)


def declare(
    default: Any,
    label: str,
    help: str = "",
    low: float | None = None,
    high: float | None = None,
    *,
    blank: str = "",
) -> Any:
    """Pass `REQUIRED` for no default."""
    # Pydantic takes its limits from the metadata.
    metadata = {"ge": low, "le": high, "field": Field(label, help, low, high, blank, default)}
    return dataclasses.field(default=default, metadata=metadata)


@typing.dataclass_transform(frozen_default=True)
def declared(*, kw_only: bool = False) -> Callable[[type[T]], type[T]]:
    def prepare(owner: Any, value: Any, info: pydantic.ValidationInfo) -> Any:
        return fields_of(owner)[str(info.field_name)].prepare(value)

    def decorate(plain: Any) -> Any:
        plain._prepare = pydantic.field_validator("*", mode="before")(classmethod(prepare))
        config = pydantic.ConfigDict(extra="forbid", allow_inf_nan=False)
        owner: Any = pydantic.dataclasses.dataclass(
            plain, frozen=True, kw_only=kw_only, config=config
        )
        validate = owner.__init__

        @functools.wraps(validate)
        def initialise(self: Any, *arguments: Any, **keywords: Any) -> None:
            try:
                validate(self, *arguments, **keywords)
            except pydantic.ValidationError as error:
                raise refusal(fields_of(owner), error) from None

        owner.__init__ = initialise
        # For `help`: the annotations would fill pages with their validators.
        bare = inspect.signature(owner).parameters.values()
        owner.__signature__ = inspect.Signature([p.replace(annotation=p.empty) for p in bare])
        return owner

    return decorate


def fields_of(owner: Any) -> dict[str, Field]:
    """The fields of a declared class, by name."""
    return _fields_of(owner)


@functools.cache
def _fields_of(owner: Any) -> dict[str, Field]:
    found = {}
    for member in dataclasses.fields(owner):
        annotation = owner.__pydantic_fields__[member.name].rebuild_annotation()
        parts = _parts(annotation)
        classes = [each for each in parts if isinstance(each, type)]
        of = next(
            (c for c in classes if dataclasses.is_dataclass(c) or issubclass(c, enum.Enum)), None
        )
        implied = Kind.CLAUSE if dataclasses.is_dataclass(of) else Kind.CHOICE
        found[member.name] = dataclasses.replace(
            member.metadata["field"],
            name=member.name,
            kind=next((each for each in parts if isinstance(each, Kind)), implied),
            of=of,
            annotation=annotation,
        )
    return found


def _parts(annotation: Any) -> list[Any]:
    return [annotation, *(part for each in typing.get_args(annotation) for part in _parts(each))]


def in_money(
    fields: Mapping[str, Field], values: Mapping[str, Any], face: float, conversion_price: float
) -> dict[str, Any]:
    return {
        name: fields[name].in_money(value, face, conversion_price) if name in fields else value
        for name, value in values.items()
    }


def refusal(
    fields: Mapping[str, Field], error: pydantic.ValidationError, name: str = "", skip: int = 0
) -> InputError:
    """The first failure, in words. Its place starts with `name`, or after `skip` outer parts."""
    first = error.errors()[0]
    cause, value = first.get("ctx", {}).get("error"), first["input"]
    if isinstance(cause, InputError):
        return cause
    place, field, path = [*filter(None, [name]), *first["loc"][skip:]], None, list[str]()
    if place and isinstance(place[0], int):  # An argument that was given by position.
        place[0] = next(iter(list(fields)[place[0] :]), "One argument too many")
    for part in (each for each in place if isinstance(each, str)):
        if part not in fields:
            return InputError(f"{quote(part)} is not a known setting.")
        field, path = fields[part], [*path, part]
        fields = fields_of(field.of) if dataclasses.is_dataclass(field.of) else {}
    if field is None:
        return InputError(f"{quote(value)} is not a set of named values.")
    subject, hint = f"{field.label} ({'.'.join(path)})", ""
    if first["type"] == "missing":
        return InputError(f"{subject} needs a value.")
    if first["type"] == "too_long":
        return InputError(f"{subject} is over the limit of {first['ctx']['max_length']:,} entries.")
    if isinstance(cause, typed.CommaError):
        return InputError(f"{subject}: {cause}")
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15:
        part = f" ({value * 100:,.10g}%)" if field.kind in (Kind.PERCENT, Kind.RATES) else ""
        if part and (field.low or 0) <= value / 100 <= (field.high or 0):
            hint = f" Did you mean {value:.12g}%?"
        value = f"{value:.12g}{part}"
    return InputError(f"{subject} must be {field.wanted}, not {quote(value)}.{hint}")


def to_text(value: Any) -> str:
    """The form that links and flags use; `Field.read` gives the value back exactly."""
    if dataclasses.is_dataclass(value):
        return ":".join(to_text(getattr(value, name)) for name in fields_of(type(value))).rstrip(
            ":"
        )
    if isinstance(value, tuple):
        text = ",".join(map(to_text, value))
        return text.replace(",", ";") if typed.is_doubtful(text) else text
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
