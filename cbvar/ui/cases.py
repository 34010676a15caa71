"""Whole cases, in and out: presets, case files and reports."""

import dataclasses

import streamlit as st

from cbvar.case import markets
from cbvar.case.file import dump_case, parse_case
from cbvar.case.named import holds_cases
from cbvar.case.presets import PAPER_NAME
from cbvar.decision.decide import decide
from cbvar.reports.page import html_report
from cbvar.reports.workbook import workbook
from cbvar.ui import address, display, inputs, named, session

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def preset_buttons() -> None:
    if before := session.previous():
        st.button(
            "Back to the previous case",
            "undo",
            on_click=session.replace,
            args=tuple(before),
            type="tertiary",
            icon=":material/undo:",
        )
    st.button(PAPER_NAME, "preset:paper", on_click=session.choose_paper)
    example = (markets.example(session.case().settings.market),)
    st.button("Simulated example", "preset:example", on_click=session.replace, args=example)


def placeholder_buttons() -> None:
    case, before = session.case(), session.previous()
    # One container either way, so that the boxes under it keep their place and the cursor.
    with st.container(horizontal=True, vertical_alignment="center", key="assumed"):
        if not case.placeholders:
            return
        st.caption(f"Check what is marked {inputs.ASSUMED} against the term sheet.")
        st.button("These terms are right", "accept", on_click=session.accept_placeholders)
        if before and before.case.bond != case.bond and before.case.prices != case.prices:
            kept = (dataclasses.replace(before.case, prices=case.prices),)
            st.button("Use the previous bond's terms", "keep", on_click=session.replace, args=kept)


def open_box() -> None:
    st.file_uploader("A case file saved by cbvar", key="case-file", on_change=_open)
    display.messages("case-file")


def _open() -> None:
    if file := st.session_state["case-file"]:
        with display.guard("case-file"):
            if holds_cases(file.getvalue()):
                named.open_file(file.getvalue(), file.name, "case-file")
                return
            session.replace(parse_case(file.getvalue(), file.name))
            display.tell("case-file", "success", "The case is open.")


def take_away(solved: bool) -> None:
    """Files are built on the click, from the case as it then is, so no slider redraws this."""
    case = session.case_reader()
    files = [("Case file", "cbvar-case.json", "application/json", lambda: dump_case(case()))]
    if solved:
        files += [
            ("Excel workbook", "cbvar.xlsx", _XLSX, lambda: workbook(decide(case()))),
            ("HTML report", "cbvar.html", "text/html", lambda: html_report(decide(case()))),
        ]
    with st.container(horizontal=True):
        for label, name, kind, build in files:
            st.download_button(
                label, build, name, kind, key=name, on_click="ignore", icon=":material/download:"
            )
    st.caption(address.link_note())
