"""Can I trust it?"""

import streamlit as st

from cbvar.charts import evidence as charts
from cbvar.evidence import evidence, holding, uncertainty
from cbvar.ui import display, session, shell, widgets

shell.enter()
case = session.case()
widgets.page_head("Evidence")
progress = st.progress(0.0, "Solving the other models…")

st.subheader("Other models", anchor=False)
with st.container(), display.guard():
    comparison = evidence.compare_models(case)
    display.finding(comparison.finding)
    display.cautions(comparison.problems)
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(charts.comparison_chart(comparison), "models", "λ* by model and risk measure")
    if not comparison.problems:
        with right:
            figure = charts.assumed_return_chart(case, evidence.weight_by_return(case))
            display.chart(figure, "assumed-return", "λ* against the assumed return")
st.caption(
    "The paper takes past prices for the price at maturity. Forward-looking scenarios start from "
    "the decision date's price and resample the window's returns, with the expected return that "
    "you assume."
)

progress.progress(0.25, "Backtesting…")
st.subheader("Did the promise hold?", anchor=False)
with st.container(), display.guard():
    record = evidence.track_record(case)
    display.finding(record.finding)
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart(
            charts.calibration_chart(record), "calibration", "Breaches against promised α"
        )
    with right:
        display.chart(charts.breaches_chart(case, record), "breaches", "Breaches on a timeline")
    for model, test in record.tests.items():
        st.markdown(
            f"{evidence.MODEL_NAMES[model]}: {test.breaches:,} breaches in {test.trials:,} dates. "
            f"Kupiec's test, with {evidence.kupiec_in_words(test)}."
        )
with st.container(horizontal=True, vertical_alignment="bottom"):
    widgets.field("horizon", width=220)
    st.caption("A shorter horizon leaves more dates that do not overlap, and so more to test on.")

progress.progress(0.5, "Resampling the history…")
left, right = st.columns(2, gap="medium")
with left:
    st.subheader("How firm is λ\\*?", anchor=False)
    with display.guard():
        band = uncertainty.bootstrap_band(case)
        display.finding(band.finding)
        display.chart(charts.band_chart(band), "band", "λ* against α, with its band")
    st.caption(
        f"P1 solved on {uncertainty.RESAMPLES} other histories, each made of blocks of the "
        "window's returns and ending at the same price."
    )

progress.progress(0.75, "Valuing the bond…")
with right:
    st.subheader("What converting gives up", anchor=False)
    with st.container(), display.guard():
        worth = holding.holding(case)
        display.finding(worth.finding)
        figure = charts.holding_chart(worth, holding.values_by_price(case))
        display.chart(figure, "holding", "The value of holding and of converting, by share price")
    widgets.row("spread", "volatility", "market_price", columns=3)
    st.caption(
        "A held bond can still be converted later, which the paper leaves out. Its coupons, calls "
        "and puts are set on Prices and bond."
    )
progress.empty()
