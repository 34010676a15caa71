"""Charts along the calendar: the paper's Figure 1, and the answer through time."""

import contextlib
import datetime as dt
import functools

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from cbvar.case.case import Case
from cbvar.case.settings import Model
from cbvar.charts import clauses, style
from cbvar.charts.style import Spec, line, moments
from cbvar.decision.fan import fan
from cbvar.decision.history import CACHED_CASES, closes_until, history
from cbvar.decision.paper import maturity_from
from cbvar.errors import InputError
from cbvar.formatting import money
from cbvar.prices.periods import Frequency, resample
from cbvar.scenarios.models import Scenarios

_YEAR = dt.timedelta(days=365)


def figure_one(case: Case) -> go.Figure:
    """Prices against the conversion price. It draws what it can of a case that cannot be solved.

    The figure is cached and shared: copy it before changing it.
    """
    return _figure_one(case.basis)


@functools.lru_cache(maxsize=CACHED_CASES)
def _figure_one(case: Case) -> go.Figure:
    known, bond = history(case), case.bond
    window = known.iloc[-case.settings.window :]
    start = min(window.index[0].date(), bond.issue_date or case.as_of, case.as_of - 5.05 * _YEAR)
    is_paper = case.settings.model is Model.PAPER
    if not is_paper:
        # The bond's own life, so that the year ahead has room.
        since_issue = (bond.issue_date or case.as_of) - _YEAR / 4
        start = max(start, min(since_issue, case.as_of - 2 * _YEAR))
    shown = known[min(pd.Timestamp(start), known.index[-1]) :]
    everything = closes_until(case.prices, case.settings.frequency, case.prices.last_date)
    later = everything[known.index[-1] : pd.Timestamp(case.as_of + _YEAR)]
    path = moments(shown.index), shown.to_numpy()
    traces = [line(*path, "Close", style.SHARE_PRICE, width=1.6, showlegend=False)]
    if len(later) > 1:
        path = moments(later.index), later.to_numpy()
        traces.append(line(*path, "Later, unused", style.SHARE_PRICE, "dot", width=1, opacity=0.7))
    with contextlib.suppress(InputError):
        traces += _fan(case)
    span = [traces[0]["x"][0], max(trace["x"].max() for trace in traces)]
    if dates := clauses.coming_dates(case):
        span[1] = max(span[1], moments([max(dates)])[0] + 0.05 * (span[1] - span[0]))
    traces += _levels(case, span)
    low, high = (pick([pick(trace["y"]) for trace in traces]) for pick in (np.min, np.max))
    room = 0.13 * ((high - low) or high)
    shapes, flags = clauses.date_marks(dates, span)
    for edge, (label, mark) in enumerate(_milestones(case, known).items()):
        x, price = moments(mark.index)[0], float(mark.iloc[0])
        end = low - room / 2 if edge else high + room / 2
        point = style.dots([x], [price], "", style.SHARE_PRICE, "diamond", 11)
        traces.append(point | {"hoverinfo": "x+y", "showlegend": False})
        thread = {"color": style.SHARE_PRICE, "width": 1}
        shapes.append({"type": "line", "x0": x, "x1": x, "y0": price, "y1": end, "line": thread})
        side = "right" if x > (span[0] + span[1]) / 2 else "left"
        text = f"{label} {money(price)}"
        flags.append({"text": text, "x": x, "y": end, "xanchor": side, "showarrow": False})
    if is_paper and case.settings.scenarios is not Scenarios.LIST:
        shapes.append(_shade(window))
    margin = max((span[1] - span[0]) * 0.03, 86_400_000)
    return style.figure(
        traces,
        style.date_axis(range=[span[0] - margin, span[1] + margin]),
        style.money_axis("Share price", case.prices.currency, range=[low - room, high + room]),
        360,
        shapes=shapes,
        annotations=flags,
    )


def _shade(window: "pd.Series[float]") -> Spec:
    first, last = moments(window.index[[0, -1]])
    place = {"x0": first, "x1": last, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    look = {"fillcolor": style.faded(style.WINDOW, 0.18), "line": {"width": 0}}
    return {"type": "rect", "name": "Window", "showlegend": True} | place | look


def _levels(case: Case, span: list[float]) -> list[Spec]:
    traces = clauses.levels(case, span)
    if case.settings.model is Model.CONTRACT:
        return traces
    with contextlib.suppress(InputError):
        even = maturity_from(case, case.as_of).break_even
        traces.append(line(span, [even] * 2, f"Break-even b/m {money(even)}", style.HOLDING, "dot"))
    return traces


def _milestones(case: Case, known: "pd.Series[float]") -> dict[str, "pd.Series[float]"]:
    marks = {f"<b>Decision</b> {case.as_of}, close": known.iloc[-1:]}
    issue = case.bond.issue_date
    if issue and case.prices.first_date <= issue < known.index[-1].date():
        # As in the paper: the first close of a period that ends after the day of issue.
        marks[f"<b>Issue</b> {issue}, next close"] = known[known.index > pd.Timestamp(issue)].iloc[
            :1
        ]
    return marks


def _fan(case: Case) -> list[Spec]:
    if (quantiles := fan(case)) is None:
        return []
    x, (lowest, low, middle, high, highest) = moments(quantiles.index), quantiles.to_numpy().T
    settings = case.settings
    risky = settings.model is Model.CONTRACT and (settings.spread or settings.default_chance)
    name = f"Scenarios{' without default' if risky else ''}: 90% and 50%"
    return [
        style.band(x, lowest, highest, name, style.FORWARD, 0.18),
        style.band(x, low, high, "", style.FORWARD, 0.25) | {"showlegend": False},
        line(x, middle, "Median scenario", style.FORWARD, showlegend=False),
    ]


def whole_history(case: Case) -> go.Figure:
    """Everything that was loaded, to check by eye; very long histories by week."""
    close = case.prices.close
    close = close if len(close) < 3000 else resample(close, Frequency.WEEKLY)
    x = moments(close.index)
    traces = [line(x, close.to_numpy(), "Close", style.SHARE_PRICE, width=1.4)]
    y = style.money_axis("Share price", case.prices.currency)
    traces += clauses.levels(case, [x[0], x[-1]])[:1]
    return style.figure(traces, style.date_axis(), y, 260)
