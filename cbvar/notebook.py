"""The dashboard's answer and figures, for a script or a notebook."""

import html
from typing import TYPE_CHECKING, Literal

import pandas as pd

from cbvar.case.case import Case
from cbvar.decision import decide as decisions
from cbvar.errors import InputError, quote
from cbvar.solver.solution import Solution
from cbvar.words import answer as words
from cbvar.words.case import case_in_words
from cbvar.words.findings import warnings

if TYPE_CHECKING:
    import plotly.graph_objects as go


class Decision:
    """What `decide` gives. It prints as the answer, with its warnings."""

    def __init__(self, decided: decisions.Decision) -> None:
        self._decided = decided

    @property
    def case(self) -> Case:
        return self._decided.case

    @property
    def solution(self) -> Solution:
        """With `model="contract"`, it also has `keep`, `convert` and `cash_out`."""
        return self._decided.solution

    @property
    def outcomes(self) -> pd.DataFrame:
        """A row for each scenario, in money for one bond."""
        return self._decided.outcomes

    def __repr__(self) -> str:
        checks = (f"Check: {each}" for each in warnings(self.case))
        return "\n".join([words.as_text(self._decided), *checks])

    def _repr_html_(self) -> str:
        def tag(name: str, *texts: str) -> str:
            return "".join(f"<{name}>{html.escape(text)}</{name}>" for text in texts if text)

        said, table = words.answer(self._decided), words.choices(self._decided)
        rows = (f"<tr>{tag('td' if at else 'th', *row)}</tr>" for at, row in enumerate(table))
        return "".join(
            [
                tag("h3", said.headline),
                f"<p>{tag('b', said.lead)}</p>" if said.lead else "",
                tag("p", f"{said.detail} {said.reason}"),
                f"<table>{''.join(rows)}</table>" if table else "",
                tag("p", " ".join(words.particulars(self._decided))),
                tag("p", *(f"Check: {each}" for each in warnings(self.case))),
                f"<p>{tag('small', case_in_words(self.case))}</p>",
            ]
        )


def decide(case: Case) -> Decision:
    """The answer that the dashboard gives for this case."""
    if not isinstance(case, Case):
        raise InputError(f"decide takes a cbvar.Case, not {type(case).__name__}.")
    return Decision(decisions.decide(case))


def plot(decision: Decision, kind: Literal["prices", "curve", "payoffs"] = "prices") -> "go.Figure":
    """Figure 1, the answer as the limit moves, or its payoffs: a Plotly figure of your own."""
    import plotly.graph_objects as go

    from cbvar.charts.curve import curve_chart
    from cbvar.charts.payoffs import distribution_chart
    from cbvar.charts.prices import figure_one

    if not isinstance(decision, Decision):
        raise InputError(f"plot takes what cbvar.decide gives, not {type(decision).__name__}.")
    charts = {
        "prices": lambda found: figure_one(found.case),
        "curve": curve_chart,
        "payoffs": distribution_chart,
    }
    if kind not in charts:
        raise InputError(f"The kind of plot must be prices, curve or payoffs, not {quote(kind)}.")
    return go.Figure(charts[kind](decision._decided))
