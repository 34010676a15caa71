"""The bond's form: a market's usual terms first, then whichever clauses this bond has."""

import streamlit as st

from cbvar.case import markets
from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Venue
from cbvar.decision.checks import term_findings
from cbvar.decision.findings import Misquoted, Placeholders
from cbvar.ui import advice, cases, clause_form, display, inputs, session, widgets
from cbvar.words.form import CONVERSION_PERIOD, label, own_word

_DATES = ("issue_date", "maturity_date", "coupon_frequency")
_HOLDING = ("market_price", "held", "as_of")
_PAYMENTS = ("coupon_rate", "guaranteed_yield", "redemption")
_AT_ISSUE = ("face", "conversion_price", "issue_conversion_price")
_STEP_UP = ("coupon_rates", "redemption", "redemption_includes_coupon")
_TERMS = {
    Venue.PLAIN: ("face", "conversion_price", "ratio", *_DATES, *_PAYMENTS),
    Venue.KOREA: (*_AT_ISSUE, *_DATES, *_PAYMENTS),
    Venue.CHINA: (*_AT_ISSUE, *_DATES, *_STEP_UP),
    Venue.US: ("face", "ratio", "conversion_price", *_DATES, "coupon_rate", "redemption"),
}
# Each is shown where it has a value or was asked for.
_OTHER_TERMS = (*_PAYMENTS, *_STEP_UP, "ratio", "issue_conversion_price")
_USUAL_CLAUSES = ("refix", "put_series", "soft_call", "soft_put", "revision")
_CLAUSES = (CONVERSION_PERIOD, *_USUAL_CLAUSES, "calls", "puts", "conversion_prices", "called")


def bond_form() -> None:
    case = session.case()
    widgets.field("market")
    cases.placeholder_buttons()
    usual = _TERMS[case.settings.market]
    others = [name for name in dict.fromkeys(_OTHER_TERMS) if name not in usual]
    widgets.row(*usual, *(name for name in others if _is_shown(case, name)), columns=3)
    widgets.row(*_HOLDING, columns=3)
    with st.container(key="units", gap="xsmall"):
        found = [each for each in term_findings(case) if not isinstance(each, Placeholders)]
        # Another stock stands in for missing prices, and says nothing of this bond's units.
        advice.findings(
            [each for each in found if not (session.missing() and isinstance(each, Misquoted))],
            case,
        )
    with st.container(gap="xsmall"):
        for name in _CLAUSES:
            if _is_shown(case, name):
                _clause(case, name)
    absent = [name for name in (*_CLAUSES, *others) if not _is_shown(case, name)]
    names = {name: f"{label(name)} {own_word(case, name)}".strip() for name in absent}
    st.selectbox(
        "Add a clause",
        names,
        index=None,
        format_func=names.__getitem__,
        key="add-clause",
        on_change=_add,
        placeholder="Add a clause: a call, a put, refixing, past conversion prices…",
        label_visibility="collapsed",
    )
    display.messages("add-clause")


def _fields(name: str) -> tuple[str, ...]:
    return ("conversion_start", "conversion_end") if name == CONVERSION_PERIOD else (name,)


def _asked_for() -> set[str]:
    names: set[str] = st.session_state.setdefault("asked-for", set())
    return names


def _is_shown(case: Case, name: str) -> bool:
    if name == "issue_conversion_price" and (case.bond.refix or case.bond.conversion_prices):
        return True
    return name in _asked_for() or any(map(case.value, _fields(name)))


def _clause(case: Case, name: str) -> None:
    is_period = name == CONVERSION_PERIOD
    with st.container(border=True, key=f"clause-{name}", gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(
                inputs.title(f"**{label(name)}**", name, name in case.placeholders),
                help=None if is_period else FIELDS[name].help,
                width="stretch",
            )
            st.button("Remove", f"remove:{name}", on_click=_remove, args=(name,), type="tertiary")
        if is_period:
            widgets.row(*_fields(name), columns=3)
        else:
            clause_form.boxes(name)


def _add() -> None:
    name, st.session_state["add-clause"] = st.session_state["add-clause"], None
    if name in _USUAL_CLAUSES:
        with display.guard("add-clause"):
            session.edit(markets.add_clause(session.case(), name))
    elif name:
        _asked_for().add(name)


def _remove(name: str) -> None:
    _asked_for().discard(name)
    inputs.forget(name)
    session.edit(markets.amend(session.case(), **dict.fromkeys(_fields(name))))
