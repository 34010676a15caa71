"""Finding the table in a sheet's first rows: its header, and what each column holds."""

import collections
import functools
import itertools
import re
from dataclasses import dataclass

from cbvar.errors import InputError
from cbvar.prices.reader.dates import DateKind, date_kind
from cbvar.prices.reader.numbers import is_number
from cbvar.prices.reader.sheet import Sheet, check_shape
from cbvar.prices.reader.vocabulary import CLOSES, DATES, Role, role_of

_SAMPLE_ROWS = 500
_SAMPLE_CELLS = 40_000
_HEADER_ROWS = 4
NO_VALUE = frozenset(["", "-", "--", "–", "—", "null", "nan", "na", "n/a", "#n/a", "none", "nd"])


@dataclass(frozen=True)
class Column:
    """`headers` runs from the top row down; `cells` are the sampled cells under them."""

    index: int
    label: str
    headers: tuple[str, ...]
    role: Role
    cells: tuple[str, ...]
    dates: DateKind | None

    @functools.cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell.lower() not in NO_VALUE]

    @functools.cached_property
    def numeric(self) -> bool:
        return 2 * sum(map(is_number, self.filled[:40])) > len(self.filled[:40])


@dataclass(frozen=True)
class Table:
    """`start` is the first row after the header, from 0; `width` is the cells that a row has."""

    sheet: Sheet
    start: int
    width: int
    columns: list[Column]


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
    first = _first_data_row(rows, anchor, dated)
    header_rows = _header_rows(rows, first, anchor)
    headers = [rows[at] for at in header_rows]
    body = first if not headers else header_rows[-1] + 1
    usual = collections.Counter(lengths[at] for at in dated if at >= first).most_common(1)[0][0]
    named = max((lengths[at] for at in header_rows), default=usual)
    if headers and named != usual and sheet.separator.startswith(" "):
        headers = [_rejoined(headers[-1], usual, width)]
        named = usual
    elif headers and named == usual - 1 and anchor == 0 and _lacks_date_header(headers[-1]):
        headers = [["", *row[:-1]] for row in headers]
        named = usual
    if width > 1 and named == 1:  # A title, not a header.
        headers, named = [], usual
    data = [rows[at] for at in dated if at >= first]
    start = numbers[body - 1] + 1 if headers else numbers[first]
    return Table(sheet, start, named, _columns(headers, data, anchor))


def _main_date_column(rows: list[list[str]]) -> tuple[int, list[int]]:
    """The leftmost column of dates that runs beside numbers, and the rows where it has them."""
    found: list[tuple[bool, int, list[int]]] = []
    for index, cells in enumerate(itertools.islice(zip(*rows, strict=True), 60)):
        kinds = [date_kind(cell) for cell in cells]
        if not any(kinds):
            continue
        kind = collections.Counter(filter(None, kinds)).most_common(1)[0][0]
        dated = [at for at, each in enumerate(kinds) if each == kind]
        named = any(role_of(cell) in DATES for cell in cells[: dated[-1]] if not date_kind(cell))
        filled = [cell for cell in cells[dated[0] : dated[-1] + 1] if cell]
        if _holds_dates(filled, kind, named, first=not any(rows[dated[0]][:index])):
            found.append((named or kind == "written", index, dated))
    if not found:
        if len(rows) == 1:
            raise InputError("It has one row, such as a header, and no prices under it.")
        raise InputError("No column of dates was found in it.")
    longest = max(len(dated) for _, _, dated in found)
    _, index, dated = min(found, key=lambda each: (len(each[2]) < longest / 2, not each[0]))
    return index, dated


def _holds_dates(cells: list[str], kind: DateKind, named: bool, first: bool) -> bool:
    """Bare numbers are dates only under a date's header, or in order in the first column."""
    dates = [cell for cell in cells if date_kind(cell) == kind]
    if named or (kind == "written" and not dates[0].replace(".", "").isdigit()):
        return True
    if kind == "written" and dates[0].count(".") > 1:
        return True
    ordered = sorted(dates, key=lambda cell: (len(cell), cell)) in (dates, dates[::-1])
    mostly = len(dates) >= 0.9 * len(cells) and len(set(dates)) > 1
    return mostly and (kind == "written" or (ordered and first))


def _is_header(row: list[str], anchor: int) -> bool:
    if role_of(row[anchor]) in DATES and not any(map(_is_written_date, row)):
        return True
    words = [cell for cell in row if cell.lower() not in NO_VALUE]
    if len(set(words)) > 1 and role_of(row[anchor]) is Role.TICKER:  # Codes can be numbers.
        return True
    return not any(is_number(cell) or _is_written_date(cell) for cell in words)


def _is_written_date(cell: str) -> bool:
    return date_kind(cell) == "written"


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
    return sorted(block[:_HEADER_ROWS])


def _lacks_date_header(header: list[str]) -> bool:
    return role_of(header[0]) in (*CLOSES, Role.OTHER)


def _rejoined(header: list[str], cells: int, width: int) -> list[str]:
    """A header split at spaces, with names such as "Adj Close" whole again; blank if in doubt."""
    names: list[str] = []
    for word in filter(None, header):
        if names and " " not in names[-1] and role_of(names[-1]) in (Role.ADJUSTED, Role.PREVIOUS):
            names[-1] += f" {word}"
        else:
            names.append(word)
    if len(names) == cells - 1 and _lacks_date_header(names):
        names.insert(0, "")
    return (names if len(names) == cells else []) + [""] * width


def _columns(headers: list[list[str]], data: list[list[str]], anchor: int) -> list[Column]:
    width = len(data[0])
    cells = list(zip(*data, strict=True))
    # A lone cell over the dates is a title, unless it names them or is all the header there is.
    headers = [
        row
        for row in headers
        if len(set(row) - {""}) > 1
        or not row[anchor]
        or role_of(row[anchor]) in (Role.DATE, Role.TIME)
    ]
    spread = [_spread(row) if row is not headers[-1] else row for row in headers]
    columns: list[Column] = []
    labels: set[str] = set()
    for index in range(width):
        own = [row[index] for row in headers if row[index]]
        if not own and not any(cells[index]):
            continue
        names = tuple(dict.fromkeys(" ".join(row[index].split()) for row in spread if row[index]))
        label = (
            " ".join([name for name in names if role_of(name) in DATES] or names)[:100]
            or f"column {index + 1}"
        )
        if label in labels:
            label += f" (column {index + 1})"
        labels.add(label)
        role = _role(own, names)
        dates = _dates_in(cells[index], role, index == anchor)
        columns.append(Column(index, label, names, role, cells[index], dates))
    return columns


def _spread(row: list[str]) -> list[str]:
    """A merged header cell stands over the blank cells to its right."""
    return list(itertools.accumulate(row, lambda left, cell: cell or left, initial=""))[1:]


def _role(own: list[str], names: tuple[str, ...]) -> Role:
    roles = [role_of(name) for name in names]
    if set(map(role_of, own)) & set(DATES):
        return next(role for role in DATES if role in map(role_of, own))
    if Role.PREVIOUS in map(role_of, own):
        return Role.PREVIOUS
    # "Close" over the ticker LOW is a close, but "Price" over "Low" is not, nor a spread "Close".
    if Role.OTHER in map(role_of, own) and not (Role.CLOSE in roles and _has_ticker(own)):
        return Role.OTHER
    order = (Role.PREVIOUS, Role.ADJUSTED, *CLOSES, Role.TICKER, Role.NAME, Role.OTHER)
    return next((role for role in order if role in roles), Role.UNKNOWN)


def _has_ticker(names: list[str]) -> bool:
    return any(re.fullmatch(r"[A-Z]{1,4}", name) and role_of(name) is Role.OTHER for name in names)


def _dates_in(cells: tuple[str, ...], role: Role, is_anchor: bool) -> DateKind | None:
    filled = [cell for cell in cells if cell][:60]
    kinds = collections.Counter(map(date_kind, filled))
    kind = kinds.most_common(1)[0][0] if filled else None
    if kind is None or is_anchor:
        return kind
    if role is Role.TIME and kind == "serial":  # 93000 is half past nine.
        return None
    undecided = role in (*DATES, Role.UNKNOWN)
    return kind if undecided and _holds_dates(filled, kind, role in DATES, first=False) else None
