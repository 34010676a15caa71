"""From the chosen columns to one close a day, accounting for every row that is left out."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cbvar.errors import AmbiguityError, InputError, quote
from cbvar.formatting import count
from cbvar.prices.reader.cells import Cells
from cbvar.prices.reader.choice import Choice
from cbvar.prices.reader.date_forms import read_time
from cbvar.prices.reader.dates import Moments, parse_dates
from cbvar.prices.reader.layout import Table
from cbvar.prices.reader.numbers import is_blank, is_number, marks_shown, parse_numbers
from cbvar.prices.reader.options import DUPLICATE_RULES, Findings, ReadOptions
from cbvar.prices.reader.rows import Rows, end_of_table, read_rows
from cbvar.prices.reader.stocks import one_stock
from cbvar.prices.reader.vocabulary import marks_midpoints, names_currency
from cbvar.prices.series import HIGHEST_PRICE, LOWEST_PRICE, close_series

Positions = NDArray[np.intp]
_CROSSING_MOVE = np.log(1.5)


def read_closes(
    table: Table, choice: Choice, options: ReadOptions, findings: Findings
) -> tuple["pd.Series[float]", str | None]:
    """The closes by day, and the stock's name where a column gives it."""
    rows = read_rows(table, choice)
    moments = _moments(rows, choice, options, findings)
    end = end_of_table(rows, choice, np.isnat(moments))
    if end is not None:
        moments[end:] = None
        findings.warnings.append(f"Another table, from row {table.start + end + 1:,}, is left out.")
    mine, stock = one_stock(table, rows, choice, moments, findings)
    dates, cells = rows.cells[choice.date.index], rows.cells[choice.close.index]

    def leave_out(positions: list[int], why: str, shown: Cells, notes: list[str]) -> None:
        if positions:
            first = f"row {table.start + positions[0] + 1:,}, {quote(shown[positions[0]])}"
            notes.append(f"Left out {count(len(positions), 'row')} {why} (first: {first}).")

    undated = np.flatnonzero(np.isnat(moments[:end])).tolist()
    priced = [at for at in undated if is_number(cells[at])]
    if len(priced) > max(len(moments[:end]) - len(undated), 5):
        first = f"row {table.start + priced[0] + 1:,}, {quote(dates[priced[0]])}"
        raise InputError(f"Most of its closes have no readable date (first: {first}).")
    leave_out(priced, "with a number but no readable date", dates, findings.warnings)
    words = [at for at in undated if dates[at] and not is_number(cells[at])]
    leave_out(words, "of text", dates, findings.facts)
    cut = [at for at in rows.cut if not np.isnat(moments[at])]
    leave_out(cut, "with cells missing", dates, findings.warnings)
    moments[rows.cut] = None

    kept = np.flatnonzero(mine & ~np.isnat(moments))
    signed, mark = parse_numbers(cells.take(kept), options.decimal, _decimal_hint(table, choice))
    if mark == "comma":
        findings.facts.append("The comma is the decimal mark.")
    if len(currencies := _currencies(table, choice)) > 1 and mine.all():
        findings.warnings.append(f"The closes mix currencies: {' and '.join(currencies[:4])}.")
    if _signs_are_real(signed, choice):
        below = kept[signed < 0].tolist()
        advice = (
            "Subtracting dividends can take adjusted closes below zero, and it distorts the ones "
            "above zero too. Use unadjusted prices."
        )
        if not (signed > 0).any():
            raise InputError(
                f"Its closes are below zero, such as {quote(cells[below[0]])}. {advice}"
            )
        leave_out(below, "with a close below zero", cells, findings.warnings)
        findings.warnings[-1] += f" {advice}"
        kept, signed = kept[~(signed < 0)], signed[~(signed < 0)]
    values = np.abs(signed)
    valid = (values >= LOWEST_PRICE) & (values <= HIGHEST_PRICE)
    blank = [at for at in kept[~valid].tolist() if is_blank(cells[at])]
    unreadable = sorted(set(kept[~valid & (values != 0)].tolist()) - set(blank))
    leave_out(blank, "with no close", dates, findings.facts)
    leave_out(kept[values == 0].tolist(), "with a close of 0, as on a halt", dates, findings.facts)
    leave_out(unreadable, "whose close is no price", cells, findings.warnings)
    if not valid.any() or len(unreadable) > valid.sum():
        such = f", such as {quote(cells[unreadable[0]])}" if unreadable else ""
        raise InputError(f"The column {quote(choice.close.label)} holds no usable prices{such}.")
    if negative := int((signed[valid] < 0).sum()):
        findings.warnings.append(
            f"Dropped the minus sign of {count(negative, 'close')}: vendors use it to mark a fall "
            "or a bid-ask midpoint. Check that the column holds prices, not changes."
        )
    kept = kept[valid]
    lines = kept + table.start + 1
    return _one_a_day(moments[kept], values[valid], lines, options.duplicates, findings), stock


def _signs_are_real(signed: NDArray[np.float64], choice: Choice) -> bool:
    """A minus sign that is a mere mark comes and goes while the size of the price stays.

    A series that truly crosses zero shrinks to nothing on the way.
    """
    if not (signed < 0).any() or marks_midpoints(choice.close.label):
        return False
    signed = signed[np.isfinite(signed) & (signed != 0)]
    crossings = np.flatnonzero(np.diff(signed < 0))
    if not crossings.size:
        return bool(signed.size)
    moves = np.abs(np.diff(np.log(np.abs(signed))))
    nearby = np.clip(crossings[:, None] + np.arange(-2, 3), 0, moves.size - 1)
    return bool(np.median(moves[nearby].max(axis=1)) > _CROSSING_MOVE)


def _moments(rows: Rows, choice: Choice, options: ReadOptions, findings: Findings) -> Moments:
    assert choice.date.dates is not None
    moments = parse_dates(rows.cells[choice.date.index], choice.date.dates, options, findings)
    if choice.time:
        codes, times = pd.factorize(pd.Series(rows.cells[choice.time.index].texts, dtype="str"))
        # A number cell loses its leading zeros: among 153000s, 930 is nine minutes past midnight.
        digits = max((len(time) for time in times if time.isdecimal()), default=0)
        seconds = [min(read_time(t.zfill(digits) if t.isdecimal() else t), 86_399) for t in times]
        if (offsets := (np.array(seconds)[codes] * 1000).astype("m8[ms]")).any():
            moments = moments.astype("M8[D]") + offsets
    return moments


def _currencies(table: Table, choice: Choice) -> list[str]:
    """Those of the sampled rows, by the closes' signs or else by a column of their own."""
    if signs := set("".join(choice.close.filled)) & set("$€£¥₩"):
        return sorted(signs)
    block = (column for column in table.columns if column.block == choice.close.block)
    named = next((c.filled for c in block if names_currency(c.label) and not c.dates), [])
    return sorted({cell[:10] for cell in named})


def _decimal_hint(table: Table, choice: Choice) -> str | None:
    """What the other columns, or else the file's language and separator, say of the mark."""
    others = (column for column in table.columns[:30] if not column.dates)
    shown = marks_shown(cell for column in others for cell in column.filled[:100])
    if shown:
        return next(iter(shown)) if len(shown) == 1 else None
    if re.search(r"[\u3040-\u9fff\uac00-\ud7a3]", choice.close.label + choice.date.label):
        return "point"
    # Whoever writes a comma between cells and none inside them has no use for grouping marks.
    commas = any("," in cell for column in table.columns for cell in column.filled[:100])
    continental = re.match(r"\d\d?\.", choice.date.filled[0])  # Except beside 13.03.2024.
    return "point" if table.sheet.separator == "," and not (commas or continental) else None


def _one_a_day(
    moments: Moments,
    values: NDArray[np.float64],
    lines: Positions,
    rule: str | None,
    findings: Findings,
) -> "pd.Series[float]":
    order = np.argsort(moments, kind="stable")
    moments, values, lines = moments[order], values[order], lines[order]
    repeated = moments[1:] == moments[:-1]
    days = moments.astype("M8[D]")
    last_of_day = np.append(days[1:] != days[:-1], True)
    # Only the day's last moment gives the close, so only a clash there matters.
    closing = moments == moments[last_of_day][np.cumsum(last_of_day) - last_of_day]
    clashes = np.flatnonzero(repeated & closing[1:] & (values[1:] != values[:-1]))
    if clashes.size:
        at = clashes[0]
        cause = (
            f"{days[at]} has two different closes, {values[at]:.10g} in row {lines[at]:,} and "
            f"{values[at + 1]:.10g} in row {lines[at + 1]:,}."
        )
        if rule is None:
            raise AmbiguityError(cause, "duplicates", DUPLICATE_RULES)
        findings.warnings.append(f"{cause} Wherever that happens, the {rule} is kept.")
    if repeats := int(repeated.sum()):
        findings.facts.append(f"Left out {count(repeats, 'row')} with a repeated date.")
    if earlier := int((~closing[np.append(True, ~repeated)]).sum()):
        findings.facts.append(f"Kept each day's last price, and left out {earlier:,} earlier ones.")
    keep = closing & np.append(True, ~repeated) if rule == "first" else last_of_day
    return close_series(days[keep], values[keep])
