"""Which stock, which terms?"""

import contextlib

import streamlit as st

from cbvar.charts.prices import whole_history
from cbvar.decision.decide import decide
from cbvar.errors import InputError
from cbvar.ui import (
    address,
    cases,
    display,
    form,
    reading,
    session,
    shell,
    term_sheet,
    widgets,
    yahoo,
)
from cbvar.ui.display import plain
from cbvar.words.answer import answer

shell.enter()
case = session.case()
left, right = st.columns((2, 3), gap="large")

with left:
    st.subheader("Prices", anchor=False)
    upload, paste, fetch, saved = st.tabs(["Upload", "Paste", "Yahoo", "Open a case"])
    with upload:
        reading.upload_box()
    with paste:
        reading.paste_box()
    with fetch:
        yahoo.symbol_form()
    with saved:
        cases.open_box()
    with st.container():
        reading.questions_and_overrides()
    if not session.missing():
        with st.container(border=True, key="cautions", gap="xsmall"):
            display.finding(f"In use: {case.prices.name}")
            st.caption(plain(" ".join(case.prices.facts)))
            display.cautions(case.prices.warnings)
            reading.currency_box()
            display.chart(whole_history(case), "history", "All the loaded prices")
    st.caption(address.keeping_note())

with right:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Bond", anchor=False)
        cases.preset_buttons()
    form.bond_form()

if not session.missing():
    st.subheader("What the terms come to", anchor=False)
    term_sheet.show(case)
    decision = None
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.field("model", label_visibility="collapsed")
        label = "Decide says why there is no answer yet"
        with contextlib.suppress(InputError):
            decision = decide(case)
            label = answer(decision).headline
        st.page_link("pages/decide.py", label=plain(label), icon=":material/arrow_forward:")
    cases.take_away(solved=decision is not None)
