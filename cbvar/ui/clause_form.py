"""The boxes of one clause, or of a list of them, which are entered as a whole."""

from typing import Any

import streamlit as st

from cbvar.case import markets
from cbvar.case.case import FIELDS
from cbvar.fields import REQUIRED, Field, Kind, fields_of
from cbvar.ui import inputs, session

# So that the five of a soft call fit one line.
_WIDTHS = {Kind.DATE: 165, Kind.WHOLE: 118, Kind.PERCENT: 150}


def boxes(name: str) -> None:
    """A list ends in a blank row, which joins it once it is filled in."""
    spec, value = FIELDS[name], session.case().value(name)
    if spec.kind is Kind.CLAUSE:
        _parts(spec, value, None)
        return
    for at, each in enumerate((*value, None)):
        _parts(spec, each, at)


def _parts(spec: Field, clause: Any, at: int | None) -> None:
    place = spec.name if at is None else f"{spec.name}:{at}"
    keys = {name: f"field:{place}:{name}" for name in fields_of(spec.of)}
    with st.container(horizontal=True, gap="xsmall", key=f"parts-{place}"):
        for name, part in fields_of(spec.of).items():
            value = clause and getattr(clause, name)
            inputs.bind(keys[name], part, value, place)
            inputs.box(
                part,
                inputs.label(part),
                value,
                key=keys[name],
                on_change=_changed,
                args=(spec, keys, place, at),
                label_visibility="collapsed" if at else "visible",
                width=_WIDTHS.get(part.kind, 150),
            )
        if at is not None and clause:
            st.button("Drop", f"remove:{place}", on_click=_put, args=(spec, at), type="tertiary")
    inputs.refusal(place)


def _changed(spec: Field, keys: dict[str, str], place: str, at: int | None) -> None:
    parts, value = fields_of(spec.of), session.case().value(spec.name)
    given = {name: inputs.read(keys[name], part) for name, part in parts.items()}
    is_new = value is None if at is None else at == len(value)
    if spec.name == "called" and is_new and given["last_day"] and not given["price"]:
        given["price"] = markets.usual_call_price(session.case(), given["last_day"])
    blank = [p.label for n, p in parts.items() if p.default is REQUIRED and given[n] is None]
    if is_new and blank:
        waiting = f"{spec.label}: this does not count until “{blank[0]}” is filled in."
        inputs.refuse(place, waiting if any(given.values()) else None, level="warning")
        return
    with inputs.entering(place, *keys.values()):
        _put(spec, at, given)


def _put(spec: Field, at: int | None, *new: dict[str, Any]) -> None:
    case = session.case()
    rows = case.value(spec.name)
    value = new[0] if at is None else (*rows[:at], *new, *rows[at + 1 :])
    session.edit(markets.amend(case, **{spec.name: value}))
