"""How much do I convert?"""

import contextlib

import streamlit as st

from cbvar.analysis import decision as analysis
from cbvar.analysis.evidence import disagreement
from cbvar.charts.payoffs import distribution_chart
from cbvar.charts.prices import figure_one
from cbvar.errors import InputError
from cbvar.reports.inputs import DISCLAIMER
from cbvar.ui import cases, display, session, shell, widgets
from cbvar.ui.display import plain
from cbvar.ui.live import component as live

shell.enter()
case = session.case()
cases.waiting_notice(here=False)

decision = None
with st.container(gap="xsmall"):
    st.caption(plain(analysis.case_in_words(case)))
    try:
        decision = analysis.decide(case)
        live.answer(decision)
        remedies = analysis.remedies(decision)
    except InputError as error:
        st.error(plain(str(error)))
        remedies = analysis.repairs(error)

    advice = st.container(key="advice", horizontal=True, vertical_alignment="center")
    for label, name, value in remedies:
        advice.button(
            plain(label),
            f"remedy:{name}",
            on_click=session.change,
            args=("top",),
            kwargs={name: value},
        )

    left, right = st.container(key="controls").columns([11, 8], gap="medium")
    with left, st.container(gap="xsmall"):
        if decision:
            widgets.field("problem")
            live.controls(decision)
        else:
            widgets.row("window", "maturity_date", columns=2)
    with right, st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            widgets.field("as_of", width=170)
            with contextlib.suppress(InputError):
                first = analysis.first_in_the_money(case)
                st.button(
                    "First close ≥ conversion price",
                    "first-close",
                    help=f"Since issue: {first or 'there is none before maturity'}.",
                    disabled=first is None,
                    on_click=session.change,
                    args=("as_of",),
                    kwargs={"as_of": first},
                )
        with contextlib.suppress(InputError):
            display.chart(figure_one(case), "figure-1", "Prices against the conversion price")

with st.container(key="cautions", gap="xsmall"), contextlib.suppress(InputError):
    display.cautions(analysis.warnings(case))

widgets.model_settings()

left, right = st.columns([11, 8], gap="medium")
if decision and (weight := decision.solution.weight) is not None:
    with left:
        st.subheader("What you could receive", anchor=False)
        outcomes, currency = decision.situation.outcomes, case.prices.currency
        figure = distribution_chart(outcomes, case.settings.beta, weight, currency)
        display.chart(figure, "payoffs", "The payoffs' distribution, with the floor")
with right if decision and decision.solution.feasible else left:
    st.subheader("Take it away", anchor=False)
    if decision:
        st.markdown(plain(" ".join(analysis.particulars(decision))))
    cases.take_away(decision)
    st.caption(DISCLAIMER)

# Last, so that the sliders never wait for it.
if decision and (objection := disagreement(case)):
    advice.page_link(
        "pages/evidence.py",
        label=plain(f"The evidence disagrees: {objection}. See why"),
        icon=":material/balance:",
    )
