"""Which columns hold the close, its date and its stock. Where several could, the user is asked."""

from collections.abc import Sequence
from dataclasses import dataclass

from cbvar.errors import AmbiguityError, InputError, quote
from cbvar.prices.reader.date_forms import read_stamp
from cbvar.prices.reader.layout import Column, Table
from cbvar.prices.reader.options import Findings, ReadOptions
from cbvar.prices.reader.vocabulary import CLOSES, Role, fold, tokens


@dataclass(frozen=True)
class Choice:
    """`stocks` are the columns that may tell stocks apart; `select` is still to be found there."""

    close: Column
    date: Column
    time: Column | None
    stocks: list[Column]
    select: str | None


def price_columns(table: Table) -> list[Column]:
    """The columns that could hold prices. One that is empty so far may fill further down."""
    return [
        column
        for column in table.columns
        if not (column.dates or column.role is Role.TIME or _counts_rows(column))
        and _could_be_prices(column)
    ]


def _could_be_prices(column: Column) -> bool:
    if column.filled and not column.numeric:
        return column.role in CLOSES
    return column.role is not Role.TICKER and bool(column.numeric or column.headers)


def choose_columns(table: Table, options: ReadOptions, findings: Findings) -> Choice:
    candidates = price_columns(table)
    findings.choices["column"] = [column.label for column in candidates]
    findings.choices["date_column"] = [column.label for column in table.columns if column.dates]
    if not candidates:
        raise InputError("It has dates, but no column of numbers beside them.")
    stocks = [column for column in table.columns if _names_stocks(column, candidates)]
    select = options.select
    if options.column:
        close = _one(_named(candidates, options.column, "column"), "column")
        select = None if select and _matching([close], select) else select
    elif select and (matches := _matching(candidates, select)):
        close = matches[0] if len(matches) == 1 else _best(matches, "column")
        select = None
    elif select and not stocks:
        raise _absent(candidates, select, "stock or column")
    else:
        close = _best(candidates, "column" if stocks else "select")
    block = _block(table, close, candidates)
    date = _date_column(table, block, options.date_column)
    time = next((c for c in block if c.role is Role.TIME and c is not date and not c.dates), None)
    return Choice(close, date, time, [column for column in stocks if column in block], select)


def _counts_rows(column: Column) -> bool:
    if column.role is not Role.UNKNOWN or not all(map(str.isdecimal, column.cells)):
        return False
    first = int(column.cells[0][:9])
    counting = column.cells == tuple(map(str, range(first, first + len(column.cells))))
    return counting and column.index == 0


def _names_stocks(column: Column, candidates: list[Column]) -> bool:
    if column.dates or not column.filled or column in candidates:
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
    present = ", ".join(quote(column.label) for column in columns[:12])
    return InputError(f"It has no {what} {quote(name)}; it has {present}.")


def _one(columns: Sequence[Column], option: str, cause: str = "") -> Column:
    if len(columns) == 1 and not cause:
        return columns[0]
    choices = {c.label: f"{c.label}: {', '.join(c.filled[:3])[:60]}" for c in columns}
    raise AmbiguityError(cause or "Several columns could be the close.", option, choices)


def _best(candidates: list[Column], option: str) -> Column:
    """The traded close before the adjusted one, and never the previous day's."""
    roles = {column.role for column in candidates}
    unknown = [column for column in candidates if column.role is Role.UNKNOWN]
    if Role.NAMED_CLOSE in roles and unknown and roles <= {Role.NAMED_CLOSE, Role.UNKNOWN}:
        return _one(candidates, option)
    ranks = [(Role.CLOSE,), (Role.PRICE, Role.NAMED_CLOSE), (Role.ADJUSTED,)]
    if Role.OTHER not in roles:
        ranks[0] += (Role.NAMED_CLOSE,)
    for rank in ranks:
        if best := [column for column in candidates if column.role in rank]:
            return _one(best, option)
    if len(candidates) == 1 and unknown:
        return unknown[0]
    if not unknown:
        present = ", ".join(quote(column.label) for column in candidates[:12])
        raise InputError(
            f"No column is a close; it has {present}. To use one anyway, name it with --column."
        )
    return _one(candidates, option, "It has several columns of numbers, and none is named Close.")


def _block(table: Table, close: Column, candidates: list[Column]) -> list[Column]:
    """The columns that share the close's dates. Blocks side by side each start with their own."""
    priced = {column.index for column in candidates}
    blocks: list[list[Column]] = [[]]
    has_date = has_price = False
    for column in table.columns:
        if column.dates and has_date and has_price and _starts_block(column, blocks[-1], priced):
            blocks.append([])
            has_price = False
        blocks[-1].append(column)
        has_date |= bool(column.dates)
        has_price |= column.index in priced
    return next(block for block in blocks if any(column is close for column in block))


def _starts_block(column: Column, block: list[Column], priced: set[int]) -> bool:
    first = next(each for each in block if each.dates)
    return column.role in (first.role, Role.DATE, Role.UNKNOWN) and column.index < max(priced)


def _date_column(table: Table, block: list[Column], name: str | None) -> Column:
    if name:
        dated = [column for column in table.columns if column.dates]
        return _one(_named(dated, name, "date column"), "date_column")
    dated = [column for column in block if column.dates]
    if not dated:
        raise InputError("No column of dates was found beside the closes.")
    dated = [column for column in dated if len(set(column.filled)) > 1] or dated
    dated = [column for column in dated if column.role is Role.DATE] or dated
    if all(_days(column) == _days(dated[0]) for column in dated[1:]):
        return dated[0]
    return _one(dated, "date_column", "Several columns could be the date.")


def _days(column: Column) -> list[object]:
    return [stamp.readings if (stamp := read_stamp(cell)) else cell for cell in column.cells]
