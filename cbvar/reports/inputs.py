"""A case's inputs, as the rows that both reports list."""

from typing import Any, NamedTuple

from cbvar.case.case import FIELDS, Case
from cbvar.fields import Field, Kind, to_text
from cbvar.formatting import count, percent

DISCLAIMER = "cbvar is an aid to analysis, not investment advice."


class Input(NamedTuple):
    field: Field
    value: Any
    text: str


def inputs_of(case: Case) -> list[Input]:
    """Every term and setting that has a value."""
    values = {name: case.value(name) for name in FIELDS} | {"as_of": case.as_of}
    return [
        Input(FIELDS[name], value, _text(FIELDS[name], value))
        for name, value in values.items()
        if value not in (None, ())
    ]


def _text(field: Field, value: Any) -> str:
    match field.kind:
        case Kind.PERCENT:
            return percent(value, 4)
        case Kind.PRICES:
            return count(len(value), "price")
        case Kind.NUMBER | Kind.WHOLE | Kind.AMOUNT | Kind.MONEY:
            return f"{value:,.10g}"
    return to_text(value).replace(",", ", ")
