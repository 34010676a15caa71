"""Charts of sweeps: what moves the answer, curves for one input, and a heat map for two."""

import html
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from cbvar.case.case import FIELDS, Case
from cbvar.charts import style
from cbvar.charts.style import Spec
from cbvar.decision.curves import Curve, target_of
from cbvar.fields import Kind
from cbvar.solver.inputs import Floats, Problem
from cbvar.whatif.cells import PARTS
from cbvar.whatif.grids import Grid
from cbvar.whatif.influence import Influence, Influences, Step
from cbvar.whatif.inputs import INPUTS
from cbvar.whatif.ranges import value_in_force
from cbvar.words import whatif as words

_COLOURS = style.SERIES_COLOURS | {
    "shortfall_probability": style.SHORTFALL,
    "expected": style.WINDOW,
}
# Each runs through several hues to that of its result, so that neighbours can be told apart.
_SCALES = {
    "weight": "YlGnBu",
    "convert": "YlGnBu",
    "keep": "YlOrBr",
    "cash_out": "YlGn",
    "shortfall_probability": "YlOrRd",
    "expected": "BuPu",
}
_PALETTE = (
    style.CONVERTING,
    style.HOLDING,
    style.FORWARD,
    "#d6569b",
    style.WINDOW,
    style.SHARE_PRICE,
)
_DASHES = ("solid", "dash", "dashdot", "dot", "longdash")
_HEIGHT = 400
_MOST_LABELS, _MOST_TICKS = 200, 20


def influence_chart(case: Case, found: Influences) -> go.Figure:
    """Two bars for each input, from the case's answer to that at a lower and a higher value."""
    own, rows = float(np.nan_to_num(found.answer)), found.moving
    sides = (
        _bars(case, own, "Lower", style.WINDOW, {each: each.down for each in rows}),
        _bars(case, own, "Higher", style.FORWARD, {each: each.up for each in rows}),
    )
    ends = [own, *(own + length for side in sides for length in side["x"])]
    margin = 0.5 * (max(ends) - min(ends)) or 0.1
    x = _result_axis(case, found.result) | {"range": [min(ends) - margin, max(ends) + margin]}
    ticks = _round_ticks(*x["range"])
    y = {"type": "category", "autorange": "reversed", "showgrid": False}
    line = style.upright(
        own, f"Your case: {words.result_text(found.result, own)}", style.SHARE_PRICE, "dot"
    )
    return style.figure(
        list(sides),
        x | {"tickvals": ticks, "fixedrange": True},
        y | {"fixedrange": True},
        90 + 38 * max(len(rows), 3),
        shapes=[] if np.isnan(found.answer) else [line],
        barmode="group",
        bargap=0.22,
        uniformtext={"mode": "show", "minsize": 11},
    )


def _round_ticks(low: float, high: float) -> Floats:
    """The margins are for the labels: no part or chance lies outside 0 to 1."""
    step = next(each for each in (0.002, 0.01, 0.02, 0.05, 0.1, 0.2) if high - low < 11 * each)
    return np.linspace(0, 1, round(1 / step) + 1)


def _bars(
    case: Case, own: float, side: str, colour: str, steps: Mapping[Influence, Step | None]
) -> Spec:
    return {
        "type": "bar",
        "orientation": "h",
        "name": side,
        "y": [
            html.escape(words.influence_label(case, each)).replace(": ", "<br>") for each in steps
        ],
        "x": [np.nan_to_num(step.answer - own) if step else 0 for step in steps.values()],
        "base": own,
        "text": [words.step_text(case, e.name, s) if s else "" for e, s in steps.items()],
        "textposition": "outside",
        "textfont": {"size": 11},
        "constraintext": "none",
        "cliponaxis": False,
        "marker": {"color": colour},
        "hovertemplate": "%{y}<br>%{text}<extra></extra>",
    }


def sweep_chart(case: Case, grid: Grid, result: str) -> go.Figure:
    return (
        _heat_map(case, grid, grid.across, result) if grid.across else _curves(case, grid, result)
    )


def _curves(case: Case, grid: Grid, result: str) -> go.Figure:
    cells, x = grid.cells, _places(grid.down, grid.cells.index)
    mode = {"mode": "lines+markers" if x.size <= 30 else "lines"}
    shown = PARTS if result in PARTS else (result,)
    traces = [
        style.line(x, cells[name].to_numpy(), words.result_name(name), _COLOURS[name], dash) | mode
        for name, dash in zip(shown, _DASHES, strict=False)
    ]
    missing, failed = cells[result].isna().to_numpy(), grid.failed[result].to_numpy()
    level = np.full(x.size, np.nan_to_num(cells[result].min()) if result == "expected" else 0)
    traces += _gaps(x, level, missing, failed, 7)
    y = _result_axis(case, result)
    if result in ("weight", *PARTS):
        y = style.weight_axis() | ({"title": {"text": style.PARTS_TITLE}} if shown[1:] else {})
    here = [
        style.upright(at, "Your case", style.SHARE_PRICE, "dot") for at in _own(case, grid.down, x)
    ]
    return style.figure(
        traces, _input_axis(case, grid.down), y, _HEIGHT, shapes=here, hovermode="x"
    )


def _heat_map(case: Case, grid: Grid, across: str, result: str) -> go.Figure:
    """The input that runs down the grid runs along the map, as it does along its curves."""
    x, x_axis, at = _side(case, grid.down, grid.cells.index)
    y, y_axis, height = _side(case, across, grid.cells.columns)
    z, form = grid.cells.to_numpy(np.float64).T, ",.6~r" if result == "expected" else ".1~%"
    axes = [x_axis, y_axis]
    titles = [each["title"]["text"] for each in (*axes, _result_axis(case, result))]
    cells: Spec = {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": z,
        "colorscale": _SCALES[result],
        "colorbar": {"title": {"text": titles[2], "side": "right"}, "tickformat": form},
        "hoverongaps": False,
        "hovertemplate": "{}: %{{x}}<br>{}: %{{y}}<br>{}: ".format(*titles)
        + f"%{{z:{form}}}<extra></extra>",
    }
    cells["colorbar"]["thickness"] = 12
    if result != "expected" and not np.nanmax(z, initial=0) > np.nanmin(z, initial=1):
        cells |= {"zmin": 0, "zmax": 1}
    if z.size <= _MOST_LABELS:
        cells["texttemplate"] = "%{z:,.4~r}" if result == "expected" else "%{z:.0%}"
    xs, ys = np.meshgrid(x, y)
    traces = [cells, *_gaps(xs, ys, np.isnan(z), grid.failed.to_numpy().T, 4)]
    if at and height:
        here = style.dots(at, height, "Your case", "white", "circle", 9, hoverinfo="name")
        here["marker"]["line"] = {"color": "black", "width": 2}
        if z.size <= _MOST_LABELS:  # A ring, around the cell's number.
            here["marker"] |= {"symbol": "circle-open", "color": style.SHORTFALL, "size": 38}
        traces.append(here)
    frames = [
        a | {"showgrid": False, "range": _edges(v)} for a, v in zip(axes, (x, y), strict=True)
    ]
    return style.figure(traces, frames[0], frames[1], _HEIGHT)


def _side(case: Case, name: str, values: Any) -> tuple[Floats, Spec, list[float]]:
    """The cells' places, their axis, and the case's own place. A short list gets equal cells."""
    places, axis = _places(name, values), _input_axis(case, name)
    own, steps = _own(case, name, places), np.diff(places)
    even = INPUTS[name].field.kind is not Kind.DATE and np.allclose(steps, steps[:1])
    if even or places.size > _MOST_TICKS:
        return places, axis, own
    ranks = np.arange(places.size, dtype=np.float64)
    ticks = {"tickvals": ranks, "ticktext": [words.value_text(name, each) for each in values]}
    return ranks, {"title": axis["title"]} | ticks, np.interp(own, places, ranks).tolist()


def _gaps(x: Floats, y: Floats, missing: Any, failed: Any, size: int) -> list[Spec]:
    """Infeasible is an answer. Bad input is none."""
    blocked = missing & ~failed
    none = style.dots(x[failed], y[failed], "No answer", style.INFEASIBLE, "circle-open", size)
    marks = style.crosses(x[blocked], y[blocked], size), none | {"hoverinfo": "x+name"}
    return [each for each in marks if len(each["x"])]


def overlay_chart(
    curves: Mapping[str, Curve], problem: Problem, own: float | None = None, height: int = 360
) -> go.Figure:
    """Curves of either model, by name. Beside a contract's, the paper's shows what it keeps."""
    first = problem is Problem.MAXIMIZE_RETURN
    kept = any("keep" in each.series for each in curves.values())
    looks = zip(itertools.cycle(_PALETTE), itertools.cycle(_DASHES))
    traces, changes = [], [] if own is None else [own]
    for name, (x, series, steps) in curves.items():
        y = series["keep"] if "keep" in series else abs(kept - series["weight"])
        y = series.get("risk", y)
        label = html.escape(name) + words.curve_note(np.isnan(y))
        traces.append(style.line(x, y, label, *next(looks), steps=steps))
        changes += x[1:][(np.diff(np.nan_to_num(y, nan=-1)) != 0) & (x[1:] < 100)].tolist()
    if first:  # Up to a little past the last change: all is level beyond.
        x_axis = style.percent_axis(
            style.ALPHA_TITLE, range=[0, min(1, max([0.2, *changes]) + 0.05)]
        )
        y_axis = style.weight_axis() | ({"title": {"text": "Part to keep"}} if kept else {})
    else:
        ends = [min([1, *changes]) - 0.01, max([1.05, *changes]) + 0.02]
        x_axis = {"title": {"text": FIELDS[target_of(problem)].label}, "range": ends}
        y_axis = style.percent_axis(words.result_name("shortfall_probability"), rangemode="tozero")
    shapes = [] if own is None else [style.upright(own, "Your case", style.SHARE_PRICE, "dot")]
    return style.figure(traces, x_axis, y_axis, height, shapes=shapes, hovermode="x")


def _input_axis(case: Case, name: str) -> Spec:
    kind, title = INPUTS[name].field.kind, html.escape(words.input_title(case, name))
    if kind is Kind.PERCENT:
        return style.percent_axis(title)
    return (style.date_axis() if kind is Kind.DATE else style.money_axis("", "")) | {
        "title": {"text": title}
    }


def _result_axis(case: Case, result: str) -> Spec:
    if result == "expected":
        return style.money_axis(words.result_name(result), case.prices.currency)
    return style.percent_axis(words.result_name(result), rangemode="tozero")


def _places(name: str, values: Any) -> Floats:
    dated = INPUTS[name].field.kind is Kind.DATE
    return style.moments(values) if dated else np.asarray(values, np.float64)


def _own(case: Case, name: str, places: Floats) -> list[float]:
    """The case's own value, if it has one that is in view."""
    if (own := value_in_force(case, name)) is None:
        return []
    low, high = _edges(places)
    return [each for each in _places(name, [own]).tolist() if low <= each <= high]


def _edges(places: Floats) -> list[float]:
    halves = np.diff(places)[[0, -1]] / 2 if places.size > 1 else (0.5, 0.5)
    return [places[0] - halves[0], places[-1] + halves[1]]
