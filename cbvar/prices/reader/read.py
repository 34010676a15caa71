"""The one reader behind the upload, the paste box and the command line."""

import dataclasses
import os
from pathlib import Path
from typing import IO

from cbvar.errors import AmbiguityError, InputError, quote
from cbvar.formatting import count
from cbvar.prices.checks import all_warnings, describe
from cbvar.prices.reader.choice import choose_columns
from cbvar.prices.reader.closes import read_closes
from cbvar.prices.reader.containers import open_sheets
from cbvar.prices.reader.encodings import printable
from cbvar.prices.reader.layout import Table
from cbvar.prices.reader.options import Findings, ReadOptions
from cbvar.prices.reader.tables import price_table, sheets_called
from cbvar.prices.reader.vocabulary import Role, mentions_adjustment, role_of
from cbvar.prices.series import Prices
from cbvar.storage import MAX_FILE_BYTES, check_size, read_file

PASTED = "Pasted cells"


def read_prices(
    source: str | os.PathLike[str] | bytes | IO[bytes] | IO[str],
    *,
    select: str | None = None,
    sheet: str | None = None,
    column: str | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
) -> Prices:
    """Read closes from a path, bytes, an open file, or pasted text (a string with a line break).

    The result has `.close`, a Series by date, and `.notes`, which say what was understood. Where
    the file can be read in several ways, `AmbiguityError` names the argument that settles it:
    `select` (a stock, column or sheet), `sheet`, `column`, `date_column`, `date_order` ("dmy",
    "mdy", "ymd"), `decimal` ("point", "comma"), `duplicates` ("first", "last") or `timezone`.
    """
    options = ReadOptions(
        select, sheet, column, date_column, date_order, decimal, duplicates, encoding, timezone
    )
    content: str | bytes
    if isinstance(source, bytes):
        content, name = source, "Prices"
    elif isinstance(source, str) and ("\n" in source or "\r" in source):
        content, name = source, PASTED
    elif isinstance(source, str | os.PathLike):
        content, name = read_file(source), Path(source).name
    elif hasattr(source, "read"):
        content = source.read(MAX_FILE_BYTES + 1)
        name = Path(str(getattr(source, "name", "Prices"))).name
    else:
        raise InputError("source must be a path, bytes, an open file or pasted text.")
    return read_content(content, name, options, Findings())


def read_content(
    content: str | bytes, name: str, options: ReadOptions, findings: Findings
) -> Prices:
    data = check_size(
        content.encode(errors="replace") if isinstance(content, str) else content, name
    )
    try:
        return _read(data, name, options, findings)
    except AmbiguityError:
        raise
    except InputError as error:
        raise InputError(f"Cannot read {quote(name)}. {error}") from error


def _read(data: bytes, name: str, options: ReadOptions, findings: Findings) -> Prices:
    sheets = open_sheets(data, options.encoding, findings)
    findings.choices["sheet"] = [sheet.name for sheet in sheets]
    if (
        options.select
        and not options.sheet
        and sheets_called(sheets, options.select)
        and sheets[1:]
    ):
        options = dataclasses.replace(options, sheet=options.select, select=None)
    table = price_table(sheets, options.sheet, findings)
    choice = choose_columns(table, options, findings)
    where = f" on the sheet {quote(table.sheet.name)}" if sheets[1:] else ""
    closes, dates = quote(choice.close.label), quote(choice.date.label)
    findings.facts.insert(0, f"Closes are from {closes}, dates from {dates}{where}.")
    if table.sheet.note:
        findings.facts.append(table.sheet.note)
    if choice.close.role is Role.ADJUSTED:
        findings.warnings.append(
            "This is an adjusted close, which can lie below the prices that were traded. The "
            "conversion price compares with traded prices."
        )
    elif choice.close.role in (Role.PREVIOUS, Role.OTHER):
        findings.warnings.append(f"By its name, {quote(choice.close.label)} is not a close.")
    elif said := _adjustment_in_title(table):
        findings.warnings.append(f"The closes may be adjusted: the file says {quote(said)}.")
    if table.skipped:
        rows = count(table.skipped, "row")
        findings.warnings.append(f"Left out {rows} with a date above the table's header.")
    close, stock = read_closes(table, choice, options, findings)
    unknown = (header for header in choice.close.headers if role_of(header) is Role.UNKNOWN)
    stock = stock or options.select or next(unknown, None)
    return Prices(
        close,
        printable(f"{stock[:60]} ({name[:200]})" if stock else name[:200])[:300],
        facts=tuple(map(printable, (findings.facts[0], describe(close), *findings.facts[1:]))),
        warnings=(*map(printable, findings.warnings), *all_warnings(close)),
    )


def _adjustment_in_title(table: Table) -> str | None:
    if any(column.role in (Role.ADJUSTED, Role.TRADED) for column in table.columns):
        return None
    return next((cell for row in table.above for cell in row if mentions_adjustment(cell)), None)
