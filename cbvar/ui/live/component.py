"""Mounting the answer, the controls and the payoffs, and taking edits into the case."""

import dataclasses
import functools
import importlib.resources
from typing import Any

import streamlit as st

from cbvar.case.case import FIELDS, Case
from cbvar.case.settings import Model
from cbvar.charts import style
from cbvar.charts.prices import figure_one
from cbvar.decision.decide import Decision
from cbvar.decision.distribution import distribution
from cbvar.scenarios.models import Scenarios
from cbvar.ui import display, session
from cbvar.ui.live.payload import Json, payload, said
from cbvar.words.distribution import labels

_KEY = "live"
_COLOURS = {
    "converting": style.CONVERTING,
    "shortfall": style.SHORTFALL,
    "holding": style.HOLDING,
    "cash": style.CASH,
    "infeasible": style.INFEASIBLE,
}


@functools.cache
def _source(*names: str) -> str:
    folder = importlib.resources.files(__package__)
    return "\n".join(folder.joinpath(name).read_text("utf-8") for name in names)


def _component(name: str, *scripts: str) -> Any:
    """A component's scripts are joined into one module, its own last; there is no build step."""
    colours = "".join(f"--{role}:{colour};" for role, colour in _COLOURS.items())
    styles = ("axes.css",) if "axes.js" in scripts else ()
    return st.components.v2.component(
        f"cbvar_{name}",
        html=_source(f"{name}.html"),
        css=f":host{{{colours}}}\n{_source(*styles, f'{name}.css')}",
        js=_source(*scripts, f"{name}.js"),
    )


def answer(decision: Decision) -> None:
    _component("answer")(key="answer", data=said(decision))


def ahead(decision: Decision) -> Json:
    """What `controls` takes."""
    data = payload(decision, st.session_state.get("live-held", ()))
    return data | {"acknowledged": st.session_state.get("live-token")}


def controls(data: Json) -> None:
    mount = _component("controls", "axes.js", "curve.js", "chart.js", "sliders.js")
    mount(key=_KEY, data=data, on_edit_change=_edited)
    display.messages(_KEY)


def prices(case: Case) -> None:
    """Figure 1. Streamlit rebuilds a chart that changes, so after a release the last one is sent
    again if all that differs is the window's shade, which the sliders have moved themselves.
    """
    released = st.session_state.pop("live-held", None) is not None
    shown = st.session_state.get("figure-1-case")
    if not (released and shown and _only_the_shade_differs(shown, case)):
        shown = st.session_state["figure-1-case"] = case
    display.chart(figure_one(shown), "figure-1", "Prices against the conversion price")


def _only_the_shade_differs(shown: Case, case: Case) -> bool:
    settings = case.settings
    # A longer window may lie off the slider, and other scenarios have a fan that it shapes.
    within = max(settings.window, shown.settings.window) <= 3 * settings.per_year + 4
    plain = settings.model is Model.PAPER and settings.scenarios is Scenarios.LEVELS
    return plain and within and shown.basis.without("window") == case.basis.without("window")


def payoffs(decision: Decision) -> None:
    if found := distribution(decision):
        data = dataclasses.asdict(found) | {"labels": labels(decision, found)._asdict()}
        _component("payoffs", "axes.js")(key="payoffs", data=data)


def _edited() -> None:
    """An edit holds every change that the browser has not seen acknowledged, so none is lost."""
    if not (edit := st.session_state[_KEY].get("edit")):
        return
    st.session_state.update({"live-token": edit["token"], "live-held": edit.get("held", ())})
    for name, value in edit["values"].items():
        session.change(_KEY, **{name: FIELDS[name].from_screen(value)})
