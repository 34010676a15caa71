"""A widget for any declared field, bound to the case, and the settings that pages share."""

import contextlib
from collections.abc import Sequence
from typing import Any

import streamlit as st
from streamlit.errors import StreamlitDuplicateElementKey

from cbvar.case import markets
from cbvar.case.case import FIELDS
from cbvar.case.settings import Model
from cbvar.case.uses import is_assumed, settings_in_use
from cbvar.decision.checks import term_findings
from cbvar.decision.frames import sliders
from cbvar.fields import Field, Kind
from cbvar.ui import advice, display, inputs, session
from cbvar.words.case import case_in_words


def field(name: str, **options: Any) -> None:
    """A field that is on the page already is not drawn again. Clauses are `clause_form`'s."""
    case, spec, key = session.case(), FIELDS[name], f"field:{name}"
    # A blank date would hide which day is meant.
    value = case.as_of if name == "as_of" and not session.missing() else case.value(name)
    is_text = spec.kind in inputs.TEXTS
    inputs.bind(key, spec, value, name, put_back=not is_text)
    label = inputs.title(inputs.label(spec), name, is_assumed(case, name))
    with contextlib.suppress(StreamlitDuplicateElementKey):
        inputs.box(spec, label, value, key=key, on_change=_changed, args=(spec, key), **options)
        inputs.refusal(name, once=not is_text)


def setter(label: str, key: str, name: str, value: Any, **options: Any) -> None:
    """A button that sets one field to an exact value."""
    st.button(label, key, on_click=session.change, args=(key,), kwargs={name: value}, **options)
    display.messages(key)


def row(*names: str, columns: int = 4) -> None:
    for start in range(0, len(names), columns):
        for column, name in zip(st.columns(columns), names[start:], strict=False):
            with column:
                field(name)


def page_head(title: str) -> None:
    """Which case this is, and Decide's settings, for the pages that have no sliders."""
    case, shown = session.case(), list(dict.fromkeys(["beta", "alpha", *sliders(session.case())]))
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.header(title, anchor=False, width="content")
            st.space("stretch")
            field("model")
            field("problem")
            for name in shown:
                field(name, width=110 if name == "beta" else 150)
        st.caption(display.plain(case_in_words(case)))
        with st.container(key="cautions", gap="xsmall"):
            advice.findings(term_findings(case), case)
        model_settings(shown)


def model_settings(shown: Sequence[str] = ()) -> None:
    """What the model in use rests on, but for `shown`. It is not even built until it is wanted."""
    case = session.case()
    title = "Scenarios, risk measure and assumptions"
    if case.settings.model is Model.CONTRACT:
        title = "Assumptions: the stock, credit, the issuer's habits, and the risk measure"
    box = st.expander(title, key="model", on_change="rerun")
    if not box.open:
        return
    names = [name for name in settings_in_use(case) if name not in (*shown, *sliders(case))]
    choices = [name for name in names if FIELDS[name].kind is Kind.CHOICE]
    with box:
        with st.container(horizontal=True, gap="medium"):
            for name in choices:
                field(name)
        row(*(name for name in names if name not in (*choices, "scenario_prices")), columns=5)
        if "scenario_prices" in names:
            field("scenario_prices", placeholder="52.5, 61, 70 … or paste a column of cells")


def _changed(spec: Field, key: str) -> None:
    case = session.case()
    with inputs.entering(spec.name, key):
        values = {spec.name: inputs.read(key, spec)}
        if spec.name == "frequency":
            values = case.settings.same_span(spec.read(values[spec.name]))
        new = markets.amend(case, **values)
        # It is for `session.edit` to move the switch, since it says so too.
        session.edit(new.change(model=case.settings.model) if spec.name == "market" else new)
