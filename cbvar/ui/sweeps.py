"""Sweeps' views of one case: what moves its answer, its families of curves, and its own sweep."""

import math
import time
from typing import Any

import pandas as pd
import streamlit as st

from cbvar.case.case import Case
from cbvar.charts.sweeps import influence_chart, overlay_chart, sweep_chart
from cbvar.decision.curves import target_of
from cbvar.decision.decide import Decision
from cbvar.errors import InputError
from cbvar.fields import Kind
from cbvar.reports.tables import grid_file
from cbvar.ui import address, display, session
from cbvar.ui.turns import ONE_AT_A_TIME
from cbvar.whatif import families, plan, work
from cbvar.whatif.cells import PARTS
from cbvar.whatif.grids import Grid, grid_of, results_of
from cbvar.whatif.influence import influences
from cbvar.whatif.inputs import INPUTS, PRICE, that_matter
from cbvar.whatif.ranges import main_result
from cbvar.whatif.sweep import Sweep, read_axes
from cbvar.whatif.values import as_percentages, read_values
from cbvar.words import whatif as words
from cbvar.words.answer import answer

VIEWS = {
    "influence": "What matters most",
    "families": "Families of curves",
    "own": "Your sweep",
    "cases": "Cases side by side",
}
# A page shares its server, and has to draw every cell.
MAX_SECONDS, MAX_CELLS = 60, 40_000
_NONE = "none"


def view() -> str:
    """A link's own sweep is what its sender was looking at."""
    usual = "own" if session.case().settings.sweep else "influence"
    return _choice("View", "sweeps", VIEWS, usual, label_visibility="collapsed")


def _choice(label: str, parameter: str, names: dict[str, str], usual: str, **options: Any) -> str:
    """A choice that the address keeps."""
    key, chosen = f"sweep:{parameter}", address.page_value(parameter)
    st.session_state[key] = chosen = chosen if chosen in names else usual
    st.segmented_control(
        label,
        names,
        format_func=names.__getitem__,
        required=True,
        key=key,
        on_change=lambda: address.set_page_value(parameter, st.session_state[key]),
        **options,
    )
    return chosen


def what_matters(decision: Decision) -> None:
    case, said = decision.case, answer(decision)
    with ONE_AT_A_TIME:
        found = influences(case)
    st.markdown(
        f"**{display.plain(said.headline)}.** {display.plain(words.strongest(case, found))}"
    )
    if found.moving:
        display.chart(influence_chart(case, found), "influence", "The answer as each input moves")
    display.cautions(filter(None, [said.lead, said.reason * (not decision.solution.feasible)]))
    st.caption(display.plain(" ".join(words.influence_notes(case, found))))


def curve_families(case: Case) -> None:
    problem = case.settings.problem
    names = ["beta", *{work.span_of(case)}.intersection(that_matter(case))]
    for column, name in zip(st.columns(len(names), gap="medium"), names, strict=True):
        with column, display.guard():
            typed = st.text_input(
                display.plain(f"A curve for each: {words.input_title(case, name)}"),
                ", ".join(f"{each:g}" for each in families.usual_members(case, name)),
                key=f"family:{name}:{case.settings.frequency}",
                persist_state="session",
            )
            found = families.family(case, name, read_values(case, name, typed))
            curves = {
                words.member_name(case, name, value): each
                for value, each in found.items()
                if not isinstance(each, InputError)
            }
            chart = overlay_chart(curves, problem, case.value(target_of(problem)))
            display.chart(chart, f"family:{name}", f"A curve for each {words.input_name(name)}")
            display.cautions(str(each) for each in found.values() if isinstance(each, InputError))


def own_sweep(case: Case) -> None:
    typed = _typed_plan(case)
    try:
        texts, problem = plan.filled(case, typed), None
    except InputError as error:  # The controls must stay, to choose another input.
        texts, problem = typed, error
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for at in range(2):
            _axis_controls(case, typed, texts, at)
        result = _result_control(case, len(typed))
    display.messages("sweep")
    if problem:
        raise problem
    table = _solved(case, read_axes(case, texts))
    if table.empty:
        return
    grid = grid_of(case, table, list(typed), result)
    display.chart(sweep_chart(case, grid, result), "own", words.title(list(typed), result))
    display.cautions(words.unanswered(grid.errors))
    if notes := " ".join(words.sweep_notes(case, grid, result)):
        st.caption(display.plain(notes))
    _numbers(case, grid)


def _typed_plan(case: Case) -> dict[str, str]:
    try:
        if len(typed := plan.plan_of(case)) > 2:
            raise InputError("The page draws two inputs at most. cbvar sweep takes more.")
    except InputError as error:
        display.cautions([f"The case's sweep was not used. {error}"])
        typed = {}
    return typed or {PRICE if PRICE in that_matter(case) else "beta": ""}


def _axis_controls(case: Case, typed: dict[str, str], texts: dict[str, str], at: int) -> None:
    name, others = [*typed, _NONE][at], [each for i, each in enumerate(typed) if i != at]
    offered = sorted({*that_matter(case), *typed} - {*others}, key=words.input_name)
    keys = f"sweep:input:{at}", f"sweep:values:{at}"
    st.session_state[keys[0]] = name
    st.selectbox(
        "Against" if at else "Vary",
        [_NONE] * at + offered,
        format_func=lambda each: "Nothing else" if each == _NONE else INPUTS[each].field.label,
        key=keys[0],
        on_change=lambda: _set_axis(typed, at, st.session_state[keys[0]], ""),
        width=215,
    )
    if name == _NONE:
        return
    st.session_state[keys[1]] = texts[name]
    st.text_input(
        "Values",
        key=keys[1],
        help=words.values_help(name),
        on_change=lambda: _set_axis(typed, at, name, st.session_state[keys[1]]),
        width=235 if INPUTS[name].field.kind is Kind.DATE else 170,
    )


def _set_axis(typed: dict[str, str], at: int, name: str, text: str) -> None:
    axes = list(typed.items())
    axes[at : at + 1] = [] if name == _NONE else [(name, as_percentages(name, text))]
    session.change("sweep", sweep=plan.plan_text(dict(axes)))


def _result_control(case: Case, inputs: int) -> str:
    names = {each: words.short_result_name(each) for each in results_of(case)}
    if inputs == 1 and "keep" in names:
        names = {"keep": "The parts"} | {n: text for n, text in names.items() if n not in PARTS}
    return _choice("Show", "result", names, main_result(case))


def _solved(case: Case, axes: work.Axes) -> pd.DataFrame:
    """Any click interrupts the loop. The sweep stays in the session, and goes on from there."""
    if (cells := math.prod(map(len, axes.values()))) > MAX_CELLS:
        raise InputError(
            f"The sweep has {cells:,} cells, over the page's limit of {MAX_CELLS:,}. "
            "cbvar sweep takes more."
        )
    key, state = (case.without("sweep"), list(axes.items())), st.session_state
    if state.get("sweep:of") != key:
        state.update({"sweep:run": Sweep(case, axes, MAX_SECONDS), "sweep:of": key})
        _pause(False)
    run: Sweep = state["sweep:run"]
    place = st.empty()
    if run.done < run.steps and state["sweep:paused"]:
        with place.container(horizontal=True, vertical_alignment="center"):
            st.progress(run.done / run.steps, f"Stopped at {run.done / run.steps:.0%}.")
            st.button("Go on", "sweep:resume", on_click=_pause, args=(False,))
        return run.table()
    bar, shown = None, time.monotonic()
    while run.done < run.steps:
        with ONE_AT_A_TIME:
            run.step()
        if time.monotonic() - shown > 0.3:
            if bar is None:
                with place.container(horizontal=True, vertical_alignment="center"):
                    bar = st.progress(0)
                    st.button("Stop", "sweep:stop", on_click=_pause, args=(True,))
            bar.progress(run.done / run.steps, f"Solving {cells:,} cells…")
            shown = time.monotonic()
    place.empty()
    return run.table()


def _pause(paused: bool) -> None:
    st.session_state["sweep:paused"] = paused


def _numbers(case: Case, grid: Grid) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        display.download("Download the grid", "cbvar-sweep.csv", lambda: grid_file(case, grid))
        wanted = st.toggle("Show the numbers", key="sweep:numbers", persist_state="session")
    if wanted:
        said = words.table_of(case, grid)
        rows = pd.Index(said.rows, name=said.down)
        st.caption(display.plain(said.title))
        st.dataframe(pd.DataFrame(said.texts, rows, said.columns), row_height=28)
