"""Other ways to see a sheet that bring its dates into one column: turned, or with parts joined."""

import itertools
import re
from collections.abc import Iterator

from cbvar.errors import InputError
from cbvar.prices.reader.date_forms import full_year, read_stamp
from cbvar.prices.reader.dates import date_kind
from cbvar.prices.reader.numbers import is_number
from cbvar.prices.reader.sheet import MAX_COLUMNS, Sheet, check_cells
from cbvar.prices.reader.vocabulary import Role, date_part, role_of

_TOP_ROWS, _LEFT_COLUMNS = 30, 60
_PART = re.compile(r"(\d{1,4})(?:\.0+| ?[년월일年月日])?")
_NUMBERED = re.compile(r"(19|20)\d\d/\d\d?/\d\d?|\d\d?/\d\d?/(19|20)\d\d")


def rearranged(sheet: Sheet, sample: dict[int, list[str]]) -> Iterator[Sheet]:
    top = [row[:_LEFT_COLUMNS] for row in itertools.islice(sample.values(), _TOP_ROWS)]
    for at, row in enumerate(top):
        if _heads_with_dates(row, top[at + 1 :]):
            yield _turned(sheet, list(sample)[at])
            break
    if groups := _named_parts(list(sample.values())[:_TOP_ROWS]):
        yield _joined(sheet, groups, named=True)
    elif groups := _unnamed_parts(top):
        yield _joined(sheet, groups, named=False)


def _heads_with_dates(row: list[str], below: list[list[str]]) -> bool:
    """Two different dates side by side, with no more dates under them."""
    named = role_of(row[0]) is Role.DATE
    is_date = date_kind if named else read_stamp
    for at, (one, two) in enumerate(itertools.pairwise(row)):
        if one != two and is_date(one) and is_date(two):
            under = [cell for each in below for cell in each[at : at + 2]]
            if under and 2 * sum(bool(read_stamp(cell)) for cell in under) < len(under):
                return True
    return False


def _turned(sheet: Sheet, dates_at: int) -> Sheet:
    def rows() -> Iterator[list[str]]:
        grid = list(itertools.islice(sheet.rows(), MAX_COLUMNS + 1))
        check_cells(len(grid) * max(map(len, grid)))
        for number, row in enumerate(grid[dates_at:], dates_at + 1):
            if sheet.separator and any(map(is_number, row[len(grid[dates_at]) :])):
                raise InputError(f"Row {number:,} has more numbers than there are dates above it.")
        grid = [row if any(row[1:]) else [] for row in grid]  # Titles and footers head nothing.
        yield from map(list, itertools.zip_longest(*grid, fillvalue=""))

    note = "The dates run across a row, so a row in these notes is a column of the file."
    return Sheet(sheet.name, rows, note=note)


def _named_parts(top: list[list[str]]) -> list[tuple[int, ...]]:
    """The columns of the year, the month and any day, for each block that has them."""
    for row in top:
        parts = list(map(date_part, row))
        if "year" in parts and "month" in parts:
            years, months, days, dates = (
                [at for at, part in enumerate(parts) if part == wanted]
                for wanted in ("year", "month", "day", "date")
            )
            # "Date" can be the day of the month, beside a "Day" of the week.
            example = [*top[(len(top) + top.index(row)) // 2], *[""] * len(row)]
            days = [at for at in days + dates if _PART.fullmatch(example[at])] or days
            return list(zip(*filter(None, (years, months, days)), strict=False))
    return []


def _unnamed_parts(top: list[list[str]]) -> list[tuple[int, ...]]:
    """Three neighbours that spell a date in most rows, under no word that says otherwise."""
    for at in range(len(top[-1]) - 2 if top else 0):
        others = [row for row in top if not _NUMBERED.fullmatch("/".join(row[at : at + 3]))]
        headers = [cell for row in others for cell in row[at : at + 3]]
        if 2 * len(others) < len(top) and all(
            role_of(cell) is Role.UNKNOWN or date_part(cell) for cell in headers
        ):
            return [(at, at + 1, at + 2)]
    return []


def _joined(sheet: Sheet, groups: list[tuple[int, ...]], named: bool) -> Sheet:
    width = max(map(max, groups)) + 1

    def rows() -> Iterator[list[str]]:
        above: dict[int, str] = {}
        for source in sheet.rows():
            row = list(source)
            for group in groups if len(row) >= width else ():
                cells = [row[at].strip() for at in group]
                if named and cells[-1]:  # A year or a month that is written once holds below.
                    cells = [
                        cell or above.get(at, "") for at, cell in zip(group, cells, strict=True)
                    ]
                    above.update(zip(group, cells, strict=True))
                for at in group:
                    row[at] = ""
                row[max(group)] = _one_date(cells, named)
            yield row

    note = f"Each date is put together from {len(groups[0])} columns."
    return Sheet(sheet.name, rows, sheet.separator, note=note)


def _one_date(cells: list[str], named: bool) -> str:
    parts = [part[1].zfill(2) if (part := _PART.fullmatch(cell)) else cell for cell in cells]
    if not any(part.isdecimal() for part in parts):
        return "Date" if all(parts) else " ".join(parts).strip()
    if named and parts[0].isdecimal() and len(parts[0]) == 2:
        parts[0] = str(full_year(parts[0]))
    return "-".join(parts)
