"""The scenarios' payoffs: their distribution at λ*, and each as a line in λ."""

import html

import numpy as np
import plotly.graph_objects as go

from cbvar.charts import style
from cbvar.charts.style import Spec
from cbvar.decision.decide import Decision
from cbvar.decision.distribution import distribution
from cbvar.errors import InputError
from cbvar.formatting import money, percent
from cbvar.solver.inputs import Floats, Question, Risk
from cbvar.solver.outcomes import RankedOutcomes
from cbvar.solver.solution import Solution, shown_weight
from cbvar.words.distribution import labels

_MOST_LINES = 160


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


def lines_chart(
    outcomes: RankedOutcomes, question: Question, solution: Solution, currency: str
) -> go.Figure:
    """Every line starts at b. λ* is where the binding one crosses the floor, or an end."""
    hold, floor, weight = outcomes.hold, question.beta * outcomes.hold, solution.weight
    short = outcomes.shortfalls(shown_weight(solution), question.beta)
    stride = -(-outcomes.size // _MOST_LINES)
    sampled = "" if stride == 1 else f" (1 in {stride} drawn)"
    at = "at λ = 1" if weight is None else "at λ*"
    values = outcomes.ascending
    traces = [
        _rays(hold, values[short::stride], f"Scenarios{sampled}", style.SHARE_PRICE, "solid"),
        _rays(hold, values[:short:stride], f"Shortfalls {at}", style.SHORTFALL, "dot"),
        style.line([0, 1], [floor] * 2, f"Floor βb {money(floor)}", style.SHORTFALL, "dash"),
        style.line([0, 1], [hold, outcomes.mean], "Mean payoff", style.CONVERTING, "dashdot"),
    ]
    shapes = []
    if weight is not None:
        shapes.append(style.upright(weight, f"λ* = {percent(weight)}", style.CONVERTING, "dot"))
        tail = question.risk is Risk.CVAR
        binding = outcomes.tail_mean(question.alpha) if tail else outcomes.ranked(short)
        if weight and np.isclose(outcomes.payoff(weight, binding), floor, rtol=1e-9, atol=0):
            name = "Mean of the worst α" if tail else "The scenario that binds"
            traces.append(style.line([0, 1], [hold, binding], name, style.CONVERTING, width=3))
            traces.append(style.dots([weight], [floor], "Crossing", style.CONVERTING, "circle", 13))
    y = style.money_axis("Payoff a bond", currency)
    if outcomes.size >= 200:
        y["range"] = [0, 1.05 * max(values[int(0.9 * outcomes.size)], floor, hold, outcomes.mean)]
    x = style.share_axis("Share converted λ", range=[0, 1.01])
    return style.figure(traces, x, y, 440, shapes=shapes)


def _rays(hold: float, values: Floats, name: str, colour: str, dash: str) -> Spec:
    x = np.tile([0, 1, np.nan], values.size)
    y = np.column_stack([np.full(values.size, hold), values, np.full(values.size, np.nan)]).ravel()
    return style.line(x, y, name, colour, dash, width=1, opacity=1 if dash == "dot" else 0.45)
