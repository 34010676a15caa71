"""Reading the chosen columns in full, as far as their table goes."""

import itertools
import operator
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cbvar.errors import AmbiguityError, InputError
from cbvar.prices.reader.cells import Cells
from cbvar.prices.reader.choice import Choice, spill_label
from cbvar.prices.reader.columns import Column
from cbvar.prices.reader.dates import date_kind
from cbvar.prices.reader.layout import Table
from cbvar.prices.reader.numbers import is_blank, is_number
from cbvar.prices.reader.sheet import MAX_ROWS, check_shape
from cbvar.prices.reader.vocabulary import DATES, Role, role_of

Mask = NDArray[np.bool_]
_BATCH = 500
_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}(\.\d+)?")


@dataclass(frozen=True)
class Rows:
    """Cells by column index, from the row after the header. `cut` rows lack too much to trust."""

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
    long: dict[int, str] = {}  # In each row with a cell too many: the close and the next cell.
    done, aligned = 0, sheet.separator.startswith(" ")
    # Batches keep the per-row work in C and the memory to the columns that are wanted.
    while batch := list(itertools.islice(source, _BATCH)):
        if set(map(len, batch)) != {width}:
            for at, row in enumerate(batch):
                if len(row) > width:
                    _check_surplus(table, row, width, choice.date, done + at)
                    if sheet.separator == ",":
                        long[done + at] = ",".join(row[choice.close.index :][:2])
                elif aligned and 1 < len(row) < width:
                    cut.append(done + at)  # Spaces do not show which cell is the missing one.
                elif len(row) == choice.close.index + 1 < width and table.sheet.separator:
                    cut.append(done + at)
                row += [""] * (width - len(row))
        for index, column in cells.items():
            column += map(str.strip, map(operator.itemgetter(index), batch))
        done += len(batch)
    _settle_spills(cells[choice.close.index], long, choice)
    dates = cells[choice.date.index]
    check_shape(done - dates.count(""), allowed=MAX_ROWS)
    # Only a last row can have been cut off; elsewhere a short row just lacks its later cells.
    last = next((at for at in range(done - 1, 0, -1) if dates[at]), 0)
    cut = cut if aligned or cut == [last] else []
    return Rows({index: Cells(texts) for index, texts in cells.items()}, cut)


def _settle_spills(closes: list[str], long: dict[int, str], choice: Choice) -> None:
    """Under Close,Volume, "163,400," is 163 and 400 with a comma to spare, or 163400 alone."""
    pairs = {at: pair for at, pair in long.items() if is_number(closes[at])}
    if choice.spills is False or not pairs or not all(map(_GROUPED.fullmatch, pairs.values())):
        return
    if choice.spills is None:
        at, pair = next(iter(pairs.items()))
        readings = {choice.close.label: closes[at], spill_label(choice.close): pair}
        cause = f"Its rows have a cell too many, so the close can be {closes[at]} or {pair}."
        raise AmbiguityError(cause, "column", {k: f"{k}: {v}" for k, v in readings.items()})
    for at, pair in pairs.items():
        closes[at] = pair.replace(",", "")


def _check_surplus(table: Table, row: list[str], width: int, date: Column, at: int) -> None:
    if any(is_number(cell.strip()) for cell in row[width:]) and date_kind(row[date.index].strip()):
        raise InputError(
            f"Row {table.start + at + 1:,} has {len(row)} cells where {width} are expected, so its "
            "columns cannot be trusted. Numbers that hold the separator need quotation marks."
        )


def end_of_table(rows: Rows, choice: Choice, undated: Mask) -> int | None:
    """Where another table starts, under a header of its own. A repeated header is no end."""
    dates, closes = rows.cells[choice.date.index], rows.cells[choice.close.index]
    for at in np.flatnonzero(undated[:-1] & ~undated[1:]).tolist():
        if is_number(closes[at]) or " ".join(closes[at].split()) in choice.close.headers:
            continue
        titled = role_of(dates[at]) is Role.OTHER and not closes[at]
        headed = not is_blank(closes[at]) and (
            role_of(dates[at]) in DATES or role_of(closes[at]) is not Role.UNKNOWN
        )
        if titled or headed:
            return int(at)
    return None
