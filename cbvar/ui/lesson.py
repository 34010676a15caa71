"""Learn's slides: one step and its picture at a time, under the inputs, on one screen."""

import importlib.resources

import streamlit as st

from cbvar.charts.lesson import HEIGHT, KEEPING, keeping_chart, lines_chart
from cbvar.lesson.milp_race import race
from cbvar.lesson.right_to_convert import keeping, whole_contract
from cbvar.lesson.slides import Slide, Walk
from cbvar.ui import display, exercise, session
from cbvar.ui.display import plain
from cbvar.words import lesson as words
from cbvar.words.lesson_steps import Table, Text

_FILES = importlib.resources.files(__package__)
_STYLE, _KEYS = (_FILES.joinpath(f"lesson.{kind}").read_text("utf-8") for kind in ("css", "js"))


def style_and_keys() -> None:
    st.html(f"<style>{_STYLE}</style>")
    st.container(key="keys").html(f"<script>{_KEYS}</script>", unsafe_allow_javascript=True)


def stage() -> None:
    given, slide = exercise.current(), exercise.slide()
    exercise.inputs(given)
    with display.guard():
        walk = Walk(given.outcomes(session.case()), given.question)
        # With other inputs, an algorithm may stop before it reaches this step.
        slide = slide if slide in walk.slides else Slide.ANSWER
        _stepper(slide, walk)
        _slide(slide, walk)


def table(rows: Table) -> None:
    """As Markdown, whose cells wrap on a phone where a grid would scroll sideways."""
    heading, *body = ("| " + " | ".join(map(plain, row)) + " |" for row in rows)
    st.markdown("\n".join([heading, "|---" * len(rows[0]) + "|", *body]))


def _stepper(slide: Slide, walk: Walk) -> None:
    names = {words.slide_name(each, walk): each for each in walk.slides}
    at = walk.slides.index(slide)
    st.session_state["slide"] = words.slide_name(slide, walk)

    def button(label: str, key: str, to: int, shortcut: str) -> None:
        there = walk.slides[to : to + 1] if to >= 0 else []
        st.button(
            label, key, on_click=exercise.go_to, args=there, disabled=not there, shortcut=shortcut
        )

    with st.container(key="stepper", horizontal=True, vertical_alignment="center"):
        button("Back", "back", at - 1, "Left")
        button("Next", "next", at + 1, "Right")
        st.segmented_control(
            "Step",
            names,
            required=True,
            key="slide",
            on_change=lambda: exercise.go_to(names.get(st.session_state["slide"], slide)),
            label_visibility="collapsed",
            wrap=True,
        )


def _slide(slide: Slide, walk: Walk) -> None:
    if slide is Slide.KEEP:
        few = keeping(walk)
        text, figure = words.keeping_text(few, walk), keeping_chart(few)
    elif slide is Slide.CONTRACT:
        contract = whole_contract(walk)
        text, figure = words.contract_text(contract), lines_chart(contract.scene, KEEPING)
    else:
        height = HEIGHT - 160 * (slide is Slide.MILP)
        text, figure = words.slide_text(slide, walk), lines_chart(walk.scene(slide), height=height)
    left, right = st.container(key="stage").columns((6, 7), gap="medium")
    with left, st.container(key="program" if slide is Slide.MILP else "step", gap="xsmall"):
        st.caption(words.whereabouts(slide, walk))
        st.header(plain(text.title), anchor=False)
        _body(text)
    with right, st.container(gap=None):
        display.chart(figure, "lines", f"The scenarios' payoffs. {text.title}")
        if slide is Slide.MILP:
            _race(walk)


def _body(text: Text) -> None:
    for line in text.working:
        st.markdown(f"**{plain(line)}**")
    if text.table:
        table(text.table)
    st.markdown(plain(text.reason))


def _race(walk: Walk) -> None:
    place = st.container(key="race").empty()
    if place.button("Solve it with HiGHS", "milp", type="primary", shortcut="S"):
        with place.container(gap="xxsmall"), display.guard():
            with st.spinner("HiGHS is solving…", show_time=True):
                found = race(walk.outcomes, walk.question)
            _body(words.race_text(found, walk))
