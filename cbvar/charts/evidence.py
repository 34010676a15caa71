"""Charts of the evidence."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from cbvar.case.case import Case
from cbvar.charts import style
from cbvar.charts.style import line, moments
from cbvar.decision.history import history
from cbvar.evidence.evidence import MODEL_NAMES, RISK_NAMES, Comparison, TrackRecord
from cbvar.evidence.holding import Holding
from cbvar.evidence.uncertainty import Band
from cbvar.formatting import percent
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import Risk

_HEIGHT = 320
_MARKS = {Scenarios.LEVELS: ("solid", "triangle-down"), Scenarios.RETURNS: ("dash", "circle-open")}


def comparison_chart(comparison: Comparison) -> go.Figure:
    traces = [
        {
            "type": "bar",
            "name": MODEL_NAMES[model],
            "x": rows["risk"].map(RISK_NAMES),
            "y": rows["weight"].fillna(0),
            "text": ["infeasible" if math.isnan(w) else percent(w) for w in rows["weight"]],
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "name+text",
            "marker": {"color": style.MODEL_COLOURS[model], "pattern": {"shape": pattern}},
        }
        for model, pattern in zip(Scenarios, ("", "\\", "x", "."), strict=True)
        if len(rows := comparison.weights[comparison.weights["scenarios"] == model])
    ]
    y = style.weight_axis() | {"range": [0, 1.12], "tickvals": np.arange(6) / 5}
    return style.figure(traces, {"title": {"text": "Risk measure"}}, y, _HEIGHT)


def assumed_return_chart(case: Case, table: pd.DataFrame) -> go.Figure:
    traces = []
    for risk, dash in zip(Risk, ("solid", "dash"), strict=True):
        rows = table[table["risk"] == risk]
        name = f"Returns model, {RISK_NAMES[risk]}"
        traces.append(line(rows["expected_return"], rows["weight"], name, style.FORWARD, dash))
    blocked = table.loc[table["weight"].isna() & (table["risk"] == case.settings.risk)]
    traces.append(style.crosses(blocked["expected_return"], np.zeros(len(blocked))))
    assumed = case.settings.expected_return
    return style.figure(
        traces,
        style.share_axis("Assumed yearly return μ"),
        style.weight_axis(),
        _HEIGHT,
        shapes=[style.upright(assumed, f"Yours, {percent(assumed, 2)}", style.SHARE_PRICE, "dot")],
        hovermode="x",
    )


def calibration_chart(record: TrackRecord) -> go.Figure:
    alphas = record.calibration.index.to_numpy()
    traces = [line(alphas, alphas, "As promised", style.SHORTFALL, "dot", width=1.5)]
    for model, test in record.tests.items():
        colour, (dash, symbol) = style.MODEL_COLOURS[model], _MARKS[model]
        traces.append(line(alphas, record.calibration[model], MODEL_NAMES[model], colour, dash))
        point = style.dots([test.alpha], [test.rate], "Your α", colour, symbol, 12)
        traces.append(point | {"showlegend": False})
    x, y = style.share_axis("Promised α"), style.share_axis("Floors that broke")
    return style.figure(traces, x, y, _HEIGHT, hovermode="x")


def breaches_chart(case: Case, record: TrackRecord) -> go.Figure:
    closes = history(case)
    traces = [line(moments(closes.index), closes.to_numpy(), "Close", style.SHARE_PRICE, width=1.2)]
    for model, test in record.tests.items():
        broke = closes[test.breached.index[test.breached.to_numpy()]]
        points = moments(broke.index), broke.to_numpy()
        name = f"Broke: {model}"
        traces.append(style.dots(*points, name, style.MODEL_COLOURS[model], _MARKS[model][1], 7))
    x = style.date_axis(title={"text": "Date of the decision"})
    return style.figure(traces, x, style.money_axis("Share price", case.prices.currency), _HEIGHT)


def band_chart(band: Band) -> go.Figure:
    table, alpha = band.table, band.alpha
    x, blocked = table.index.to_numpy(), table.index[table["weight"].isna()].to_numpy()[::2]
    traces = [
        style.band(x, table["low"], table["high"], "10–90% of resamples", style.CONVERTING, 0.2),
        line(x, table["weight"], "λ* on the real history", style.CONVERTING),
        style.crosses(blocked, np.zeros(blocked.size)),
    ]
    return style.figure(
        traces,
        style.share_axis(style.ALPHA_TITLE, range=[0, 1]),
        style.weight_axis(),
        _HEIGHT,
        shapes=[style.upright(alpha, f"Your α, {percent(alpha, 2)}", style.SHARE_PRICE, "dot")],
    )


def holding_chart(holding: Holding, table: pd.DataFrame) -> go.Figure:
    x = table.index.to_numpy()
    today = [holding.price], [holding.value]
    traces = [
        line(x, table["holding"], "Value of holding", style.HOLDING, width=3),
        line(x, table["conversion"], "Conversion value", style.CONVERTING, "dash"),
        line(x, table["floor"], "Bond floor", style.HOLDING, "dot"),
        style.dots(*today, "The bond today", style.HOLDING, "diamond", 12),
    ]
    return style.figure(
        traces,
        style.money_axis("Share price", holding.currency),
        style.money_axis("Value a bond", holding.currency),
        _HEIGHT,
        hovermode="x",
    )
