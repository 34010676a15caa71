"""What if?"""

import streamlit as st

from cbvar.charts.prices import through_time_chart
from cbvar.charts.sweeps import curves_chart, frontier_chart, heat_map
from cbvar.decision.curves import target_of
from cbvar.decision.decide import decide
from cbvar.solver.inputs import Problem
from cbvar.ui import display, session, shell, widgets
from cbvar.whatif import sweeps

shell.enter()
case = session.case()
stock = case.prices.name
widgets.page_head("Sweeps")

with display.guard():
    decision = decide(case)

    st.subheader("The share to convert, by risk limit", anchor=False)
    left, right = st.columns(2, gap="medium")
    with left, display.guard():
        table = sweeps.curves(case, widgets.values("beta", "curves", sweeps.USUAL_BETAS))
        display.chart(curves_chart(decision, table, "beta"), "by-beta", "λ* against α, by β")
        display.download(table, "curves-by-beta", stock)
    with right, display.guard():
        wanted = widgets.values("window", case.settings.frequency, sweeps.usual_windows(case))
        windows, left_out = sweeps.fitting_windows(case, wanted)
        display.cautions(left_out)
        table = sweeps.curves(case, [case.settings.beta], windows)
        display.chart(
            curves_chart(decision, table, "window"), "by-window", "λ* against α, by window"
        )
        display.download(table, "curves-by-window", stock)

    st.subheader("Heat maps", anchor=False)
    maps = (
        ("λ\\* over β and α (P1)", sweeps.beta_map, "alpha", "beta", "weight"),
        ("λ\\* over the window and α (P1)", sweeps.window_map, "alpha", "window", "weight"),
        (
            "α\\* over β and β\\* (P2)",
            sweeps.risk_map,
            "beta_required",
            "beta",
            "shortfall_probability",
        ),
    )
    for column, (title, sweep, x, y, z) in zip(st.columns(3), maps, strict=True):
        with column, display.guard():
            st.markdown(title)
            table = sweep(case)
            display.chart(
                heat_map(decision, table, x, y, z), f"map:{x}:{y}", title.replace("\\", "")
            )
            display.download(table, f"map-{y}-{x}", stock)

    left, right = st.columns([2, 3], gap="medium")
    with left, display.guard():
        st.subheader("What each step of risk buys", anchor=False)
        st.caption("The highest expected payoff at each probability of falling below your floor.")
        table = sweeps.frontier(case)
        display.chart(frontier_chart(decision, table), "frontier", "Expected payoff against risk")
        display.download(table, "frontier", stock)
    with right, display.guard():
        st.subheader("The answer through time", anchor=False)
        st.caption("The same question on other dates, each seeing only the prices up to it.")
        table = sweeps.through_time(case)
        display.chart(through_time_chart(case, table), "time", "λ* by decision date, under prices")
        display.download(table, "through-time", stock)

    st.subheader("Tables, laid out as the paper's", anchor=False)
    display.money_note(case.prices.currency)
    for column, problem in zip(st.columns(2, gap="medium"), Problem, strict=True):
        with column, display.guard():
            target = target_of(problem)
            with st.container(horizontal=True):
                betas = widgets.values("beta", problem, sweeps.TABLE_VALUES["beta"])
                targets = widgets.values(target, problem, sweeps.TABLE_VALUES[target])
            table = sweeps.paper_layout(case, problem, betas, targets)
            display.results_table(table)
            display.download(table, f"table-{problem}", stock)
