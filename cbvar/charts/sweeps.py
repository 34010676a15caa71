"""Charts of the tables in `analysis.sweeps`."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from cbvar.case.case import FIELDS
from cbvar.charts import style
from cbvar.charts.style import Spec
from cbvar.decision.decide import Decision
from cbvar.formatting import SYMBOLS, count
from cbvar.solver.inputs import Risk

# Every curve is a λ*, so all are blue; shade and dash together tell them apart.
_BLUES = (style.CONVERTING, "#63b3f5", "#5a6ee6", "#1d9bd1")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def curves_chart(decision: Decision, table: pd.DataFrame, by: str) -> go.Figure:
    """λ* against α, one curve for each value of `by`: "beta" or "window"."""
    settings = decision.case.settings
    label: Callable[[Any], str] = (
        "β = {:g}".format if by == "beta" else lambda n: count(n, settings.frequency.unit)
    )
    traces = []
    looks = zip(itertools.cycle(_BLUES), itertools.cycle(_DASHES))
    for value, rows in table.groupby(by, sort=False):
        name, steps = label(value), settings.risk is Risk.VAR
        if not rows["feasible"].any():
            name += " (infeasible)"
        elif not rows["feasible"].all():
            name += " (infeasible before it starts)"
        traces.append(style.line(rows["alpha"], rows["weight"], name, *next(looks), steps=steps))
    # Up to a little past the last change, or the case's α: all is flat beyond.
    levels = table["weight"].fillna(-1)
    changes = table.loc[levels.groupby(table[by]).diff().abs() > 0, "alpha"]
    reach = min(1.0, max([0.25, settings.alpha, *changes]) + 0.05)
    x = style.share_axis(style.ALPHA_TITLE, range=[0, reach])
    return style.figure(traces, x, style.weight_axis(), hovermode="x")


def heat_map(decision: Decision, table: pd.DataFrame, x: str, y: str, z: str) -> go.Figure:
    """`z` over two settings, with crosses where it is infeasible and a ring on the case."""
    case = decision.case
    axes: dict[str, Spec] = {
        "alpha": style.share_axis(style.ALPHA_TITLE),
        "beta": {"title": {"text": FIELDS["beta"].label}},
        "beta_required": {"title": {"text": FIELDS["beta_required"].label}},
        "window": {"title": {"text": f"Window ({case.settings.frequency.unit}s)"}},
    }
    scale = {
        "weight": ["#e3eefc", style.CONVERTING, "#123a75"],
        "shortfall_probability": ["#fdeceb", style.SHORTFALL, "#7a1812"],
    }[z]
    cells = table.pivot(index=y, columns=x, values=z)
    symbol, names = SYMBOLS[z], SYMBOLS | {"window": "Window"}
    place = f"{names[x]} %{{x}}<br>{names[y]} %{{y}}<br>"
    blocked = table[~table["feasible"]]
    traces: list[Spec] = [
        {
            "type": "heatmap",
            "x": cells.columns.to_numpy(),
            "y": cells.index.to_numpy(),
            "z": cells.to_numpy(np.float32),
            "zmin": 0,
            "zmax": 1,
            "colorscale": scale,
            "colorbar": {"title": {"text": symbol}, "tickformat": ".0%", "thickness": 12},
            "hoverongaps": False,
            "hovertemplate": f"{place}{symbol} %{{z:{style.SHARE}}}<extra></extra>",
        },
        style.crosses(blocked[x], blocked[y], 4, hovertemplate=f"{place}Infeasible<extra></extra>"),
    ]
    here = style.dots([case.value(x)], [case.value(y)], "Your case", "white", "circle", 9)
    here["marker"]["line"] = {"color": "black", "width": 2}
    frames = (axes[name] | {"showgrid": False, "range": _edges(table[name])} for name in (x, y))
    return style.figure([*traces, here], next(frames), next(frames), 380)


def _edges(values: "pd.Series[float]") -> list[float]:
    half = (values.max() - values.min()) / max(values.nunique() - 1, 1) / 2 or 0.5
    return [values.min() - half, values.max() + half]


def frontier_chart(decision: Decision, table: pd.DataFrame) -> go.Figure:
    solution, hold = decision.solution, decision.situation.outcomes.hold
    x = table["shortfall_probability"]
    best = style.line(
        x, table["expected"], "Best expected payoff", style.CONVERTING, steps=True
    ) | {
        "mode": "lines+markers" if len(table) < 80 else "lines",
        "customdata": table["weight"],
        "hovertemplate": f"%{{x}} short, %{{y}}<br>λ* %{{customdata:{style.SHARE}}}<extra></extra>",
    }
    reach = float(np.max(x.to_numpy(), initial=0.05))
    traces = [best, style.line([0, reach], [hold] * 2, "Holding", style.HOLDING, "dot")]
    if solution.feasible:
        point = [solution.shortfall_probability], [solution.expected]
        traces.append(style.dots(*point, "Your case", style.CONVERTING, "circle-open", 16))
    y = style.money_axis("Expected payoff a bond", decision.case.prices.currency)
    return style.figure(traces, style.share_axis("Probability of a shortfall"), y)
