"""How does it work?"""

import streamlit as st

from cbvar.case.presets import is_hynix
from cbvar.decision.paper import situation
from cbvar.lesson import paper
from cbvar.solver.inputs import Problem
from cbvar.ui import display, lesson, session, shell, widgets, yahoo

shell.enter()
case = session.case()
widgets.page_head("Learn")

st.subheader("The two problems", anchor=False)
st.markdown(
    "A bond pays $b$ at maturity if it is held, or converts into $m$ shares. Each of $n$ equally "
    "likely scenarios has a share price $s_i$, and so a conversion value $v_i = m s_i$. Converting "
    r"a share $\lambda$ of the holding pays $X_i = b + \lambda (v_i - b)$ a bond. A scenario is a "
    r"**shortfall** when it pays strictly less than the floor $\beta b$."
)
first, second = st.columns(2, border=True)
first.markdown("**P1: the most payoff.** Maximise the mean, with at most a share α of shortfalls.")
first.latex(
    r"\begin{aligned} \max_{0 \le \lambda \le 1} \;& \operatorname{mean}(X) \\"
    r" \text{s.t.} \;& \#\{i : X_i < \beta b\} \le \lfloor n \alpha \rfloor \end{aligned}"
)
second.markdown("**P2: the least risk.** Minimise the share of shortfalls, for a required mean.")
second.latex(
    r"\begin{aligned} \min_{0 \le \lambda \le 1} \;& \alpha^* = \#\{i : X_i < \beta b\} / n \\"
    r" \text{s.t.} \;& \operatorname{mean}(X) \ge \beta^* b \end{aligned}"
)

st.subheader("Step by step", anchor=False)
own, tiny = "The current case", "A tiny list, to check by hand"
source = st.segmented_control(
    "Work through", [own, tiny], default=own, required=True, key="source", persist_state="session"
)
with st.container(), display.guard():
    if source == tiny:
        lesson.walk_through(lesson.tiny_list(), case.settings.question, "", by_hand=True)
    else:
        outcomes = situation(case).outcomes
        lesson.walk_through(outcomes, case.settings.question, case.prices.currency, by_hand=False)

st.subheader("The paper's tables", anchor=False)
if is_hynix(case.prices):
    st.markdown("As published, beside what the loaded Hynix prices give with the paper's bond.")
else:
    st.markdown(
        "As published in Park (2013). Nothing is checked against them until Hynix's real prices "
        "are loaded: fetch them here, or upload them on Prices and bond."
    )
    yahoo.paper_button("fetch:hynix")
titles = ("Table 2: P1, payoffs in KRW a bond", "Table 3: P2")
# With the computed columns, each table needs the whole width.
places = [st.container(), st.container()] if is_hynix(case.prices) else st.columns(2, gap="medium")
for column, problem, title in zip(places, Problem, titles, strict=True):
    with column, display.guard():
        st.markdown(f"**{title}**")
        display.results_table(paper.published_table(problem, case.prices))
st.caption(
    "Where β is 1.2 and β\\* is 0.9 or 1.1, the paper also lists λ\\* = 88.41%, which is as good."
)

st.subheader("Corrections to the paper", anchor=False)
for at in range(0, len(paper.CORRECTIONS), 2):
    pair = paper.CORRECTIONS[at : at + 2]
    for column, each in zip(st.columns(2, border=True), pair, strict=False):
        parts = {"Printed": each.printed, "Right": each.right, "Example": each.example}
        lines = [f"*{label}:* {display.plain(text)}" for label, text in parts.items()]
        column.markdown("  \n".join([f"**{each.where}**", *lines]))
