"""Reading the chosen columns in full, and keeping one stock's rows."""

import itertools
import operator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cbvar.errors import AmbiguityError, InputError, quote
from cbvar.prices.reader.cells import Cells
from cbvar.prices.reader.choice import Choice
from cbvar.prices.reader.dates import Moments, date_kind
from cbvar.prices.reader.layout import Column, Table
from cbvar.prices.reader.numbers import is_number
from cbvar.prices.reader.options import Findings
from cbvar.prices.reader.sheet import MAX_ROWS, check_shape
from cbvar.prices.reader.vocabulary import DATES, Role, fold, role_of

Mask = NDArray[np.bool_]
_BATCH = 500


@dataclass(frozen=True)
class Rows:
    """Cells by column index, from the row after the header. `cut` rows end too early to trust."""

    cells: dict[int, Cells]
    cut: list[int]


def read_rows(table: Table, choice: Choice) -> Rows:
    columns = [choice.date, choice.close, *filter(None, [choice.time]), *choice.stocks]
    cells: dict[int, list[str]] = {column.index: [] for column in columns}
    width = max(table.width, max(cells) + 1)
    sheet = table.sheet
    if sheet.columns and (regular := sheet.columns(list(cells), table.start, width)):
        check_shape(len(regular[choice.date.index]), allowed=MAX_ROWS)
        return Rows(regular, [])
    source = itertools.islice(table.sheet.rows(), table.start, None)
    cut: list[int] = []
    done = 0
    # Batches keep the per-row work in C and the memory to the columns that are wanted.
    while batch := list(itertools.islice(source, _BATCH)):
        if set(map(len, batch)) != {width}:
            for at, row in enumerate(batch):
                if len(row) > width:
                    _check_surplus(table, row, width, choice.date, done + at)
                elif len(row) == choice.close.index + 1 < width and table.sheet.separator:
                    cut.append(done + at)
                row += [""] * (width - len(row))
        for index, column in cells.items():
            column += map(str.strip, map(operator.itemgetter(index), batch))
        done += len(batch)
    dates = cells[choice.date.index]
    check_shape(done - dates.count(""), allowed=MAX_ROWS)
    # Only a last row can have been cut off; elsewhere a short row just lacks its later cells.
    last = next((at for at in range(done - 1, 0, -1) if dates[at]), 0)
    return Rows(
        {index: Cells(texts) for index, texts in cells.items()}, [last] if cut == [last] else []
    )


def _check_surplus(table: Table, row: list[str], width: int, date: Column, at: int) -> None:
    if any(is_number(cell.strip()) for cell in row[width:]) and date_kind(row[date.index].strip()):
        raise InputError(
            f"Row {table.start + at + 1:,} has {len(row)} cells where {width} are expected, so its "
            "columns cannot be trusted. Numbers that hold the separator need quotation marks."
        )


def end_of_table(rows: Rows, choice: Choice, undated: Mask) -> int | None:
    """Where another table starts, under a header of its own. A repeated header is no end."""
    dates, closes = rows.cells[choice.date.index], rows.cells[choice.close.index]
    for at in np.flatnonzero(undated).tolist():
        is_header = role_of(dates[at]) in DATES and closes[at] and not is_number(closes[at])
        if is_header and " ".join(closes[at].split()) not in choice.close.headers:
            return int(at)
    return None


def one_stock(
    rows: Rows, choice: Choice, moments: Moments, findings: Findings
) -> tuple[Mask, str | None]:
    """The rows of the stock that was asked for, or of the only one, and its name."""
    dated = ~np.isnat(moments)
    named = [
        (column, _stock_names(rows.cells[column.index].texts, dated)) for column in choice.stocks
    ]
    named = [(column, names) for column, names in named if names.notna().any()]
    telling = next((names for column, names in named if _tells_apart(column, names, moments)), None)
    stocks = [] if telling is None else telling.dropna().unique().tolist()
    findings.choices["select"] = stocks
    if choice.select:
        for _, names in named:
            wanted = [name for name in names.dropna().unique() if fold(name) == fold(choice.select)]
            if wanted:
                return names.isin(wanted).to_numpy() | ~dated, wanted[0]
        present = stocks or [name for _, names in named[:1] for name in names.dropna().unique()]
        listed = ", ".join(map(quote, present[:12])) or "no column of stocks"
        raise InputError(f"It has no stock or column {quote(choice.select)}; it has {listed}.")
    if stocks:
        raise AmbiguityError(f"It holds {len(stocks):,} stocks.", "select", {s: s for s in stocks})
    ticker = next((names for column, names in named if column.role is Role.TICKER), None)
    return np.ones_like(dated), None if ticker is None else ticker.dropna().iloc[0]


def _stock_names(cells: list[str], dated: Mask) -> "pd.Series[str]":
    """A name that is written once holds for the rows below it."""
    names = pd.Series(cells, dtype="str").str.lstrip("'")
    return names.where((names != "") & dated).ffill().where(dated)


def _tells_apart(column: Column, names: "pd.Series[str]", moments: Moments) -> bool:
    """Two codes are two stocks. Two names or remarks are, only if they account for the repeats."""
    if names.str.upper().nunique() < 2:
        return False
    if column.role is Role.TICKER:
        return True
    pairs = pd.DataFrame({"moment": moments, "name": names}).dropna()
    return bool(pairs["moment"].duplicated().any() and not pairs.duplicated().any())
