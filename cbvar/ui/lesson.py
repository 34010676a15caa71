"""Working through one problem in front of a class."""

import itertools

import streamlit as st

from cbvar.charts.payoffs import lines_chart
from cbvar.lesson import lesson
from cbvar.solver.algorithms import run_algorithm
from cbvar.solver.inputs import Question, Risk
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.problems import solve
from cbvar.ui import display
from cbvar.ui.display import plain


def tiny_list() -> RankedOutcomes:
    with st.container(horizontal=True):
        values = st.text_input(
            "Conversion values v", "50, 80, 110, 150, 210", key="tiny", persist_state="session"
        )
        hold = st.number_input(
            "Payoff of holding b",
            value=100.0,
            step=1.0,
            key="tiny-b",
            persist_state="session",
            width=200,
        )
    return lesson.tiny_outcomes(values, hold)


def walk_through(
    outcomes: RankedOutcomes, question: Question, currency: str, by_hand: bool
) -> None:
    if question.risk is Risk.CVAR:
        st.info("Your case uses CVaR. The paper's algorithms are for VaR, which is shown here.")
        question = question._replace(risk=Risk.VAR)
    solution = solve(outcomes, question)
    left, right = st.columns(2, gap="medium")
    with left:
        display.finding(lesson.which_algorithm(outcomes, question))
        steps = run_algorithm(outcomes, question).steps
        for number, parts in itertools.groupby(steps, lambda step: step[0]):
            st.markdown(f"**Step {number}**" + "".join(f"\n- {plain(text)}" for _, text in parts))
        if by_hand:
            st.dataframe(lesson.hand_check(outcomes, question, solution), hide_index=True)
        if st.button("Solve the MILP beside it", "milp"):
            with st.spinner("HiGHS is solving…", show_time=True), display.guard():
                verdict, table = lesson.race(outcomes, question)
                display.finding(verdict)
                st.dataframe(table, hide_index=True)
    with right:
        figure = lines_chart(outcomes, question, solution, currency)
        display.chart(figure, "lines", "Each scenario's payoff as a line in λ, and the floor")
        st.caption(
            "Each line is one scenario's payoff, from b when nothing is converted to v when all "
            "is. The count of shortfalls changes only where a line crosses the floor."
        )
