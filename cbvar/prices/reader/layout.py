"""Finding the table in a sheet's first rows: where it starts, and its header."""

import collections
import itertools
from dataclasses import dataclass

from cbvar.errors import InputError
from cbvar.prices.reader.columns import Column, holds_dates, read_columns
from cbvar.prices.reader.date_forms import read_stamp
from cbvar.prices.reader.dates import date_kind
from cbvar.prices.reader.numbers import is_blank, is_number
from cbvar.prices.reader.sheet import Sheet, check_shape
from cbvar.prices.reader.vocabulary import CLOSES, DATES, Role, role_of

_SAMPLE_ROWS = 500
_SAMPLE_CELLS = 40_000
_HEADER_ROWS = 4
_PANEL_ROWS = 20


@dataclass(frozen=True)
class Table:
    """`start` is the first row after the header, from 0; `width` is the cells that a row has.

    `above` has the filled cells of each row before the header's last; `skipped` of them are dated.
    """

    sheet: Sheet
    start: int
    width: int
    columns: list[Column]
    above: list[list[str]]
    skipped: int

    @property
    def title(self) -> str:
        return self.above[-1][0] if self.above and len(self.above[-1]) == 1 else ""


def sample_rows(sheet: Sheet) -> dict[int, list[str]]:
    """The first rows that hold anything, by their number from 0."""
    sample: dict[int, list[str]] = {}
    cells = 0
    for number, row in enumerate(sheet.rows()):
        check_shape(number, len(row))
        if any(stripped := [cell.strip() for cell in row]):
            sample[number] = stripped
            cells += len(row)
            if len(sample) >= _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(sample) > 30):
                break
    return sample


def find_table(sheet: Sheet, sample: dict[int, list[str]]) -> Table:
    width = max(map(len, sample.values()), default=0)
    rows = [row + [""] * (width - len(row)) for row in sample.values()]
    numbers, lengths = list(sample), [len(row) for row in sample.values()]
    anchor, dated = _main_date_column(rows)
    _clear_side_panels(rows, dated)
    first = _first_data_row(rows, anchor, dated)
    header_rows = _header_rows(rows, first, anchor)
    headers = [rows[at] for at in header_rows]
    body = first if not headers else header_rows[-1] + 1
    usual = collections.Counter(lengths[at] for at in dated if at >= first).most_common(1)[0][0]
    named = max((lengths[at] for at in header_rows), default=usual)
    if headers and named != usual and sheet.separator.startswith(" "):
        headers = [
            _rejoined(max(reversed(headers[-2:]), key=lambda row: any(row[1:])), usual, width)
        ]
        named = usual
    elif headers and named == usual - 1 and anchor == 0 and _lacks_date_header(headers[-1]):
        headers = [["", *row[:-1]] for row in headers]
        named = usual
    if width > 1 and named == 1:  # A title, not a header.
        headers, named = [], usual
    data = [rows[at] for at in dated if at >= first]
    # With no header to mark the start, a first row whose date is unreadable must still be counted.
    start = numbers[body - 1] + 1 if header_rows else 0
    above = [
        filled for row in rows[: body - 1] if header_rows and (filled := list(filter(None, row)))
    ]
    skipped = sum(at < first and any(map(is_number, rows[at])) for at in dated)
    return Table(sheet, start, named, read_columns(headers, data, anchor), above, skipped)


def _main_date_column(rows: list[list[str]]) -> tuple[int, list[int]]:
    """The best-named long column of dates, or the leftmost, and the rows where it has them."""
    found: list[tuple[tuple[bool, bool], int, list[int]]] = []
    for index, cells in enumerate(itertools.islice(zip(*rows, strict=True), 60)):
        kinds = [date_kind(cell) for cell in cells]
        if not any(kinds):
            continue
        kind = collections.Counter(filter(None, kinds)).most_common(1)[0][0]
        dated = [at for at, each in enumerate(kinds) if each == kind]
        roles = {role_of(cells[at]) for at in range(dated[-1]) if not kinds[at]}
        named = not roles.isdisjoint(DATES)
        filled = [cell for cell in cells[dated[0] : dated[-1] + 1] if not is_blank(cell)]
        if holds_dates(filled, kind, named, expected=not any(rows[dated[0]][:index])):
            found.append(((Role.DATE in roles, named or kind == "written"), index, dated))
    if not found:
        if len(rows) == 1:
            raise InputError("It has one row, such as a header, and no prices under it.")
        raise InputError("No column of dates was found in it.")
    longest = max(len(dated) for _, _, dated in found)
    _, index, dated = max(found, key=lambda each: (len(each[2]) >= longest / 2, each[0]))
    return index, dated


def _clear_side_panels(rows: list[list[str]], dated: list[int]) -> None:
    """Blank the input cells beside a table: short columns that are no part of a history."""
    if len(dated) < 4:
        return
    top, end = dated[0], dated[min(len(dated) // 2, _PANEL_ROWS)] + 1
    short = [any(cells) and not any(cells[end:]) for cells in zip(*rows, strict=True)]
    for is_short, run in itertools.groupby(range(len(short)), short.__getitem__):
        indexes = list(run)
        span = slice(indexes[0], indexes[-1] + 1)
        if is_short and _is_panel(
            rows[top - 1][span] if top else [], [r[span] for r in rows[top:end]]
        ):
            for row in rows[:end]:
                row[span] = [""] * len(indexes)


def _is_panel(header: list[str], rows: list[list[str]]) -> bool:
    """It has a date for a header, or labels beside values that are not stocks' names."""
    if any(map(_is_written_date, header)):
        return True
    names = header and all(role_of(cell) in (Role.TICKER, Role.NAME) for cell in header)
    return not names and any(any(map(_is_word, row[:-1])) for row in rows[1:])


def _is_word(cell: str) -> bool:
    return not (is_blank(cell) or is_number(cell) or _is_written_date(cell))


def _is_header(row: list[str], anchor: int) -> bool:
    if role_of(row[anchor]) in DATES and (
        any(role_of(cell) in CLOSES for cell in row[anchor + 1 : anchor + 2])
        or not any(map(_is_written_date, row))
    ):
        return True
    words = [cell for cell in row if not is_blank(cell)]
    if len(set(words)) > 1 and role_of(row[anchor]) is Role.TICKER:  # Codes can be numbers.
        return True
    return all(map(_is_word, words))


def _is_written_date(cell: str) -> bool:
    """SET 50 is an index, though it could be a month."""
    return (stamp := read_stamp(cell)) is not None and "my" not in stamp.readings


def _first_data_row(rows: list[list[str]], anchor: int, dated: list[int]) -> int:
    """Summary tables have dates too: take the run of rows under a close, or else the longest."""
    runs: dict[tuple[str, ...], list[int]] = {}
    header: tuple[str, ...] = ()
    wanted = set(dated)
    for at, row in enumerate(rows):
        if at in wanted:
            runs.setdefault(header, []).append(at)
        elif len(set(row) - {""}) > 1 and _is_header(row, anchor) and _names_columns(row, anchor):
            header = tuple(row)
    longest = max(map(len, runs.values()))

    def merit(header: tuple[str, ...]) -> tuple[bool, int]:
        has_close = any(role_of(cell) in CLOSES for cell in header)
        return has_close and len(runs[header]) >= min(3, longest), len(runs[header])

    return runs[max(runs, key=merit)][0]


def _names_columns(row: list[str], anchor: int) -> bool:
    return not row[anchor] or any(role_of(cell) is not Role.UNKNOWN for cell in row)


def _header_rows(rows: list[list[str]], first: int, anchor: int) -> list[int]:
    """The rows of words nearest above the data, past any rows whose dates are unreadable."""
    if first == 1 and not rows[0][anchor] and all(c.isdigit() for c in rows[0] if c):
        return [0]  # Stock codes over a column of dates with no name.
    above = itertools.dropwhile(
        lambda at: not _is_header(rows[at], anchor), range(first - 1, -1, -1)
    )
    block = list(itertools.takewhile(lambda at: _is_header(rows[at], anchor), above))
    # Further up, only a row with a cell over every column is still header and not preamble.
    filled = [index for index, cell in enumerate(rows[first]) if cell]
    full = itertools.takewhile(lambda at: all(rows[at][i] for i in filled), block[_HEADER_ROWS:12])
    return sorted([*block[:_HEADER_ROWS], *full])


def _lacks_date_header(header: list[str]) -> bool:
    return role_of(header[0]) in (*CLOSES, Role.OTHER)


def _rejoined(header: list[str], cells: int, width: int) -> list[str]:
    """A header split at spaces, with names such as "Adj Close" whole again; blank if in doubt."""
    names: list[str] = []
    for word in " ".join(header).split():
        if names and " " not in names[-1] and role_of(names[-1]) in (Role.ADJUSTED, Role.PREVIOUS):
            names[-1] += f" {word}"
        else:
            names.append(word)
    if len(names) == cells - 1 and _lacks_date_header(names):
        names.insert(0, "")
    return (names if len(names) == cells else []) + [""] * width
