"""The sheets behind the answer. Each holds all its rows, and prints a page or two of them."""

import datetime as dt
from collections.abc import Iterable
from typing import Any

from cbvar.case.case import BOND_FIELDS, FIELDS, Case
from cbvar.case.settings import Model
from cbvar.decision.decide import Decision
from cbvar.decision.history import history, known_closes
from cbvar.fields import Kind
from cbvar.reports.workbook.cells import (
    HEADING,
    NOTE,
    RIGHT,
    RULED,
    TITLE,
    WRAPPED,
    Book,
    Cell,
    Sheet,
    money_format,
    typed,
)
from cbvar.reports.workbook.formulas import SCENARIOS, Column, Live
from cbvar.scenarios.models import Scenarios
from cbvar.solver.inputs import TOLERANCE
from cbvar.words import reports as words
from cbvar.words.case import field_value

_PRINTED_ROWS = 52
_PRINTED_INPUTS = 120
_LOOKS = (WRAPPED, WRAPPED | {"align": "left"}, RULED | {"italic": True}, WRAPPED | NOTE)


def write_inputs(book: Book, decision: Decision) -> None:
    sheet, prices = book.sheet("Inputs"), decision.case.prices
    sheet.lay_out([24, 25, 9, 46], pages=3)
    sheet.say("Inputs", TITLE)
    sheet.say(words.INPUTS_ARE_A_RECORD, NOTE)
    sheet.add(["Prices", "", "", ""], HEADING)
    sheet.add(["Name", prices.name, "", ""], *_LOOKS)
    sheet.add(["Currency", prices.currency or "not given", "", ""], *_LOOKS)
    for note in prices.notes:
        sheet.say(note, NOTE | RULED)
    unread = {"scenarios"} if decision.case.settings.model is Model.CONTRACT else set()
    _inputs(sheet, decision, "Settings", [n for n in FIELDS if n not in {*BOND_FIELDS, *unread}])
    sheet.name_cell("tolerance", sheet.row, 1)
    tolerance = Cell(TOLERANCE, "0E+00")
    sheet.add([words.CELL_LABELS["tolerance"], tolerance, "", words.TOLERANCE_MEANING], *_LOOKS)
    # Lists of dates come last, so that a long one pushes nothing else off the printed pages.
    terms = sorted(BOND_FIELDS, key=lambda name: FIELDS[name].kind is Kind.ROWS)
    _inputs(sheet, decision, "The bond", terms)
    sheet.print_rows(_PRINTED_INPUTS)


def _inputs(sheet: Sheet, decision: Decision, title: str, names: Iterable[str]) -> None:
    sheet.skip()
    sheet.add([title, "Value", "", "Meaning"], HEADING)
    for name in names:
        _input(sheet, decision, name)


def _input(sheet: Sheet, decision: Decision, name: str) -> None:
    """A term that the bond lacks is left out, and each of a list's dated rows has a row."""
    case, field = decision.case, FIELDS[name]
    value: Any = case.as_of if name == "as_of" else case.value(name)
    if value == () or (name in BOND_FIELDS and not value):
        return
    label, text, assumed = words.input_of(decision, name)
    cells: list[Cell | str] = [text]
    if field.kind is Kind.ROWS:
        cells = [field_value(field, (each,)) for each in value]
    elif isinstance(value, dt.date):
        cells = [Cell(value)]
    elif isinstance(value, int | float) and not isinstance(value, bool):
        cells = [typed(value, field.kind is Kind.PERCENT)]
    sheet.add([label, cells[0], "assumed" * assumed, field.help], *_LOOKS)
    for cell in cells[1:]:
        sheet.add(["", cell, "", ""], *_LOOKS)


def write_scenarios(book: Book, live: Live) -> None:
    _table(book.sheet(SCENARIOS), live.columns, print_last=False)


def write_prices(book: Book, case: Case) -> None:
    """The closes that the scenarios rest on: the forecast reads them at their own frequency."""
    settings = case.settings
    forecast = settings.model is Model.CONTRACT or settings.scenarios is Scenarios.FORECAST
    closes = known_closes(case) if forecast else history(case)
    columns = [
        Column("Date", closes.index.tolist()),
        Column("Close", closes.tolist(), f"{money_format(closes.iloc[-1])}##"),
    ]
    _table(book.sheet("Prices"), columns, print_last=True)


def _table(sheet: Sheet, columns: list[Column], print_last: bool) -> None:
    sheet.lay_out([14] * len(columns))
    sheet.add((each.heading for each in columns), HEADING | RIGHT)
    for at, column in enumerate(columns):
        for row, cell in enumerate(_cells(column), 1):
            sheet.put(row, at, cell)
    sheet.raw.freeze_panes(1, 0)
    sheet.raw.repeat_rows(0)
    sheet.row += len(columns[0].values)
    sheet.print_rows(_PRINTED_ROWS, print_last)


def _cells(column: Column) -> Iterable[Cell]:
    for row, value in enumerate(column.values, 2):
        yield Cell(value, column.number_format, column.formula.format(row=row))
