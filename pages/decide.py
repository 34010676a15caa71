"""How much do I convert?"""

import contextlib

import streamlit as st

from cbvar.analysis import decision as analysis
from cbvar.analysis.decision import Decision
from cbvar.analysis.evidence import disagreement
from cbvar.case.case import Case
from cbvar.charts.prices import figure_one
from cbvar.errors import InputError
from cbvar.reports.inputs import DISCLAIMER
from cbvar.ui import address, cases, display, session, shell, widgets
from cbvar.ui.display import plain
from cbvar.ui.live import component as live

COLUMNS = (11, 8)


# As a fragment, a release of a slider does not rebuild the navigation and the theme.
@st.fragment
def page() -> None:
    case, decision = session.case(), None
    with st.container(gap="xsmall"):
        st.caption(plain(analysis.case_in_words(case)))
        try:
            decision = analysis.decide(case)
            live.answer(decision)
            remedies = analysis.remedies(decision)
        except InputError as error:
            st.error(plain(str(error)))
            remedies = analysis.repairs(error)
        with (advice := st.container(key="advice", horizontal=True, vertical_alignment="center")):
            for label, name, value in remedies:
                widgets.setter(plain(label), f"remedy:{name}", name, value)
        left, right = st.container(key="controls").columns(COLUMNS, gap="medium")
        with left, st.container(gap="xsmall"):
            if decision:
                widgets.field("problem")
                live.controls(decision)
            else:
                widgets.row("window", "maturity_date", columns=2)
        with right, st.container(gap="xsmall"):
            prices_and_date(case)
        with st.container(key="cautions", gap="xsmall"), contextlib.suppress(InputError):
            display.cautions(analysis.warnings(case))
    widgets.model_settings()
    details(decision)
    # Last, so that the sliders never wait for it.
    if decision and (objection := disagreement(case)):
        label = plain(f"The evidence disagrees: {objection}. See why")
        advice.page_link("pages/evidence.py", label=label, icon=":material/balance:")
    address.write()


def prices_and_date(case: Case) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.field("as_of", width=170)
        with contextlib.suppress(InputError):
            first = analysis.first_in_the_money(case)
            hint = f"Since issue: {first or 'there is none before maturity'}."
            label = "First close ≥ conversion price"
            widgets.setter(label, "first-close", "as_of", first, help=hint, disabled=not first)
    with contextlib.suppress(InputError):
        display.chart(figure_one(case), "figure-1", "Prices against the conversion price")


def details(decision: Decision | None) -> None:
    left, right = st.columns(COLUMNS, gap="medium")
    with left:
        st.subheader("What you could receive", anchor=False)
        if decision and decision.solution.weight is not None:
            live.payoffs(decision, decision.solution.weight)
        else:
            st.caption("The payoffs appear here once there is a share to convert.")
    with right:
        st.subheader("Take it away", anchor=False)
        st.markdown(plain(" ".join(analysis.particulars(decision) if decision else ())))
        cases.take_away(decision)
        st.caption(DISCLAIMER)


shell.enter()
page()
