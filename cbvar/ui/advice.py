"""Warnings, and the buttons that act on them."""

from collections.abc import Iterable

import streamlit as st

from cbvar.case.case import Case
from cbvar.decision.findings import Finding, Misquoted, Placeholders
from cbvar.decision.remedies import Remedy
from cbvar.ui import display, session
from cbvar.words.findings import fix_label, remedy_label, warning
from cbvar.words.form import assumed_in_brief


def findings(found: Iterable[Finding], case: Case) -> None:
    for at, each in enumerate(found):
        if isinstance(each, Placeholders):
            display.cautions([assumed_in_brief(each.names)])
            continue
        if not isinstance(each, Misquoted):
            display.cautions([warning(each, case)])
            continue
        with st.container(horizontal=True, vertical_alignment="center"):
            display.cautions([warning(each, case)])
            button(fix_label(each), f"fix:{':'.join(each.path)}:{at}", each.changes, "primary")


def remedies(found: Iterable[Remedy], case: Case) -> None:
    for each in found:
        button(remedy_label(each, case), f"remedy:{next(iter(each.changes))}", each.changes)


def button(label: str, key: str, changes: dict[str, object], kind: str = "secondary") -> None:
    options = {"on_click": session.change, "args": (key,), "kwargs": changes, "type": kind}
    st.button(display.plain(label), key, **options)  # type: ignore[arg-type]
    display.messages(key)
