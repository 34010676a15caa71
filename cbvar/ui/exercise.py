"""Learn's inputs. The exercise lives in the link, and nothing here changes the case."""

import contextlib
from typing import Any

import streamlit as st

from cbvar.case.presets import example_case
from cbvar.errors import InputError, quote
from cbvar.fields import to_text
from cbvar.lesson.exercises import EXAMPLES, INPUTS, Exercise, on_case
from cbvar.lesson.slides import Slide
from cbvar.solver.inputs import Problem
from cbvar.solver.problems import algorithm_for
from cbvar.ui import address, display, session
from cbvar.words.lesson import case_note

PLACE = "exercise"
_CASE = "Your case"
_NUMBERS = {
    "b": ("Held b", 1.0, 105),
    "beta": ("Floor β", 0.05, 135),
    "alpha": ("Risk limit α (%)", 5.0, 135),
    "beta_required": ("Required mean β\\*", 0.01, 135),
}


def current() -> Exercise:
    """The link's exercise. Without one: the visitor's case, or a list if that is the example."""
    given = {name: text for name in INPUTS if (text := _linked(name)) is not None}
    if given.get("v") == "case" or (not given and session.case() != example_case()):
        exercise = on_case(session.case())
        given.pop("v", None)
    else:
        exercise = EXAMPLES["I"]
    for name, text in given.items():
        try:
            exercise = exercise.change(name, text)
        except InputError as error:
            _drop(name, str(error))
    return exercise


def slide() -> Slide:
    name = _linked("step") or Slide.START
    if name not in list(Slide):
        _drop("step", f"The step must be one of {', '.join(Slide)}, not {quote(name)}.")
        return Slide.START
    return Slide(name)


def go_to(slide: Slide) -> None:
    _keep(current())
    address.set_page_value("learn_step", None if slide is Slide.START else slide.value)


def inputs(exercise: Exercise) -> None:
    question = exercise.question
    st.session_state["example"] = algorithm_for(question) if exercise.v else _CASE
    with st.container(key="exercise", horizontal=True, vertical_alignment="bottom"):
        options = [*EXAMPLES, _CASE]
        st.segmented_control("An example of Algorithm", options, key="example", on_change=_picked)
        if exercise.v:
            st.text_input("Conversion values v", **_bound("v", exercise))
            _number("b", exercise)
        else:
            st.caption(display.plain(case_note(session.case())), width=440)
        goals = [each.value for each in Problem]
        st.segmented_control("Goal", goals, required=True, **_bound("problem", exercise))
        _number("beta", exercise)
        _number(
            "alpha" if question.problem is Problem.MAXIMIZE_RETURN else "beta_required", exercise
        )
    if exercise.v:
        with display.guard():
            exercise.change("v", st.session_state["exercise:v"])
    display.messages(PLACE)


def _number(name: str, exercise: Exercise) -> None:
    label, step, width = _NUMBERS[name]
    st.number_input(label, step=step, format="%.12g", width=width, **_bound(name, exercise))


def _bound(name: str, exercise: Exercise) -> dict[str, Any]:
    """Put the exercise's value in its widget. A refused list stays there, to be mended."""
    key, value = f"exercise:{name}", exercise.value(name)
    if name == "v":
        value = ", ".join(map(to_text, value))
        stale = st.session_state.get("exercise-list") != value
        st.session_state["exercise-list"] = value
    else:
        value = value.value if name == "problem" else INPUTS[name].to_screen(value)
        stale = st.session_state.get(key) != value
    if stale or key not in st.session_state:
        st.session_state[key] = value
    return {"key": key, "on_change": _changed, "args": (name,)}


def _changed(name: str) -> None:
    value = st.session_state[f"exercise:{name}"]
    # `inputs` says what is wrong with a list, for as long as its text stays.
    with contextlib.suppress(InputError) if name == "v" else display.guard(PLACE):
        _keep(current().change(name, INPUTS[name].from_screen(value)))


def _picked() -> None:
    """A press on the example in use unselects it, which starts it afresh."""
    before = current()
    name = st.session_state["example"] or (algorithm_for(before.question) if before.v else _CASE)
    _keep(on_case(session.case()) if name == _CASE else EXAMPLES[name])
    address.set_page_value("learn_step", None)
    st.session_state.pop("exercise-list", None)


def _keep(exercise: Exercise) -> None:
    """A list goes into the link whole. Of a case, only what differs: the rest follows it."""
    usual = on_case(session.case())
    for name in INPUTS:
        own = exercise.v or exercise.value(name) != usual.value(name)
        address.set_page_value(f"learn_{name}", to_text(exercise.value(name)) if own else None)
    if not exercise.v:
        address.set_page_value("learn_v", "case")


def _linked(name: str) -> str | None:
    return address.page_value(f"learn_{name}")


def _drop(name: str, why: str) -> None:
    display.tell(PLACE, "warning", f"A value in the link was not used. {why}")
    address.set_page_value(f"learn_{name}", None)
