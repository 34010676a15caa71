"""A bond's clauses on a chart of share prices: the conversion price, triggers and coming dates."""

import contextlib
import datetime as dt

import numpy as np

from cbvar.bond import cashflows
from cbvar.bond.replay import steps
from cbvar.case.case import Case
from cbvar.charts import style
from cbvar.charts.style import Spec, line, moments
from cbvar.decision.deadlines import Event, deadlines
from cbvar.decision.history import known_closes
from cbvar.decision.term_sheet import next_refixing
from cbvar.errors import InputError
from cbvar.formatting import money
from cbvar.solver.inputs import Floats

_YEAR = dt.timedelta(days=365)
_EVENTS = {
    Event.CALL: "Called",
    Event.CONVERSION_END: "Conversion ends",
    Event.PUT: "Put",
}
# The part of the chart's width that an upright label takes.
_LABEL_WIDTH = 0.04


def levels(case: Case, span: list[float]) -> list[Spec]:
    """The conversion price as steps, and each trigger as it follows them."""
    bond, price = case.bond, case.bond.conversion_price
    x, y = np.array(span[:1]), np.array([price])
    with contextlib.suppress(InputError):
        days, y = steps(bond, known_closes(case))
        x = moments(days)

    def stepped(start: dt.date | None, multiple: float) -> tuple[Floats, Floats]:
        first = min(max(moments([start])[0], span[0]) if start else span[0], span[1])
        at = np.concatenate([[first], x[x > first], span[1:]])
        return at, multiple * y[(x.searchsorted(at, "right") - 1).clip(0)]

    name = f"Conversion price {money(price)}"
    if y.size == 1:
        traces = [line(span, [price] * 2, name, style.CONVERTING, "dash")]
    else:
        traces = [line(*stepped(bond.issue_date, 1), name, style.CONVERTING, steps=True)]
    if bond.called:
        return traces
    triggers = (("Call", bond.soft_call, style.SHORTFALL), ("Put", bond.soft_put, style.CASH))
    for word, clause, colour in triggers:
        if clause:
            later = f" from {clause.start:%Y-%m}" if clause.start > case.as_of else ""
            path = stepped(min(clause.start, case.as_of), clause.trigger)
            name = f"{word} trigger {money(clause.trigger * price)}{later}"
            traces.append(line(*path, name, colour, "dot", width=1.5, steps=True))
    for call in [each for each in bond.calls if each.trigger and each.end >= case.as_of][:1]:
        at = moments([min(call.start, case.as_of), call.end]).clip(span[0], span[1])
        name = f"Call trigger {money(call.trigger or 0)}"
        traces.append(line(at, [call.trigger] * 2, name, style.SHORTFALL, "dot", width=1.5))
    return traces


def coming_dates(case: Case) -> dict[dt.date, list[str]]:
    """What happens within a year, nearest first."""
    bond, day = case.bond, case.as_of
    found: list[tuple[dt.date | None, str]] = [(bond.conversion_start, "Conversion opens")]
    with contextlib.suppress(InputError):
        found += [(put.date, "Put") for put in cashflows.puts(bond, day)[:1]]
        found.append((next_refixing(bond, day), "Refixing"))
        # An upward refixing's deadline is the eve of a date that is listed already.
        costly = (each for each in deadlines(case) if each.event in _EVENTS)
        found += [(each.date, _EVENTS[each.event]) for each in costly]
    if bond.called:
        found.append((bond.called.last_day, _EVENTS[Event.CALL]))
    dates: dict[dt.date, list[str]] = {}
    for date, name in sorted({(d, name) for d, name in found if d and day < d <= day + _YEAR}):
        dates.setdefault(date, []).append(name)
    return dates


def date_marks(dates: dict[dt.date, list[str]], span: list[float]) -> tuple[list[Spec], list[Spec]]:
    """An upright line for each date, and its label, moved right to clear the one before."""
    shapes, labels, free = [], [], span[0]
    for day, names in dates.items():
        x = moments([day])[0]
        stroke = {"color": style.HOLDING, "width": 1, "dash": "dot"}
        shapes.append(style.upright(x, "", style.HOLDING) | {"line": stroke, "showlegend": False})
        at = max(x, free)
        free = at + _LABEL_WIDTH * (span[1] - span[0])
        place = {"x": at, "xanchor": "left", "y": 1, "yref": "paper", "yanchor": "top"}
        look = {"textangle": -90, "showarrow": False, "font": {"size": 11, "color": style.HOLDING}}
        labels.append({"text": f"{', '.join(names).capitalize()} {day}"} | place | look)
    return shapes, labels
