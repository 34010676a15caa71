"""The scenarios' payoffs: their distribution at the answer."""

import html

import numpy as np
import plotly.graph_objects as go

from cbvar.charts import style
from cbvar.decision.decide import Decision
from cbvar.decision.distribution import distribution
from cbvar.errors import InputError
from cbvar.words.distribution import labels


def distribution_chart(decision: Decision) -> go.Figure:
    if (found := distribution(decision)) is None:
        raise InputError(
            "The case is infeasible, so there is no answer whose payoffs could be shown."
        )
    names = labels(decision, found)
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": np.add(bars.starts, found.width / 2),
            "y": bars.counts,
            "width": 0.92 * found.width,
            "marker": {"color": colour, "pattern": {"shape": pattern}},
        }
        for bars, name, colour, pattern in (
            (found.shortfalls, names.shortfalls, style.SHORTFALL, "/"),
            (found.rest, names.rest, style.CONVERTING, ""),
        )
    ]
    return style.figure(
        traces,
        style.money_axis(html.escape(names.title), ""),
        {"title": {"text": "Scenarios"}, "tickformat": ",~f"},
        barmode="overlay",
        shapes=[
            style.upright(found.floor, names.floor, style.SHORTFALL),
            style.upright(found.certain, names.certain, style.HOLDING, "dot"),
        ],
    )
