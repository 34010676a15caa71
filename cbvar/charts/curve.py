"""Decide's curve, standing still."""

import numpy as np
import plotly.graph_objects as go

from cbvar.case.case import FIELDS
from cbvar.charts import style
from cbvar.charts.style import Spec
from cbvar.decision.curves import curve, target_of
from cbvar.decision.decide import Decision
from cbvar.solver.inputs import Floats, Problem
from cbvar.words.case import SERIES_NAMES


def curve_chart(decision: Decision) -> go.Figure:
    settings, found = decision.case.settings, curve(decision)
    along = target_of(settings.problem)
    here, lead = decision.case.value(along), next(iter(found.series.values()))
    traces = [_trace(name, found.x, values, found.steps) for name, values in found.series.items()]
    if settings.problem is Problem.MAXIMIZE_RETURN:
        changes = found.x[1:][np.diff(np.nan_to_num(lead, nan=-1)) != 0]
        low, high = 0.0, min(1.0, max(0.25, here, *changes) + 0.05)
        x = style.percent_axis(style.ALPHA_TITLE)
    else:
        low, high = (
            min(0.99, here),
            max(here, found.x[np.isfinite(lead) & (found.x < 100)].max()) + 0.02,
        )
        x = {"title": {"text": FIELDS[along].label}}
    across = np.linspace(low, high, 41)
    blocked = across[np.isnan(lead[found.x.searchsorted(across, "right") - 1])]
    traces.append(style.crosses(blocked, np.zeros(blocked.size)))
    y, shapes = style.weight_axis(), []
    if "weight" not in found.series:
        y = style.percent_axis(style.PARTS_TITLE, range=[0, 1])
        shapes.append(style.upright(here, "This case", style.SHARE_PRICE, "dot"))
    elif (weight := decision.solution.weight) is not None:
        traces.append(style.dots([here], [weight], "This case", style.CONVERTING, "circle", 12))
    return style.figure(traces, x | {"range": [low, high]}, y, shapes=shapes)


def _trace(name: str, x: Floats, values: Floats, steps: bool) -> Spec:
    colour = style.SERIES_COLOURS[name]
    line = style.line(
        x, values, SERIES_NAMES[name], colour, "dash" if name == "risk" else "solid", steps=steps
    )
    if name in ("weight", "risk"):
        return line
    known = np.isfinite(values)
    area = {
        "x": x[known],
        "y": values[known],
        "stackgroup": "parts",
        "fillcolor": style.faded(colour, 0.45),
    }
    return line | area | {"line": {"width": 0, "color": colour}}
