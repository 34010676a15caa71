"""The sheets of sweeps, and of what the bond's terms come to."""

import datetime as dt
import math
from typing import Any

from cbvar.case.case import Case
from cbvar.fields import Kind
from cbvar.reports.studies import WhatIf, valuation, what_ifs
from cbvar.reports.workbook.cells import (
    HEADING,
    NOTE,
    PART,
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
from cbvar.whatif.inputs import INPUTS
from cbvar.words import reports as words

_MOST_ROWS, _MOST_COLUMNS = 41, 11
_PRINTED_ROWS = 100
_OWN = {"bold": True, "border": 1}
_SHADES = {"type": "2_color_scale", "min_color": "#ffffff", "max_color": "#b5d1f4"}


def write_what_ifs(book: Book, case: Case) -> None:
    sheet, (found, excuse) = book.sheet("What if"), what_ifs(case, _MOST_ROWS, _MOST_COLUMNS)
    columns = max([7, *(len(each.table.columns) for each in found)])
    sheet.lay_out([20, *[11] * columns])
    sheet.say("What if", TITLE)
    sheet.say(excuse or words.GRIDS_ARE_VALUES, NOTE)
    for each in found:
        _grid(sheet, each)


def _grid(sheet: Sheet, what_if: WhatIf) -> None:
    table, (own_row, own_column) = what_if
    grid, width = table.grid, len(table.columns)
    sheet.skip(10)
    sheet.say(table.title, {"bold": True, "font_size": 11})
    headings: list[Any] = table.columns
    if grid.across:
        headings = [_axis_value(grid.across, each) for each in grid.cells]
        sheet.put(sheet.row, 1, table.across, {"bold": True})
        sheet.row += 1
    sheet.add([table.down, *headings], HEADING | RIGHT | {"text_wrap": True})
    first = sheet.row
    for row, (value, numbers) in enumerate(
        zip(grid.cells.index, grid.cells.to_numpy(), strict=True)
    ):
        cells = [
            text if math.isnan(number) else _result(grid.result or column, number)
            for text, number, column in zip(table.texts[row], numbers, grid.cells, strict=True)
        ]
        own = [row == own_row and (at == own_column or not grid.across) for at in range(width)]
        looks = (RULED | RIGHT | {"shrink": True} | (_OWN if each else {}) for each in own)
        sheet.add([_axis_value(grid.down, value), *cells], RULED | RIGHT | {"bold": True}, *looks)
    if grid.across:
        sheet.raw.conditional_format(first, 1, sheet.row - 1, width, _SHADES)
    sheet.say(" ".join(table.notes), NOTE)


def _axis_value(name: str, value: Any) -> Cell:
    if isinstance(value, dt.date):
        return Cell(value)
    return typed(float(value), INPUTS[name].field.kind is Kind.PERCENT)


def _result(result: Any, number: float) -> Cell:
    return Cell(number, money_format(number) if result == "expected" else PART)


def write_term_sheet(book: Book, case: Case) -> None:
    sheet, (figures, notes, schedule) = book.sheet("Term sheet"), valuation(case)
    sheet.lay_out([18, 26, 22, 34], pages=2)
    sheet.say(words.VALUATION_TITLE, TITLE)
    for label, value, note, meaning in figures:
        sheet.add([label, value, note, meaning], WRAPPED, WRAPPED | {"bold": True}, WRAPPED | NOTE)
    for note in notes:
        sheet.say(note)
    if schedule[1:]:
        sheet.skip(10)
        sheet.say(words.SCHEDULE_TITLE, {"bold": True, "font_size": 11})
        sheet.add(schedule[0], HEADING, HEADING, HEADING | RIGHT)
        for row in schedule[1:]:
            sheet.add(row, RULED, WRAPPED, RULED | RIGHT)
    sheet.raw.ignore_errors({"number_stored_as_text": f"A1:D{sheet.row}"})
    sheet.print_rows(_PRINTED_ROWS)
