"""Charts of the evidence."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from cbvar.charts import style
from cbvar.charts.style import Spec
from cbvar.evidence.alternatives import Alternative
from cbvar.formatting import percent
from cbvar.scenarios.backtest import Backtest
from cbvar.scenarios.models import Scenarios
from cbvar.scenarios.record import Record
from cbvar.words.case import SERIES_NAMES
from cbvar.words.evidence import MODEL_NAMES, alternative_name

_ROWS: Spec = {"type": "category", "autorange": "reversed", "showgrid": False, "fixedrange": True}


def record_chart(records: Sequence[Record], own: Scenarios, promised: float) -> go.Figure:
    """A bar for each model, with a line from its best year to its worst."""
    names = [
        _marked(f"{MODEL_NAMES[each.model]}: {percent(each.rate)}", each.model is own)
        for each in records
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "All years",
        "showlegend": False,
        "y": names,
        "x": [each.rate for each in records],
        "marker": {"color": [style.MODEL_COLOURS[each.model] for each in records]},
        "hoverinfo": "skip",
    }
    ends = [end for each in records for end in (each.low, each.high, None)]
    rows = [name for name in names for _ in range(3)]
    years = style.line(ends, rows, "Best to worst year", style.SHARE_PRICE, hoverinfo="x")
    years |= {"mode": "lines+markers", "marker": {"symbol": "line-ns-open", "size": 10}}
    return style.figure(
        [bars, years],
        style.percent_axis("Floors that broke", rangemode="tozero", fixedrange=True),
        _ROWS,
        210,
        shapes=[style.upright(promised, f"Promised: {percent(promised)}", style.SHORTFALL, "dot")],
    )


def breaches_chart(closes: "pd.Series[float]", test: Backtest, currency: str) -> go.Figure:
    broke = closes[test.breached.index[test.breached.to_numpy()]]
    points = style.moments(broke.index), broke.to_numpy()
    traces = [
        style.line(style.moments(closes.index), closes.to_numpy(), "Close", style.SHARE_PRICE),
        style.dots(*points, "Ended below the level", style.SHORTFALL, "triangle-down", 7),
    ]
    return style.figure(traces, style.date_axis(), style.money_axis("Share price", currency), 240)


def alternatives_chart(rows: Sequence[Alternative]) -> go.Figure:
    """The parts of each answer, stacked. The first is the user's own."""
    names = [
        _marked(alternative_name(each) + ("" if each.parts else ": infeasible"), not at)
        for at, each in enumerate(rows)
    ]
    traces = []
    for part in ("keep", "convert", "cash_out"):
        sizes = [getattr(each.parts, part, 0.0) for each in rows]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": SERIES_NAMES[part],
                "y": names,
                "x": sizes,
                "text": [percent(size, 0) if size else "" for size in sizes],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"color": "white" if part == "convert" else "black"},
                "marker": {"color": style.SERIES_COLOURS[part]},
                "hoverinfo": "x+name",
            }
        )
    x = style.percent_axis(style.PARTS_TITLE, range=[0, 1], fixedrange=True)
    figure = style.figure(traces, x, _ROWS, 100 + 34 * len(rows), barmode="stack")
    return figure.update_layout(legend_traceorder="normal")


def _marked(name: str, own: bool) -> str:
    return f"<b>{name} (yours)</b>" if own else name
