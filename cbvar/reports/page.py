"""A one-page HTML report that opens offline."""

import importlib.resources
from collections.abc import Callable
from typing import NamedTuple

import jinja2
import plotly.graph_objects as go
import plotly.offline

from cbvar.case.case import Case
from cbvar.charts import evidence as evidence_charts
from cbvar.charts.curve import curve_chart
from cbvar.charts.payoffs import distribution_chart
from cbvar.charts.prices import figure_one
from cbvar.decision.decide import Decision
from cbvar.errors import InputError
from cbvar.evidence import evidence, holding, uncertainty
from cbvar.reports.inputs import DISCLAIMER, inputs_of
from cbvar.words.answer import answer
from cbvar.words.case import case_in_words
from cbvar.words.findings import warnings
from cbvar.words.paper import hold_in_words

# The page scales each chart down: Plotly cannot lay out a legend and axes in less.
_WIDTH, _HEIGHT = 600, 290


class _Panel(NamedTuple):
    title: str
    finding: str
    figure: str | None


def html_report(decision: Decision) -> bytes:
    case = decision.case
    makers: dict[str, Callable[[], tuple[str, go.Figure]]] = {
        "Prices": lambda: ("", figure_one(case)),
        "The share to convert, as the limit moves": lambda: ("", curve_chart(decision)),
        "Payoffs": lambda: (hold_in_words(decision), _payoffs(decision)),
        "Other models": lambda: _models(case),
        "Did the promise hold?": lambda: _backtest(case),
        "How firm is λ*?": lambda: _band(case),
        "What converting gives up": lambda: _holding(case),
    }
    source = importlib.resources.files(__package__).joinpath("report.html").read_text("utf-8")
    page: str = jinja2.Template(source, autoescape=True).render(
        answer=answer(decision),
        subject=case_in_words(case),
        name=case.prices.name,
        warnings=warnings(case),
        panels=[_panel(title, make) for title, make in makers.items()],
        inputs=inputs_of(case),
        disclaimer=DISCLAIMER,
        plotly=plotly.offline.get_plotlyjs(),
    )
    return page.encode()


def _panel(title: str, make: Callable[[], tuple[str, go.Figure]]) -> _Panel:
    try:
        finding, shared = make()
    except InputError as error:
        return _Panel(title, str(error), None)
    figure = go.Figure(shared)
    figure.update_layout(width=_WIDTH, height=_HEIGHT, font={"size": 13})
    figure.update_xaxes(title={"standoff": 6})
    figure.update_yaxes(title={"standoff": 6})
    return _Panel(title, finding, figure.to_json())


def _payoffs(decision: Decision) -> go.Figure:
    if decision.solution.weight is None:
        raise InputError("The case is infeasible, so there is no λ* whose payoffs could be shown.")
    return distribution_chart(decision)


def _models(case: Case) -> tuple[str, go.Figure]:
    found = evidence.compare_models(case)
    return " ".join([found.finding, *found.problems]), evidence_charts.comparison_chart(found)


def _backtest(case: Case) -> tuple[str, go.Figure]:
    record = evidence.track_record(case)
    tests = (f"{model}, {evidence.kupiec_in_words(test)}" for model, test in record.tests.items())
    finding = f"{record.finding} Kupiec's test: {'; '.join(tests)}."
    return finding, evidence_charts.calibration_chart(record)


def _band(case: Case) -> tuple[str, go.Figure]:
    band = uncertainty.bootstrap_band(case)
    return band.finding, evidence_charts.band_chart(band)


def _holding(case: Case) -> tuple[str, go.Figure]:
    found = holding.holding(case)
    return found.finding, evidence_charts.holding_chart(found, holding.values_by_price(case))
