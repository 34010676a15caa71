"""What do I do with my bonds?"""

import contextlib

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.decision.checks import check
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision, decide
from cbvar.decision.findings import Finding, Misquoted, Unquoted
from cbvar.decision.frames import sliders
from cbvar.decision.history import first_in_the_money
from cbvar.decision.paper import PaperDecision
from cbvar.decision.remedies import remedies, repairs
from cbvar.decision.rivals import reality, rivals
from cbvar.errors import InputError
from cbvar.evidence.verdict import verdict
from cbvar.ui import address, advice, cases, session, shell, widgets
from cbvar.ui.display import plain
from cbvar.ui.live import component as live
from cbvar.ui.turns import ONE_AT_A_TIME
from cbvar.words.answer import particulars
from cbvar.words.case import assumptions_in_words, case_in_words
from cbvar.words.parts import DISCLAIMER
from cbvar.words.verdict import objection

COLUMNS = (11, 8)
MENDING = ("window", "maturity_date", "horizon")


def page() -> None:
    case, top = session.case(), st.container(gap="xsmall")
    with top:
        subject = switches(case)
    try:
        with top, ONE_AT_A_TIME:
            units(check(case), case)
            decide(case)
    except InputError as error:
        subject.caption(plain(case_in_words(case)))
        with top:
            no_answer(case, error)
        widgets.model_settings(MENDING)
        cases.take_away(solved=False)
        return
    settings, (left, right) = st.container(), st.columns(COLUMNS, gap="medium")
    left.subheader("What you could receive", anchor=False)
    right.subheader("Take it away", anchor=False)
    with top:
        answer(case, subject, left.container(), right.container())
    with settings:
        widgets.model_settings()
    with right:
        cases.take_away(solved=True)
        st.caption(DISCLAIMER)


def switches(case: Case) -> DeltaGenerator:
    """With a place for the case's description."""
    with st.container(key="switches", horizontal=True, vertical_alignment="center"):
        widgets.field("model", label_visibility="collapsed")
        widgets.field("problem", label_visibility="collapsed")
        subject = st.empty()
        widgets.field("as_of", width=150, label_visibility="collapsed")
        with contextlib.suppress(InputError):
            if case.settings.model is Model.PAPER:
                first = first_in_the_money(case)
                hint = f"The paper's date. Since issue: {first or 'none before maturity'}."
                label = "First close ≥ conversion price"
                widgets.setter(label, "first-close", "as_of", first, help=hint, disabled=not first)
    return subject


@st.fragment
def answer(
    drawn: Case, subject: DeltaGenerator, payoffs: DeltaGenerator, details: DeltaGenerator
) -> None:
    """All that a slider changes, and no more: each element costs the browser time to settle."""
    case = session.case()
    if case.without(*sliders(drawn)) != drawn.without(*sliders(drawn)):
        st.rerun()
    # The work comes before the drawing, so that the browser lays the page out once.
    with ONE_AT_A_TIME:
        try:
            decision = decide(case)
        except InputError:
            st.rerun()
        frames, found, doubt = live.ahead(decision), check(case), objection(verdict(decision))
    address.write()
    subject.caption(plain(case_in_words(case)))
    live.answer(decision)
    next_steps(decision, doubt)
    left, right = st.container(key="controls").columns(COLUMNS, gap="medium")
    with left:
        live.controls(frames)
    with right, contextlib.suppress(InputError):
        live.prices(case)
    if isinstance(decision, ContractDecision):
        st.caption(plain(assumptions_in_words(decision)))
    cautions(found, case)
    with payoffs:
        if decision.solution.feasible:
            live.payoffs(decision)
        else:
            st.caption("The payoffs appear here once there is an answer.")
    details.markdown(plain(" ".join(particulars(decision))))


def next_steps(decision: Decision, doubt: str | None) -> None:
    with st.container(key="advice", horizontal=True, vertical_alignment="center"):
        if isinstance(decision, PaperDecision) and rivals(decision, reality(decision.case)):
            changes: dict[str, object] = {"model": Model.CONTRACT}
            advice.button("See the whole contract's answer", "to-contract", changes)
        advice.remedies(remedies(decision), decision.case)
        if doubt:
            label = plain(f"{doubt} See the evidence")
            st.page_link("pages/evidence.py", label=label, icon=":material/balance:")


def no_answer(case: Case, error: InputError) -> None:
    st.error(plain(str(error)))
    with st.container(horizontal=True):
        advice.remedies(repairs(case, error), case)
    left, right = st.columns(COLUMNS, gap="medium")
    with left:
        widgets.row(*MENDING, columns=3)
    with right, contextlib.suppress(InputError):
        live.prices(case)
    cautions(check(case), case)


def units(found: list[Finding], case: Case) -> None:
    """A price that is missing or in the wrong unit can reverse the answer, so it comes first."""
    with st.container(key="units", gap="xsmall"):
        advice.findings([each for each in found if isinstance(each, Misquoted | Unquoted)], case)


def cautions(found: list[Finding], case: Case) -> None:
    if rest := [each for each in found if not isinstance(each, Misquoted | Unquoted)]:
        with st.container(key="cautions", gap="xsmall"):
            advice.findings(rest, case)


shell.enter()
page()
