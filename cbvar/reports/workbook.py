"""An Excel workbook that a reviewer can audit: every payoff is a live formula of λ, b and β."""

import contextlib
import datetime as dt
import io
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter

from cbvar.decision.decide import Decision
from cbvar.decision.history import history
from cbvar.errors import InputError
from cbvar.reports.inputs import DISCLAIMER, inputs_of
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import TOLERANCE, Problem, Risk, allowed_shortfalls
from cbvar.solver.solution import shown_weight
from cbvar.whatif import sweeps
from cbvar.words.answer import answer
from cbvar.words.case import case_in_words
from cbvar.words.findings import warnings
from cbvar.words.paper import hold_in_words

_MONEY, _SHARE = "#,##0.00##", "0.00%"
_SHARES = ("alpha", "weight", "shortfall_probability")


class _Formula(NamedTuple):
    """`value` is stored beside it, for viewers that do not calculate."""

    text: str
    value: float | str
    number_format: str = _MONEY


class _Number(NamedTuple):
    value: float
    number_format: str


def workbook(decision: Decision) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        writer = _Writer(book)
        _answer(writer, decision)
        writer.sheet("Inputs", [30, 24, 80], _input_rows(decision))
        writer.sheet("Scenarios", [12, 12, 16, 18, 16, 11, 13], _scenario_rows(decision))
        for name, table in _sweeps(decision):
            writer.sheet(name, [20] * table.shape[1], _table_rows(table))
        writer.sheet("Prices", [12, 16], _table_rows(history(decision.case).reset_index()))
    return output.getvalue()


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.bold = book.add_format({"bold": True})
        forms = (_MONEY, _SHARE, "0", "General", "yyyy-mm-dd")
        self.formats = {form: book.add_format({"num_format": form}) for form in forms}

    def sheet(self, name: str, widths: list[int], rows: Iterable[Iterable[Any]]) -> None:
        sheet = self.book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                self._write(sheet, row, column, cell)

    def _write(self, sheet: Any, row: int, column: int, cell: Any) -> None:
        if isinstance(cell, _Formula):
            sheet.write_formula(
                row, column, cell.text, self.formats[cell.number_format], cell.value
            )
        elif isinstance(cell, _Number):
            sheet.write_number(row, column, cell.value, self.formats[cell.number_format])
        elif isinstance(cell, str):
            # Never `write`: it would run text that starts with = and link text like an address.
            sheet.write_string(row, column, cell, None if row else self.bold)
        elif isinstance(cell, dt.date):
            if cell.year > 1900:
                sheet.write_datetime(row, column, cell, self.formats["yyyy-mm-dd"])
            else:  # Excel has no earlier dates.
                sheet.write_string(row, column, f"{cell:%Y-%m-%d}")
        elif cell is not None:
            sheet.write(row, column, cell)


def _answer(writer: _Writer, decision: Decision) -> None:
    case, solution, outcomes = decision.case, decision.solution, decision.situation.outcomes
    settings, hold, weight = case.settings, outcomes.hold, shown_weight(solution)
    size, short = outcomes.size, outcomes.shortfalls(weight, settings.beta)
    payoffs, flags = (f"Scenarios!${c}$2:${c}${size + 1}" for c in "EF")
    named = {
        "weight": ("Share converted λ", _Number(weight, _SHARE)),
        "hold": ("Payoff of holding b", _Number(hold, _MONEY)),
        "floor_multiple": ("Floor β", settings.beta),
        "risk_limit": ("Risk limit α", _Number(settings.alpha, _SHARE)),
        "shares": ("Shares at maturity m·e^(dT)", decision.situation.maturity.shares),
        "tolerance": ("Relative tolerance", TOLERANCE),
        "floor_payoff": ("Floor βb", _Formula("=floor_multiple*hold", settings.beta * hold)),
    }
    allowed = allowed_shortfalls(size, settings.alpha)
    mean = _Formula(f"=AVERAGE({payoffs})", outcomes.payoff(weight, outcomes.mean))
    rows: list[list[Any]] = [
        [answer(decision).headline],
        [f"{answer(decision).detail} {answer(decision).reason}".strip()],
        [case_in_words(case)],
        [],
        ["Change λ, b or β, and the rest follows", "This sheet", "The solver"],
        *([label, cell] for label, cell in named.values()),
        ["Expected payoff", mean, solution.expected and _Number(solution.expected, _MONEY)],
        [
            "Shortfalls",
            _Formula(f"=SUM({flags})", short, "0"),
            short if solution.feasible else None,
        ],
        [
            "Probability of a shortfall",
            _Formula(f"=AVERAGE({flags})", short / size, _SHARE),
            _Number(short / size, _SHARE) if solution.feasible else None,
        ],
    ]
    if settings.risk is Risk.CVAR:
        share = f"MAX(1,{size}*risk_limit)"
        edge = f"SMALL({payoffs},MIN({size},INT({share})+1))"
        tail = f"={edge}-SUMPRODUCT(({payoffs}<{edge})*({edge}-{payoffs}))/{share}"
        value = outcomes.payoff(weight, outcomes.tail_mean(settings.alpha))
        solved = solution.tail_mean and _Number(solution.tail_mean, _MONEY)
        rows.append(["Mean of the worst α", _Formula(tail, value), solved])
    elif settings.problem is Problem.MAXIMIZE_RETURN:
        limit = _Formula(f"=INT({size}*risk_limit*(1+tolerance))", allowed, "0")
        rows.append(["Shortfalls allowed", limit, allowed])
    notes = [] if solution.feasible else ["No λ is feasible, so the sheet shows λ = 100%."]
    rows += [
        [],
        *([note] for note in [*notes, hold_in_words(decision), *warnings(case), DISCLAIMER]),
    ]
    writer.sheet("Answer", [38, 18, 18], rows)
    for row, name in enumerate(named, 6):
        writer.book.define_name(name, f"=Answer!$B${row}")


def _input_rows(decision: Decision) -> Iterator[list[Any]]:
    prices = decision.case.prices
    yield ["Input", "Value", "Meaning"]
    yield ["Prices", prices.name]
    yield ["Currency", prices.currency]
    for field, value, text in inputs_of(decision.case):
        cell = {"percent": _Number(value, _SHARE), "number": value, "integer": value, "date": value}
        yield [field.label, cell.get(field.kind, text), field.help]
    yield from (["Note", note] for note in prices.notes)


def _scenario_rows(decision: Decision) -> Iterator[list[Any]]:
    known, settings = decision.situation, decision.case.settings
    outcomes, weight = known.outcomes, shown_weight(decision.solution)
    levels = settings.scenarios is Scenarios.LEVELS
    dates = (
        history(decision.case).index[-outcomes.size :].tolist()
        if levels
        else [None] * outcomes.size
    )
    limit, floor = outcomes.shortfall_limit(weight, settings.beta), settings.beta * outcomes.hold
    yield [
        "Scenario",
        "Date",
        "Share price",
        "Conversion value",
        "Payoff",
        "Shortfall",
        "On the floor",
    ]
    rows = zip(dates, known.prices.tolist(), outcomes.values.tolist(), strict=True)
    for row, (day, price, value) in enumerate(rows, 2):
        payoff = outcomes.payoff(weight, value)
        binds = abs(payoff - floor) <= TOLERANCE * floor
        yield [
            row - 1,
            day,
            _Number(price, _MONEY),
            _Formula(f"=shares*C{row}", value),
            _Formula(f"=hold+weight*(D{row}-hold)", payoff),
            _Formula(f"=IF(E{row}<floor_payoff*(1-tolerance),1,0)", int(value < limit), "0"),
            _Formula(f"=IF(ABS(E{row}-floor_payoff)<=tolerance*floor_payoff,1,0)", int(binds), "0"),
        ]


def _sweeps(decision: Decision) -> Iterator[tuple[str, pd.DataFrame]]:
    case = decision.case
    yield "Curve", sweeps.curves(case, [case.settings.beta])
    yield "P1 by β and α", sweeps.beta_map(case)
    yield "P2 by β and required", sweeps.risk_map(case)
    with contextlib.suppress(InputError):  # A list of scenarios has no windows.
        yield "P1 by window and α", sweeps.window_map(case)


def _table_rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    yield list(table.columns)
    forms = [_SHARE if name in _SHARES else "General" for name in table.columns]
    for cells in table.itertuples(index=False):
        yield [
            (None if np.isnan(cell) else _Number(cell, form)) if isinstance(cell, float) else cell
            for cell, form in zip(cells, forms, strict=True)
        ]
