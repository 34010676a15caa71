"""A widget for any declared field, bound to the case."""

import contextlib
from collections.abc import Sequence
from typing import Any

import streamlit as st

from cbvar.case.case import FIELDS
from cbvar.decision.checks import term_findings
from cbvar.decision.frames import sliders
from cbvar.errors import InputError
from cbvar.fields import EARLIEST_DATE, LATEST_DATE, Field, Kind, fields_of, to_text
from cbvar.scenarios.models import Scenarios
from cbvar.ui import advice, display, session
from cbvar.words.case import case_in_words, choice_name


def field(name: str, **options: Any) -> None:
    case, spec, key = session.case(), FIELDS[name], f"field:{name}"
    if spec.kind is Kind.ROWS:
        _rows(spec)
        return
    # A blank date would hide which day is meant.
    value = _to_widget(
        spec, case.as_of if name == "as_of" and not session.missing() else case.value(name)
    )
    # Only when needed, since setting a widget discards what is being typed into it. The same key
    # on another page is another widget, which starts empty.
    shown, now = st.session_state.setdefault("shown", {}), (st.session_state["page"], value)
    # A refused number is put back. A refused list stays, to be mended.
    if (
        shown.get(key) != now
        or key not in st.session_state
        or (st.session_state[key] != value and spec.kind is not Kind.PRICES)
    ):
        st.session_state[key], shown[key] = value, now
    note = " · placeholder" if name in case.placeholders else ""
    _input(spec, note, key=key, on_change=_changed, args=(spec, key), **options)
    if spec.kind is Kind.PRICES:
        with display.guard():
            spec.read(st.session_state[key])
    display.messages(name)


def setter(label: str, key: str, name: str, value: Any, **options: Any) -> None:
    """A button that sets one field to an exact value."""
    st.button(label, key, on_click=session.change, args=(key,), kwargs={name: value}, **options)
    display.messages(key)


def row(*names: str, columns: int = 4) -> None:
    for start in range(0, len(names), columns):
        for column, name in zip(st.columns(columns), names[start:], strict=False):
            with column:
                field(name)


def values(name: str, purpose: str, usual: Sequence[float]) -> tuple[Any, ...]:
    """A list of values of one setting, for a sweep. It is no part of the case."""
    spec = FIELDS[name]
    text = st.text_input(
        _label(spec, ": values"),
        ", ".join(f"{spec.to_screen(value):g}" for value in usual),
        key=f"values:{name}:{purpose}",
        persist_state="session",
    )
    return spec.read_list(text, on_screen=True)


def page_head(title: str) -> None:
    """Which case this is, and Decide's settings, for the pages that have no sliders."""
    case = session.case()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        with st.container(gap=None):
            st.header(title, anchor=False)
            st.caption(display.plain(case_in_words(case)))
        field("model")
        field("problem")
        for name in dict.fromkeys(["beta", "alpha", *sliders(case)]):
            field(name, width=150 if name in ("beta_required", "window") else 125)
    with st.container(key="cautions", gap="xsmall"):
        advice.findings(term_findings(case), case)
    model_settings()


def model_settings() -> None:
    """Folded away, and not even built, until wanted."""
    box = st.expander("Scenarios, risk measure, coupons and rates", key="model", on_change="rerun")
    if not box.open:
        return
    with box:
        with st.container(horizontal=True, gap="medium"):
            for name in ("scenarios", "risk", "frequency"):
                field(name)
        row("expected_return", "rate", "dividend_yield", "coupon_rate", "paths", "seed", columns=6)
        if session.case().settings.scenarios is Scenarios.LIST:
            field("scenario_prices", placeholder="52.5, 61, 70 … or paste a column of cells")


def _label(spec: Field, note: str) -> str:
    return display.plain(spec.label + (f" ({unit})" if (unit := _unit(spec)) else "") + note)


def _unit(spec: Field) -> str:
    if spec.name in ("window", "horizon"):
        return session.case().settings.frequency.units
    return "%" if spec.kind is Kind.PERCENT else ""


def _input(spec: Field, note: str = "", blank: bool = False, **options: Any) -> Any:
    label = _label(spec, note)
    options["help"] = display.plain(spec.explanation)
    match spec.kind:
        case Kind.CHOICE:
            names = {each.value: choice_name(each) for each in spec.of}
            return st.segmented_control(
                label, names, format_func=names.__getitem__, required=True, **options
            )
        case Kind.DATE:
            limits = EARLIEST_DATE, LATEST_DATE
            return st.date_input(label, None, *limits, format="YYYY-MM-DD", **options)
        case Kind.PRICES:
            return st.text_area(label, **options)
    if spec.default is None or blank:
        # Only a box that starts blank can be cleared.
        options |= {"value": None, "placeholder": None if blank else spec.blank}
    if spec.kind is Kind.WHOLE:
        return st.number_input(label, step=1, **options)
    step = 0.01 if spec.name.startswith("beta") else 1.0
    return st.number_input(label, step=step, format="%.12g", **options)


def _to_widget(spec: Field, value: Any) -> Any:
    if spec.kind in (Kind.CHOICE, Kind.PRICES):
        return to_text(value).replace(",", ", ")
    return None if value is None else spec.to_screen(value)


def _from_widget(spec: Field, value: Any) -> Any:
    return None if value is None else spec.from_screen(value)


def _changed(spec: Field, key: str) -> None:
    value = _from_widget(spec, st.session_state[key])
    if spec.name == "frequency":
        session.change(spec.name, **session.case().settings.same_span(spec.read(value)))
    elif spec.kind is Kind.PRICES:
        with contextlib.suppress(InputError):  # `field` says why, for as long as the text stays.
            session.change(spec.name, **{spec.name: spec.read(value)})
    else:
        session.change(spec.name, **{spec.name: value})


def _rows(spec: Field) -> None:
    """The rows so far, each with a way to remove it, and a form for one more."""
    rows, parts = session.case().value(spec.name), fields_of(spec.of)
    st.markdown(f"**{spec.label}**")
    for at, each in enumerate(rows):
        values = ((part, to_text(getattr(each, name))) for name, part in parts.items())
        text = ", ".join(f"{part.label.lower()} {value}" for part, value in values if value)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(text.capitalize())
            setter("Remove", f"remove:{spec.name}:{at}", spec.name, rows[:at] + rows[at + 1 :])
    keys = {name: f"new:{spec.name}:{name}" for name in parts}
    with (
        st.form(f"add:{spec.name}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        for name, part in parts.items():
            _input(part, blank=True, key=keys[name], width=150)
        st.form_submit_button("Add", key=f"submit:{spec.name}", on_click=_add, args=(spec, keys))
    display.messages(spec.name)


def _add(spec: Field, keys: dict[str, str]) -> None:
    with display.guard(spec.name):
        new = spec.of(**{name: st.session_state[key] for name, key in keys.items()})
        session.change(spec.name, **{spec.name: (*session.case().value(spec.name), new)})
        st.session_state.update(dict.fromkeys(keys.values()))
