"""What each column of a table is called, what it holds, and whose dates it goes by."""

import collections
import functools
import itertools
import re
from dataclasses import dataclass, replace

from cbvar.prices.reader.dates import DateKind, date_kind
from cbvar.prices.reader.numbers import is_blank, is_number
from cbvar.prices.reader.vocabulary import CLOSES, DATES, Role, marks_midpoints, role_of, tokens

_TICKER = re.compile(r"[A-Z]{1,5}")
_INITIALS = {"o": "open", "h": "high", "l": "low", "c": "close", "v": "volume", "t": "timestamp"}

Header = tuple[str, Role]


@dataclass(frozen=True, eq=False)
class Column:
    """`headers` runs from the top row down; `cells` are the sampled cells under them.

    Columns of one `block` share their dates.
    """

    index: int
    cells: tuple[str, ...]
    role: Role
    dates: DateKind | None = None
    block: int = 0
    headers: tuple[str, ...] = ()
    label: str = ""

    @functools.cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not is_blank(cell)]

    @functools.cached_property
    def numeric(self) -> bool:
        return 2 * sum(map(is_number, self.filled[:40])) > len(self.filled[:40])

    def covers(self, other: "Column") -> bool:
        """Whether it is filled in most of the rows where the other is."""
        pairs = zip(self.cells, other.cells, strict=True)
        return 2 * sum(not (is_blank(a) or is_blank(b)) for a, b in pairs) >= len(other.filled)


def read_columns(rows: list[list[str]], data: list[list[str]], anchor: int) -> list[Column]:
    """From the header `rows` and the sampled `data`, whose main dates are in column `anchor`."""
    headers = [
        _with_roles(row[: len(data[0])], anchor)
        for at, row in enumerate(rows)
        if not _is_remark(row, rows[at + 1 :], anchor)
    ]
    columns = []
    for index, cells in enumerate(zip(*data, strict=True)):
        own = [row[index] for row in headers if row[index][0]]
        if own or any(cells):
            columns.append(Column(index, cells, _role(own, own), headers=tuple(dict(own))))
    columns = _in_blocks(_with_dates(columns, anchor))
    spread = [_spread(row, columns, last=row is headers[-1]) for row in headers]
    # Among blocks, a stock's name may stand where "Date" would.
    heads = {c.block: c for c in reversed(columns) if c.dates and columns[-1].block}
    titles = {at: c.headers[-1:] for at, c in heads.items() if c.role is Role.UNKNOWN}
    named: dict[str, Column] = {}
    for column in columns:
        own = [row[column.index] for row in headers if row[column.index][0]]
        over = [row[column.index] for row in spread if row[column.index][0]]
        if column.role in CLOSES and len(column.headers) == len(over):
            over = [*((title, Role.UNKNOWN) for title in titles.get(column.block, ())), *over]
        shown = [text for text, role in over if role in DATES and column.dates] or dict(over)
        label = " ".join(shown)[:100] or f"column {column.index + 1}"
        label += f" (column {column.index + 1})" if label in named else ""
        role = Role.TICKER if _holds_codes(column) else _role(own, over)
        named[label] = replace(column, role=role, headers=tuple(dict(over)), label=label)
    return list(named.values())


def _is_remark(row: list[str], below: list[list[str]], anchor: int) -> bool:
    """A lone cell is a title over the dates, unless it names them, or a note over a header."""
    words = set(row) - {""}
    if len(words) > 1:
        return False
    if row[anchor]:
        return role_of(row[anchor]) not in (Role.DATE, Role.TIME)
    full_rows = sum(len(set(each) - {""}) > 1 for each in below)
    return full_rows > (0 if len("".join(words).split()) > 3 else 1)


def holds_dates(cells: list[str], kind: DateKind, named: bool, expected: bool) -> bool:
    """Bare numbers are dates only under a date's header, or in order where dates are expected."""
    dates = [cell for cell in cells if date_kind(cell) == kind]
    if named or (kind == "written" and not dates[0].replace(".", "", 1).isdigit()):
        return True
    ordered = sorted(dates, key=lambda cell: (len(cell), cell)) in (dates, dates[::-1])
    mostly = len(dates) >= 0.9 * len(cells) and len(set(dates)) > 1
    unmistakable = kind == "unix" and len(dates[0]) >= 13
    return (
        mostly
        and kind != "digits"
        and (kind == "written" or (ordered and (expected or unmistakable)))
    )


def _with_roles(row: list[str], anchor: int) -> list[Header]:
    """The rest of a row tells whether LOW and C are figures or tickers."""
    texts = [" ".join(cell.split()) for cell in row]
    initials = _INITIALS if {"o", "h", "l", "c"} <= set(map(str.lower, texts)) else {}
    roles = [role_of(initials.get(text.lower(), text)) for text in texts]
    others = {text: role for text, role in zip(texts, roles, strict=True) if text != texts[anchor]}
    others.pop("", None)
    lists = roles[anchor] is Role.TICKER or (
        roles[anchor] is Role.NAME and " " not in texts[anchor]
    )
    stated = lists and not set(roles) & set(DATES)
    unknown = sum(role is Role.UNKNOWN for role in others.values())
    evident = all(map(_TICKER.fullmatch, others)) and 2 * unknown >= len(others)
    evident = evident and not any(map(marks_midpoints, others))  # CRSP's fields look like tickers.
    return [
        (text, Role.UNKNOWN if text in others and (stated or (evident and len(text) < 5)) else role)
        for text, role in zip(texts, roles, strict=True)
    ]


def _role(own: list[Header], over: list[Header]) -> Role:
    """`own` is what stands in the column itself; `over` adds what spans it from elsewhere."""
    roles, own_roles = {role for _, role in over}, {role for _, role in own}
    for role in (*DATES, Role.PREVIOUS):
        if role in own_roles:
            return role
    # "Close" over the ticker LOW is a close, but "Price" over "Low" is not, nor a spread "Close".
    ticker = any(
        role is Role.OTHER and _TICKER.fullmatch(text) and len(text) < 5 for text, role in own
    )
    if Role.OTHER in own_roles and not (Role.CLOSE in own_roles and ticker):
        return Role.OTHER
    order = (Role.PREVIOUS, Role.ADJUSTED, *CLOSES, Role.TICKER, Role.NAME, Role.OTHER)
    return next((role for role in order if role in roles), Role.UNKNOWN)


def _holds_codes(column: Column) -> bool:
    """No price is written 000660."""
    padded = any(re.fullmatch(r"0\d{3,}", cell) for cell in column.cells[:60])
    return padded and column.role is Role.UNKNOWN and not column.dates


def _with_dates(columns: list[Column], anchor: int) -> list[Column]:
    main = next(column for column in columns if column.index == anchor)

    def kind_of(column: Column) -> DateKind | None:
        cells = column.filled[:60]
        kinds = collections.Counter(map(date_kind, cells))
        if column is main:
            kinds.pop(None, None)
        kind = kinds.most_common(1)[0][0] if kinds else None
        if kind is None or column is main:
            return kind
        if column.role not in (*DATES, Role.UNKNOWN):  # "Last updated" may hold dates.
            return None if column.numeric else kind
        if column.role is Role.TIME and kind in ("serial", "digits"):  # 93000 is half past nine.
            return None
        # Where the first dates are bare and unnamed, those of the next block will be too.
        alike = main.role not in DATES and kind == kind_of(main) and column is not columns[-1]
        return kind if holds_dates(cells, kind, column.role in DATES, alike) else None

    return [replace(column, dates=kind_of(column)) for column in columns]


def _in_blocks(columns: list[Column]) -> list[Column]:
    """Blocks side by side each start with their own dates, readable or not."""
    dated = [at for at, column in enumerate(columns) if column.dates or column.role in DATES]
    first = next(column for column in columns if column.dates)
    starts: set[int] = set()
    left: list[Column] = []
    for at, end in itertools.pairwise([*dated, len(columns)]):
        column, right = columns[at], [each for each in columns[at + 1 : end] if each.numeric]
        apart = column.index > columns[at - 1].index + 1
        if left and _starts_block(column, first, left, right, apart):
            starts.add(at)
            left = []
        left += right if column.index >= first.index else []
    blocks = itertools.accumulate(int(at in starts) for at in range(len(columns)))
    return [replace(column, block=block) for column, block in zip(columns, blocks, strict=True)]


def _starts_block(
    column: Column, first: Column, left: list[Column], right: list[Column], apart: bool
) -> bool:
    """Unlike a settlement or a dividend date, a block's dates repeat the pattern of the first's."""
    if column.role in DATES and _stem(column) == _stem(first):
        return bool(right) or column.role is Role.DATE
    if not (column.dates and right and column.covers(right[0])):
        return False
    if not column.headers or _stem(right[0]) == _stem(left[0]):
        return True
    # As in "AAA date, AAA, BBB date, BBB".
    paired = set(tokens(_stem(column))) & set(tokens(_stem(right[0]))) and column.role is first.role
    return bool(apart or paired) and has_close(left) == has_close(right) and _may_hold_close(left)


def _may_hold_close(columns: list[Column]) -> bool:
    return any(column.role in (*CLOSES, Role.UNKNOWN) for column in columns)


def _stem(column: Column) -> str:
    """Its header without the number that tells a repeat apart, as in Date.1."""
    return re.sub(r"[._ ]\d{1,4}$", "", "".join(column.headers[-1:]))


def has_close(columns: list[Column]) -> bool:
    return any(column.role in CLOSES for column in columns)


def _spread(row: list[Header], columns: list[Column], last: bool) -> list[Header]:
    """A merged cell stands over the blanks to its right, and a block's one title over all of it."""
    spread = list(row)
    for _, members in itertools.groupby(columns, lambda column: column.block):
        block = list(members)
        titled = [column for column in block if row[column.index][0]]
        whole = columns[-1].block and len(titled) == 1 and (not last or titled[0].dates)
        carried = row[titled[0].index] if whole else ("", Role.UNKNOWN)
        for column in block if whole or not last else ():
            carried = spread[column.index] = row[column.index] if row[column.index][0] else carried
    return spread
