"""What do I do with my bonds?"""

import contextlib

import streamlit as st

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.checks import check
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision, decide
from cbvar.decision.findings import Misquoted
from cbvar.decision.history import first_in_the_money
from cbvar.decision.paper import PaperDecision
from cbvar.decision.remedies import remedies, repairs
from cbvar.decision.rivals import reality, rivals
from cbvar.errors import InputError
from cbvar.evidence.verdict import verdict
from cbvar.ui import address, advice, cases, session, shell, widgets
from cbvar.ui.display import plain
from cbvar.ui.live import component as live
from cbvar.words.answer import particulars
from cbvar.words.case import assumptions_in_words, case_in_words
from cbvar.words.parts import DISCLAIMER
from cbvar.words.verdict import objection

COLUMNS = (11, 8)


# As a fragment, a release of a slider does not rebuild the navigation and the theme.
@st.fragment
def page() -> None:
    address.write()
    # The work comes before the drawing, so that the browser lays the page out once.
    case, decision, problem, doubt = session.case(), None, "", None
    found = check(case)
    try:
        decision = decide(case)
        frames, offers = live.ahead(decision), remedies(decision)
        doubt = objection(verdict(decision))
    except InputError as error:
        decision, problem, offers = None, str(error), repairs(case, error)
    with st.container(gap="xsmall"):
        switches(case)
        # An amount in the wrong unit can reverse the answer, so it comes before it.
        with st.container(key="units", gap="xsmall"):
            advice.findings([each for each in found if isinstance(each, Misquoted)], case)
        if decision:
            live.answer(decision)
        else:
            st.error(plain(problem))
        with st.container(key="advice", horizontal=True, vertical_alignment="center"):
            if isinstance(decision, PaperDecision) and rivals(decision, reality(case)):
                advice.button(
                    "See the whole contract's answer", "to-contract", {"model": Model.CONTRACT}
                )
            advice.remedies(offers, case)
            if doubt:
                st.page_link(
                    "pages/evidence.py",
                    label=plain(f"{doubt} See the evidence"),
                    icon=":material/balance:",
                )
        left, right = st.container(key="controls").columns(COLUMNS, gap="medium")
        with left:
            if decision:
                live.controls(frames)
            else:
                widgets.row("window", "maturity_date", "horizon", columns=3)
        with right, contextlib.suppress(InputError):
            live.prices(case)
        if isinstance(decision, ContractDecision):
            st.caption(plain(assumptions_in_words(decision)))
        with st.container(key="cautions", gap="xsmall"):
            advice.findings([each for each in found if not isinstance(each, Misquoted)], case)
    widgets.model_settings()
    details(decision)


def switches(case: Case) -> None:
    with st.container(key="switches", horizontal=True, vertical_alignment="center"):
        widgets.field("model", label_visibility="collapsed")
        widgets.field("problem", label_visibility="collapsed")
        st.caption(plain(case_in_words(case)))
        widgets.field("as_of", width=150, label_visibility="collapsed")
        with contextlib.suppress(InputError):
            if case.settings.model is Model.PAPER:
                first = first_in_the_money(case)
                hint = f"The paper's date. Since issue: {first or 'none before maturity'}."
                label = "First close ≥ conversion price"
                widgets.setter(label, "first-close", "as_of", first, help=hint, disabled=not first)


def details(decision: Decision | None) -> None:
    left, right = st.columns(COLUMNS, gap="medium")
    with left:
        st.subheader("What you could receive", anchor=False)
        if decision and decision.solution.feasible:
            live.payoffs(decision)
        else:
            st.caption("The payoffs appear here once there is an answer.")
    with right:
        st.subheader("Take it away", anchor=False)
        st.markdown(plain(" ".join(particulars(decision) if decision else ())))
        cases.take_away(decision)
        st.caption(DISCLAIMER)


shell.enter()
page()
