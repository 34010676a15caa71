"""Writing cells and setting up pages, so that text stays text and nothing is cut in print."""

import datetime as dt
import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from cbvar.words.reports import printed_part

PART, WHOLE, DATE = "0.0%", "#,##0", "yyyy-mm-dd"
INK, QUIET, RULE = "#1c2433", "#566074", "#d9dde4"
Look = dict[str, Any]
FONT: Look = {"font_name": "Arial", "font_size": 10}
TITLE: Look = {"bold": True, "font_size": 15}
HEADING: Look = {"bold": True, "bottom": 1, "bottom_color": QUIET}
RULED: Look = {"bottom": 1, "bottom_color": RULE}
WRAPPED: Look = RULED | {"text_wrap": True}
NOTE: Look = {"font_color": QUIET, "font_size": 8.5}
RIGHT: Look = {"align": "right"}
_A4 = 9
_FOOTER = "&L&8cbvar · &A{}&R&8Page &P of &N"
_TALLEST_ROW = 409


class Cell(NamedTuple):
    """With a `formula`, `value` is stored beside it, for viewers that do not calculate."""

    value: float | str | dt.date | None
    number_format: str = "General"
    formula: str = ""


def money_format(amount: float) -> str:
    """For amounts of about this size: two decimals, or four digits of a small one."""
    decimals = max(2, 3 - math.floor(math.log10(amount))) if 0 < amount < 1 else 2
    return f"{WHOLE}.{'0' * decimals}"


def typed(number: float, percentage: bool = False) -> Cell:
    """Shown with every digit that it was typed with."""
    shown = float(f"{number * (100 if percentage else 1):.12g}")
    decimals = next((places for places in range(12) if round(shown, places) == shown), 12)
    form = f"{WHOLE}.{'0' * decimals}".rstrip(".")
    return Cell(number, f"{form}%" if percentage else form)


class Sheet:
    """`row` is the next free one."""

    def __init__(self, book: "Book", name: str) -> None:
        self.book, self.name, self.row = book, name, 0
        self.raw = book.raw.add_worksheet(name)
        self.widths: Sequence[float] = ()

    def lay_out(self, widths: Sequence[float], pages: int = 1) -> None:
        """The sheet prints one page wide, and shrinks if it must to fit on `pages`."""
        self.widths = widths
        for column, width in enumerate(widths):
            self.raw.set_column(column, column, width)
        self.raw.hide_gridlines(2)
        self.raw.set_paper(_A4)
        self.raw.set_margins(0.5, 0.5, 0.5, 0.7)
        self.raw.fit_to_pages(1, pages)
        self.raw.set_footer(_FOOTER.format(""))

    def print_rows(self, most: int, last: bool = False) -> None:
        """Of the rows after the top one, print the first or the last few, and say so."""
        rows = self.row - 1
        if rows > most:
            first = self.row - most if last else 0
            self.raw.print_area(first, 0, rows if last else most, len(self.widths) - 1)
            self.raw.set_footer(_FOOTER.format(f": {printed_part(most, rows, last)}"))

    def put(self, row: int, column: int, cell: Any, look: Look | None = None) -> None:
        value, form, formula = cell if isinstance(cell, Cell) else Cell(cell)
        if isinstance(value, dt.date):
            # Excel has no dates before 1900.
            value, form = (value, DATE) if value.year > 1900 else (f"{value:%Y-%m-%d}", form)
        style = self.book.style(num_format=form, **(look or {}))
        if formula:
            self.raw.write_formula(row, column, formula, style, value)
        elif isinstance(value, str):
            # Never `write`, which runs text that starts with =. XlsxWriter also takes text that
            # lies between <r> and </r> for its own XML.
            self.raw.write_string(row, column, value + " " * value.endswith("</r>"), style)
        else:
            self.raw.write(row, column, value, style)

    def add(self, cells: Iterable[Any], *looks: Look) -> None:
        """A row. The last look serves the remaining columns; text that wraps sets the height."""
        height = 0.0
        for column, cell in enumerate(cells):
            look = looks[min(column, len(looks) - 1)] if looks else {}
            self.put(self.row, column, cell, look)
            if look.get("text_wrap") and isinstance(cell, str):
                height = max(height, _height(cell, self.widths[column], look))
        if height:
            self.raw.set_row(self.row, height)
        self.row += 1

    def span(self, first: int, last: int, cell: Any, look: Look) -> None:
        self.raw.merge_range(self.row, first, self.row, last, "", self.book.style(**look))
        self.put(self.row, first, cell, look)

    def say(self, text: str, look: Look | None = None) -> None:
        """A paragraph across the sheet, in a row tall enough: Excel never fits a merged one."""
        if text:
            look = {"text_wrap": True} | (look or {})
            self.span(0, len(self.widths) - 1, text, look)
            self.skip(_height(text, sum(self.widths), look))

    def skip(self, height: float = 6) -> None:
        self.raw.set_row(self.row, height)
        self.row += 1

    def name_cell(self, name: str, row: int, column: int) -> None:
        cell = xl_rowcol_to_cell(row, column, row_abs=True, col_abs=True)
        self.book.raw.define_name(name, f"='{self.name}'!{cell}")


class Book:
    def __init__(self, raw: Any) -> None:
        self.raw = raw
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def sheet(self, name: str) -> Sheet:
        return Sheet(self, name)

    def style(self, **look: Any) -> Any:
        key = tuple(look.items())
        if key not in self._styles:
            usual = {"font_color": INK, "valign": "vcenter"}
            self._styles[key] = self.raw.add_format(usual | look)
        return self._styles[key]


def _height(text: str, width: float, look: Look) -> float:
    """In points. A column's unit is a digit of the usual font, and prose is narrower."""
    size = (FONT | look)["font_size"]
    fitting = width * FONT["font_size"] / size * (0.98 if look.get("bold") else 1.08)
    stand_in = "".join("xx" if _is_wide(letter) else letter for letter in text)
    lines = len(textwrap.wrap(stand_in, max(int(fitting), 1))) or 1
    return min(float(lines * size * 1.3 + 4), _TALLEST_ROW)


def _is_wide(letter: str) -> bool:
    return letter in "MW@%" or unicodedata.east_asian_width(letter) in "WF"
