"""Tables as CSV that Excel opens properly."""

import csv
import io
import itertools
from collections.abc import Sequence

import pandas as pd

from cbvar.case.case import Case
from cbvar.whatif.grids import Grid
from cbvar.words.whatif import case_inputs, table_of

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.copy()
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[name] = safe[name].map(_inert)
    return safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def csv_file(table: pd.DataFrame, stock: str) -> bytes:
    """With the stock's name, and the byte-order mark without which Excel garbles Korean."""
    return csv_text(table.assign(stock=stock)).encode("utf-8-sig")


def grid_file(case: Case, grid: Grid) -> bytes:
    """A sweep under its title, with the case's inputs to its right. Parts are fractions."""
    said = table_of(case, grid)
    texts = pd.DataFrame(said.texts, grid.cells.index, grid.cells.columns)
    cells = grid.cells.astype(object).where(grid.cells.notna(), texts)
    headings = said.columns if grid.across is None else list(map(_plain, cells.columns))
    rows: list[Sequence[object]] = [
        [said.title],
        [None, said.across] if said.across else [],
        [said.down, *headings],
        *([_plain(value), *row] for value, row in zip(cells.index, cells.to_numpy(), strict=True)),
        [],
        *([note] for note in said.notes),
    ]
    beside: list[Sequence[object]] = [
        [None, "The case"],
        [],
        *([None, *each] for each in case_inputs(case)),
    ]
    width = len(headings) + 1
    lines = [
        [*map(_inert, [*left, *[None] * (width - len(left)), *right])]
        for left, right in itertools.zip_longest(rows, beside, fillvalue=())
    ]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(lines)
    return text.getvalue().encode("utf-8-sig")


def _plain(value: object) -> object:
    return value.date() if isinstance(value, pd.Timestamp) else value


def _inert(cell: object) -> object:
    runs = isinstance(cell, str) and (
        cell.startswith(("\t", "\r")) or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if runs else cell
