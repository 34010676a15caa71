"""The lesson's pictures. They are for a projector: large type, and names in place of a legend."""

import collections
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from cbvar.charts import style
from cbvar.charts.style import Spec
from cbvar.lesson.right_to_convert import Keeping
from cbvar.lesson.slides import MOST_ROWS, Scene
from cbvar.words.lesson import bound_name, early_name
from cbvar.words.lesson_steps import amount, decimal, indexed

HEIGHT = 500
_TYPE = 20
_MOST_LINES = 160
_MARGINS = 100


class Names(NamedTuple):
    axis: str = "Part converted λ"
    certain: str = "b"
    answer: str = "λ*"


KEEPING = Names("Part kept; the rest is cashed out", "c", "keep")


def lines_chart(scene: Scene, names: Names | None = None, height: int = HEIGHT) -> go.Figure:
    """Each scenario's payoff, from the certain one at λ = 0 to its own value at λ = 1."""
    names, outcomes = names or Names(), scene.outcomes
    hold, values = outcomes.hold, outcomes.ascending
    few, stride = values.size <= 2 * MOST_ROWS, -(-values.size // _MOST_LINES)
    thick = 4 if few else 1.5
    rest = values[~np.isin(values, [*scene.short, *scene.lit])].tolist()
    lit = scene.lit[:: stride if len(scene.lit) > MOST_ROWS else 1]
    traces = [
        _rays(hold, rest[::stride], style.SHARE_PRICE, width=thick / 1.6, opacity=0.7),
        _rays(hold, scene.short[::stride], style.SHORTFALL, "dot", width=thick),
        _rays(hold, lit, style.CONVERTING, width=thick if len(lit) > MOST_ROWS else 4),
        style.line([0, 1], [scene.floor] * 2, "Floor", style.SHORTFALL, "dash", width=3),
    ]
    ends = [(scene.floor, f"floor {amount(scene.floor)}", style.SHORTFALL)]
    if few:
        colours = dict.fromkeys(scene.short, style.SHORTFALL)
        colours |= dict.fromkeys(scene.lit, style.CONVERTING)
        for value, times in collections.Counter(values.tolist()).items():
            ends.append((value, amount(value) + f" ×{times}" * (times > 1), colours.get(value, "")))
    if target := scene.target:
        symbol = "β*b" if target.required else "b"
        traces += [
            style.line([0, 1], [target.target] * 2, symbol, style.HOLDING, "dashdot", width=3),
            style.line([0, 1], [hold, outcomes.mean], "Mean", style.FORWARD, width=6),
        ]
        ends += [
            (target.target, f"{symbol} {amount(target.target)}", style.HOLDING),
            (outcomes.mean, f"mean {amount(outcomes.mean)}", style.FORWARD),
        ]
    # A long right tail would squeeze all that matters into a strip.
    top = values[int(0.9 * values.size)] if values.size >= 200 else values[-1]
    levels = [values[0], top, hold, *(end[0] for end in ends)]
    pad = 0.06 * (np.ptp(levels) or hold)
    low, high = min(levels) - pad, max(levels) + pad
    dots, notes = _crossings(scene)
    shapes, titles = _uprights(scene, names)
    notes += [
        *titles,
        *_end_labels(ends, low, high, height),
        _note(0, hold, names.certain, xanchor="left", yshift=18),
    ]
    x = _axis(names.axis, range=[-0.01, 1.01], dtick=0.2)
    y = _axis("Payoff", range=[low, high], tickformat=",~f")
    room = 16 + 10 * max(len(text) for _, text, _ in ends)
    return _figure([*traces, *dots], x, y, height, room, shapes=shapes, annotations=notes)


def keeping_chart(few: Keeping) -> go.Figure:
    """Against v, converting early pays a straight line, and keeping the bent one above it."""
    v = np.sort([*few.values, few.hold])
    kept, early = np.maximum(v, few.hold), few.hold + few.weight * (v - few.hold)
    traces = [
        style.band(v, early, kept, "Given up", style.HOLDING, 0.2) | {"showlegend": False},
        style.line(v, kept, "Keep: max(b, v)", style.HOLDING, width=5),
        style.line(v, early, early_name(few), style.CONVERTING, "dash", width=4),
        style.dots(few.values, few.kept, "", style.HOLDING, "square", 15, showlegend=False),
        style.dots(few.values, few.early, "", style.CONVERTING, "circle", 13, showlegend=False),
    ]
    x, y = (_axis(title, tickformat=",~f") for title in ("Conversion value v", "Payoff"))
    legend = {"x": 0.02, "y": 1, "font": {"size": _TYPE}, "bgcolor": "rgba(0,0,0,0)"}
    return _figure(traces, x, y, HEIGHT, 12, showlegend=True, legend=legend)


def _figure(traces: list[Spec], x: Spec, y: Spec, height: int, room: int, **more: Any) -> go.Figure:
    margin = {"l": 8, "r": room, "t": 32, "b": 8}
    layout: Spec = {"margin": margin, "showlegend": False, "hovermode": False} | more
    return style.figure(traces, x, y, height, **layout)


def _axis(title: str, **more: Any) -> Spec:
    font = {"size": _TYPE}
    return {"title": {"text": title, "font": font}, "tickfont": font, "fixedrange": True} | more


def _rays(
    hold: float, values: Sequence[float], colour: str, dash: str = "solid", **more: Any
) -> Spec:
    y = [level for value in values for level in (hold, value, None)]
    return style.line([0, 1, None] * len(values), y, "", colour, dash, **more)


def _note(x: float, y: float, text: str, colour: str = "", **more: Any) -> Spec:
    font = {"size": _TYPE, "weight": 600} | ({"color": colour} if colour else {})
    return {"x": x, "y": y, "text": text, "showarrow": False, "font": font} | more


def _crossings(scene: Scene) -> tuple[list[Spec], list[Spec]]:
    """A dot for each, and a name for those that have room: the chosen one first."""
    w = scene.crossings
    named: list[int] = []
    for place in (*filter(None, [scene.chosen]), *range(1, len(w) + 1)):
        if all(abs(w[place - 1] - w[other - 1]) > 0.1 for other in named):
            named.append(place)
    shown = [*w[:: 1 + len(w) // _MOST_LINES], *(w[place - 1] for place in named)]
    size = 15 if len(w) <= MOST_ROWS else 9
    dots = [style.dots(shown, [scene.floor] * len(shown), "", style.CONVERTING, "circle", size)]
    if scene.chosen:
        at = [w[scene.chosen - 1]], [scene.floor]
        dots.append(style.dots(*at, "", style.CONVERTING, "circle-open", 28))
    # On the side of the floor, and of the dot, that the line has left.
    side = 1 if scene.floor > scene.outcomes.hold else -1
    shift = {"xanchor": "right", "xshift": -4, "yshift": 20 * side}
    return dots, [
        _note(w[place - 1], scene.floor, indexed("w", place), style.CONVERTING, **shift)
        for place in named
    ]


def _uprights(scene: Scene, names: Names) -> tuple[list[Spec], list[Spec]]:
    """The answer or the bound on λ, over a band of the weights that are optimal or allowed."""
    if bound := scene.bound:
        at, name, colour = bound.weight, bound_name(bound), style.FORWARD
        span = (0.0, at) if bound.upper else (at, 1.0)
    elif scene.weight is not None:
        at, name, colour = scene.weight, names.answer, style.CONVERTING
        span = scene.optimal or (at, at)
    else:
        return [], []
    band = {"type": "rect", "x0": span[0], "x1": span[1], "y0": 0, "y1": 1, "yref": "paper"}
    band |= {"fillcolor": style.faded(colour, 0.12), "line": {"width": 0}, "layer": "below"}
    title = _note(at, 1, f"{name} = {decimal(at)}", colour, yref="paper", yanchor="bottom")
    return [band, style.upright(at, name, colour, "solid")], [title | {"xanchor": "center"}]


def _end_labels(
    ends: list[tuple[float, str, str]], low: float, high: float, height: int
) -> list[Spec]:
    """Beside the right edge, each moved as little as keeps it clear of its neighbours."""
    ends = sorted(ends)
    gaps = np.arange(len(ends)) * min(_TYPE / (height - _MARGINS), 1 / len(ends))
    wanted = (np.array([end[0] for end in ends]) - low) / (high - low) - gaps
    pushed_up, pushed_down = np.maximum.accumulate(wanted), np.minimum.accumulate(wanted[::-1])
    places = np.clip((pushed_up + pushed_down[::-1]) / 2, 0, 1 - gaps[-1]) + gaps
    edge = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "middle", "xshift": 2}
    return [
        _note(1, place, text, colour, **edge)
        for place, (_, text, colour) in zip(places.tolist(), ends, strict=True)
    ]
