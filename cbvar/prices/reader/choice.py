"""Which columns hold the close, its date and its stock. Where several could, the user is asked."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from cbvar.errors import AmbiguityError, InputError, quote
from cbvar.prices.reader.columns import Column, has_close
from cbvar.prices.reader.date_forms import read_stamp
from cbvar.prices.reader.layout import Table
from cbvar.prices.reader.numbers import is_number
from cbvar.prices.reader.options import Findings, ReadOptions
from cbvar.prices.reader.vocabulary import CLOSES, Role, date_part, fold, tokens


@dataclass(frozen=True)
class Choice:
    """`stocks` are the columns that may tell stocks apart; `select` is still to be found there.

    `spills` says whether a close runs on into the next cell, where the user has said.
    """

    close: Column
    date: Column
    time: Column | None
    stocks: list[Column]
    select: str | None
    spills: bool | None


def price_columns(table: Table) -> list[Column]:
    """The columns that could hold prices. One that is empty so far may fill further down."""
    return [
        column
        for column in table.columns
        if not (column.dates or column.role in (Role.DATE, Role.TIME) or _counts_rows(column))
        and _could_be_prices(column)
    ]


def _could_be_prices(column: Column) -> bool:
    if date_part(column.label) and all(map(str.isdecimal, column.filled)):
        return False
    if column.filled and not column.numeric:
        return column.role in CLOSES
    return column.role is not Role.TICKER and bool(column.numeric or column.headers)


def choose_columns(table: Table, options: ReadOptions, findings: Findings) -> Choice:
    candidates = price_columns(table)
    findings.choices["column"] = [column.label for column in candidates]
    findings.choices["date_column"] = [column.label for column in table.columns if column.dates]
    if not candidates:
        raise InputError("It has dates, but no column of numbers beside them.")
    priced = set(candidates)
    stocks = [column for column in table.columns if column not in priced and _names_stocks(column)]
    select, spills = options.select, None
    if options.column:
        split = [column for column in candidates if spill_label(column) == options.column]
        close = _one(split or _named(candidates, options.column, "column"), "column")
        spills = bool(split)
        select = None if select and _matching([close], select) else select
    elif (
        select
        and (matches := _matching(candidates, select))
        and not _is_stock(select, stocks, matches)
    ):
        close = matches[0] if len(matches) == 1 else _best(matches, "column")
        select = None
    elif select and not stocks and not (table.title and len(_leaders(candidates)) == 1):
        raise _absent(candidates, select, "stock or column")
    else:
        close = _best(candidates, "column" if stocks else "select")
    _check_not_split(table, close)
    block = [column for column in table.columns if column.block == close.block]
    date = _date_column(table, block, close, options.date_column)
    time = next((c for c in block if c.role is Role.TIME and c is not date and not c.dates), None)
    stocks = [column for column in stocks if column.block == close.block]
    return Choice(close, date, time, stocks, select, spills)


def spill_label(close: Column) -> str:
    return f"{close.label} and the next cell"


def _counts_rows(column: Column) -> bool:
    if column.role is not Role.UNKNOWN or not all(map(str.isdecimal, column.cells)):
        return False
    first = int(column.cells[0][:9])
    counting = column.cells == tuple(map(str, range(first, first + len(column.cells))))
    return counting and column.index == 0


def _names_stocks(column: Column) -> bool:
    if column.dates or not column.filled:
        return False
    return column.role in (Role.TICKER, Role.NAME) or (
        column.role is Role.UNKNOWN and not column.numeric
    )


def _matching(columns: Sequence[Column], name: str) -> list[Column]:
    """By the whole label, else by one header cell, else by a run of words: AAPL in AAPL.Close."""
    wanted, words = fold(name.strip()), " ".join(tokens(name))
    return (
        [column for column in columns if column.label == name]
        or [column for column in columns if fold(column.label) == wanted]
        or [column for column in columns if wanted in map(fold, column.headers)]
        or [c for c in columns if words and f" {words} " in f" {' '.join(tokens(c.label))} "]
    )


def _named(columns: Sequence[Column], name: str, what: str) -> list[Column]:
    if matches := _matching(columns, name):
        return matches
    raise _absent(columns, name, what)


def _absent(columns: Sequence[Column], name: str, what: str) -> InputError:
    return InputError(f"It has no {what} {quote(name)}; it has {_listed(columns)}.")


def _listed(columns: Sequence[Column]) -> str:
    labels = [quote(column.label) for column in _likeliest_first(columns)]
    return ", ".join(labels[:12]) + (f" and {len(labels) - 12:,} more" if labels[12:] else "")


def _likeliest_first(columns: Sequence[Column]) -> list[Column]:
    """A message has room for a dozen, and a database's codes and blanks come before its prices."""
    if len(columns) <= 12:
        return list(columns)
    return sorted(columns, key=lambda c: (c.role not in CLOSES, len(set(c.filled[:40])) < 2))


def _one(columns: Sequence[Column], option: str, cause: str = "") -> Column:
    if len(columns) == 1 and not cause:
        return columns[0]
    choices = {
        c.label: f"{c.label}: {', '.join(c.filled[:3])[:60]}" for c in _likeliest_first(columns)
    }
    raise AmbiguityError(cause or "Several columns could be the close.", option, choices)


def _is_stock(select: str, stocks: list[Column], matches: list[Column]) -> bool:
    """Beside a column of tickers, LOW is a ticker and not the day's low."""
    listed = any(fold(select) in map(fold, set(column.filled)) for column in stocks)
    has_tickers = any(column.role is Role.TICKER for column in stocks)
    return listed or (has_tickers and all(column.role is Role.OTHER for column in matches))


def _best(candidates: list[Column], option: str) -> Column:
    blocks = itertools.groupby(candidates, lambda column: column.block)
    leaders = [column for _, block in blocks for column in _leaders(list(block))]
    if not leaders:
        present = _listed(candidates)
        raise InputError(
            f"No column is a close; it has {present}. To use one anyway, name it with --column."
        )
    if len(leaders) > 1 and not has_close(leaders):
        return _one(leaders, option, "It has several columns of numbers, and none is named Close.")
    return _one(leaders, option)


def _leaders(columns: list[Column]) -> list[Column]:
    """What could be the close. Traded comes before adjusted, and the previous day's never is."""

    def having(*roles: Role) -> list[Column]:
        return [column for column in columns if column.role in roles]

    # Opens and volumes show that the table is about one stock. Without them, any other price in
    # it may be another instrument's.
    one_stock = bool(having(Role.OTHER))
    if traded := having(Role.TRADED):
        return traded
    if having(Role.CLOSE):
        return having(Role.CLOSE) if one_stock else having(Role.CLOSE, Role.PRICE, Role.NAMED_CLOSE)
    if having(Role.PRICE):
        return having(Role.PRICE, Role.NAMED_CLOSE)
    # A name that is not understood may be the very close that is wanted.
    if doubtful := having(Role.NAMED_CLOSE) or having(Role.ADJUSTED):
        return having(doubtful[0].role, Role.UNKNOWN)
    return columns if having(Role.UNKNOWN) else []


def _check_not_split(table: Table, close: Column) -> None:
    """A number split at its comma pushes its row's last cell into a column that has no header."""
    if table.sheet.separator != "," or not close.headers:
        return
    last = max(column.index for column in table.columns if column.headers)
    unheaded = [
        each for each in table.columns if not each.headers and each.index - 1 in (close.index, last)
    ]
    for one, two in itertools.pairwise(table.columns):
        if one.index > close.index:
            break
        for spilled in unheaded:
            pairs = zip(one.cells, two.cells, spilled.cells, strict=True)
            joined = [f"{left},{right}" for left, right, surplus in pairs if is_number(surplus)]
            if joined and all(re.fullmatch(r"\d{1,3},\d{2,3}(\.\d+)?", each) for each in joined):
                raise InputError(
                    f"Its numbers seem to be split at a comma, as in {joined[0]}. "
                    "Numbers that hold the separator need quotation marks."
                )


def _date_column(table: Table, block: list[Column], close: Column, name: str | None) -> Column:
    if name:
        dated = [column for column in table.columns if column.dates]
        return _one(_named(dated, name, "date column"), "date_column")
    dated = [column for column in block if column.dates]
    if not dated:
        raise InputError("The dates beside the closes cannot be read.")
    dated = [column for column in dated if column.covers(close)] or dated
    dated = [column for column in dated if len(set(column.filled)) > 1] or dated
    # Dates that stand between two possible closes, or after a gap, may be the later one's own.
    rivals = [column for column in _leaders(block) if column.numeric and column is not close]
    earliest = min((column.index for column in rivals), default=close.index)
    pairs = itertools.pairwise(block)
    apart = {two for one, two in pairs if two.index > one.index + 1 and not one.dates}
    between = [c for c in dated if c.index < close.index and (c.index > earliest or c in apart)]
    if named := [column for column in dated if column.role is Role.DATE]:
        dated = named + [column for column in between if column not in named]
    if all(_days(column) == _days(dated[0]) for column in dated[1:]):
        return dated[0]
    return _one(dated, "date_column", "Several columns could be the date.")


def _days(column: Column) -> list[object]:
    return [stamp.readings if (stamp := read_stamp(cell)) else cell for cell in column.cells]
