"""How does it work?"""

import streamlit as st

from cbvar.case.presets import is_hynix
from cbvar.lesson.published import published_table
from cbvar.ui import address, display, lesson, session, shell, yahoo
from cbvar.ui.display import plain
from cbvar.words import lesson_paper as words


# As a fragment, a step does not rebuild the navigation and the reference.
@st.fragment
def slides() -> None:
    with st.container(gap="xsmall"):
        lesson.stage()
    address.write()


def problems() -> None:
    st.markdown(words.SETTING)
    for column, (goal, program) in zip(st.columns(2), words.PROGRAMS.items(), strict=True):
        column.markdown(goal)
        column.latex(program)


def tables() -> None:
    prices = session.case().prices
    st.markdown(words.TABLES_CHECKED if is_hynix(prices) else words.TABLES_UNCHECKED)
    if not is_hynix(prices):
        yahoo.paper_button("fetch:hynix")
    columns = st.container(key="published").columns(2, gap="medium")
    for column, (problem, title) in zip(columns, words.TABLE_TITLES.items(), strict=True):
        with column, display.guard():
            st.markdown(f"**{title}**")
            lesson.table(words.table_cells(problem, published_table(problem, prices)))
    st.caption(plain(words.TABLES_NOTE))


def corrections() -> None:
    for at in range(0, len(words.CORRECTIONS), 2):
        for column, each in zip(st.columns(2), words.CORRECTIONS[at : at + 2], strict=False):
            parts = {"Printed": each.printed, "Right": each.right, "Example": each.example}
            lines = [f"*{label}:* {plain(text)}" for label, text in parts.items()]
            column.markdown("  \n".join([f"**{each.where}**", *lines]))


shell.enter()
lesson.style_and_keys()
slides()
for title, section in (
    ("The two problems", problems),
    ("The paper's tables", tables),
    ("Corrections to the paper", corrections),
):
    box = st.expander(title, key=f"reference:{section.__name__}", on_change="rerun")
    if box.open:
        with box:
            section()
