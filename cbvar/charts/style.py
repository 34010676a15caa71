"""One colour for one thing, legible on light and dark, and the pieces that charts share.

Shapes and traces are plain dicts: Plotly's helpers and templates cost milliseconds each.
"""

import html
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from cbvar.case.case import FIELDS
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Floats

Spec = dict[str, Any]

CONVERTING = "#2f7de1"
SHARE_PRICE = "#788397"
SHORTFALL = "#e0493f"
HOLDING = "#cf8500"
WINDOW = "#8f6fe8"
FORWARD = "#12a090"
INFEASIBLE = "#8c8c8c"
CASH = "#5aa348"
SERIES_COLOURS = {
    "weight": CONVERTING,
    "keep": HOLDING,
    "convert": CONVERTING,
    "cash_out": CASH,
    "risk": SHORTFALL,
}
MODEL_COLOURS = {
    Scenarios.LEVELS: WINDOW,
    Scenarios.RETURNS: HOLDING,
    Scenarios.FORECAST: FORWARD,
    Scenarios.LIST: SHARE_PRICE,
}

MONEY = ",.4~f"
PERCENT = ".2~%"
WEIGHT_TITLE = "Part to convert λ*"
PARTS_TITLE = "Part of the holding"
ALPHA_TITLE = FIELDS["alpha"].label


def figure(traces: list[Spec], x: Spec, y: Spec, height: int = 360, **layout: Any) -> go.Figure:
    axis = {"automargin": True, "zeroline": False}
    base = {
        "template": {},
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "xaxis": axis | x,
        "yaxis": axis | y,
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 12}},
    }
    return go.Figure(traces, base | layout)


def percent_axis(title: str, **more: Any) -> Spec:
    return {"title": {"text": title}, "tickformat": ".1~%", "hoverformat": PERCENT} | more


def weight_axis() -> Spec:
    return percent_axis(WEIGHT_TITLE, range=[-0.04, 1.04])


def money_axis(title: str, currency: str, **more: Any) -> Spec:
    text = f"{title} ({html.escape(currency)})" if currency else title
    return {"title": {"text": text}, "tickformat": ",~f", "hoverformat": MONEY} | more


def date_axis(**more: Any) -> Spec:
    return {"type": "date", "hoverformat": "%Y-%m-%d"} | more


def moments(dates: Any) -> Floats:
    """Dates as a date axis takes them fastest: milliseconds since 1970."""
    return np.asarray(pd.DatetimeIndex(dates), dtype="M8[ms]").astype(np.float64)


def line(x: Any, y: Any, name: str, colour: str, dash: str = "solid", **more: Any) -> Spec:
    stroke = {"color": colour, "dash": dash, "width": more.pop("width", 2)}
    stroke["shape"] = "hv" if more.pop("steps", False) else "linear"
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": stroke} | more


def dots(x: Any, y: Any, name: str, colour: str, symbol: str, size: int = 10, **more: Any) -> Spec:
    marker = {"color": colour, "symbol": symbol, "size": size}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "name": name,
        "marker": marker,
    } | more


def crosses(x: Any, y: Any, size: int = 7, **more: Any) -> Spec:
    """Infeasible points."""
    return dots(x, y, "Infeasible", INFEASIBLE, "x-thin-open", size, hoverinfo="x+name") | more


def band(x: Any, low: Any, high: Any, name: str, colour: str, opacity: float) -> Spec:
    known = np.isfinite(np.asarray(low))
    x, low, high = (np.asarray(each)[known] for each in (x, low, high))
    outline = np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])
    fill = {"fill": "toself", "fillcolor": faded(colour, opacity), "hoverinfo": "skip"}
    return line(*outline, name, colour, width=0) | fill


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def upright(x: float, name: str, colour: str, dash: str = "dash") -> Spec:
    """A shape across the whole height, with its own legend entry."""
    place = {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
    stroke = {"color": colour, "dash": dash, "width": 2}
    return {"type": "line", "line": stroke, "name": name, "showlegend": True} | place
