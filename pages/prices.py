"""Which stock, which terms?"""

import streamlit as st

from cbvar.charts.prices import whole_history
from cbvar.decision.checks import term_findings
from cbvar.decision.decide import decide
from cbvar.ui import address, advice, cases, display, reading, session, shell, widgets, yahoo
from cbvar.ui.display import plain
from cbvar.words.answer import answer, particulars

shell.enter()
case = session.case()
left, right = st.columns(2, gap="large")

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
            display.chart(whole_history(case), "history", "All the loaded prices")
    st.caption(address.keeping_note())

with right:
    st.subheader("Bond", anchor=False)
    cases.preset_buttons()
    with st.container(gap="xsmall"):
        display.messages("terms")
        advice.findings(term_findings(case), case)
        cases.placeholder_buttons()
        display.money_note(case.prices.currency)
    widgets.row("face", "conversion_price", "ratio", columns=3)
    widgets.row("issue_date", "maturity_date", "held", columns=3)
    widgets.row("redemption", "guaranteed_yield", "as_of", columns=3)
    with st.expander("Coupons, conversion period, calls and puts"):
        widgets.row("coupon_rate", "coupon_frequency", "rate", columns=3)
        widgets.row("conversion_start", "conversion_end", columns=3)
        widgets.field("calls")
        widgets.field("puts")
    decision = None
    if session.missing():
        address.write()
        st.stop()
    with st.container(), display.guard():
        decision = decide(case)
        st.caption(
            plain(f"Shares for one bond: {case.bond.shares:,.6g}. {next(particulars(decision))}")
        )
        st.page_link(
            "pages/decide.py",
            label=plain(answer(decision).headline),
            icon=":material/arrow_forward:",
        )
    cases.take_away(decision)
