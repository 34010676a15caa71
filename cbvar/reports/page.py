"""An HTML report that opens offline, and prints on one page or two."""

import importlib.resources
from collections.abc import Callable
from typing import NamedTuple

import jinja2
import plotly.graph_objects as go
import plotly.offline

from cbvar.charts.curve import curve_chart
from cbvar.charts.payoffs import distribution_chart
from cbvar.charts.prices import figure_one
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.errors import InputError
from cbvar.reports.studies import valuation, what_ifs
from cbvar.reports.summary import printable, summary
from cbvar.words import reports as words
from cbvar.words.case import assumptions

# The page scales each chart down: Plotly cannot lay out a legend and axes in less.
_WIDTH, _HEIGHT = 520, 270
_GRID = 9, 7


class _Panel(NamedTuple):
    """`excuse` says why there is no `figure`."""

    title: str
    figure: str = ""
    excuse: str = ""


def html_report(decision: Decision) -> bytes:
    decision = printable(decision)
    case = decision.case
    grids, excuse = what_ifs(case, *_GRID)
    source = importlib.resources.files(__package__).joinpath("report.html").read_text("utf-8")
    page: str = jinja2.Template(source, autoescape=True).render(
        said=summary(decision),
        name=case.prices.name,
        assumptions=assumptions(decision) if isinstance(decision, ContractDecision) else [],
        panels=[
            _panel(words.PRICES_TITLE, lambda: figure_one(case)),
            _panel(words.curve_title(case), lambda: curve_chart(decision)),
            _panel(words.PAYOFFS_TITLE, lambda: distribution_chart(decision)),
        ],
        # Of the usual grids, the first repeats the curve, and the second moves the share price.
        what_if=grids[:2][-1] if grids else None,
        no_what_if=excuse,
        valuation=valuation(case),
        valuation_title=words.VALUATION_TITLE,
        terms=words.terms(decision),
        settings=words.settings_used(decision),
        plotly=plotly.offline.get_plotlyjs(),
    )
    return page.encode()


def _panel(title: str, make: Callable[[], go.Figure]) -> _Panel:
    try:
        figure = go.Figure(make())
    except InputError as error:
        return _Panel(title, excuse=str(error))
    figure.update_layout(
        width=_WIDTH, height=_HEIGHT, font={"size": 13, "family": "system-ui, sans-serif"}
    )
    figure.update_xaxes(title={"standoff": 6, "font": {"size": 13}})
    figure.update_yaxes(title={"standoff": 6, "font": {"size": 13}})
    return _Panel(title, figure.to_json())
