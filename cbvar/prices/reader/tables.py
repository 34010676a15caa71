"""Which table holds the prices, among a file's sheets and the ways of seeing each."""

from cbvar.errors import AmbiguityError, InputError, quote
from cbvar.prices.reader.arrangements import rearranged
from cbvar.prices.reader.choice import price_columns
from cbvar.prices.reader.columns import has_close
from cbvar.prices.reader.layout import Table, find_table, sample_rows
from cbvar.prices.reader.options import Findings
from cbvar.prices.reader.sheet import Sheet
from cbvar.prices.reader.vocabulary import Role, fold

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 20, 30


def sheets_called(sheets: list[Sheet], name: str) -> list[Sheet]:
    return [sheet for sheet in sheets if fold(sheet.name.strip()) == fold(name.strip())]


def price_table(sheets: list[Sheet], name: str | None, findings: Findings) -> Table:
    if name and not sheets_called(sheets, name):
        present = ", ".join(quote(sheet.name) for sheet in sheets[:12] if sheet.name) or "none"
        raise InputError(f"It has no sheet {quote(name)}; it has {present}.")
    found: list[tuple[Table, list[list[str]]]] = []
    failure = InputError("It has no sheets.")
    for sheet in sheets_called(sheets, name) if name else sheets:
        sample = sample_rows(sheet)
        preview = [row[:_PREVIEW_COLUMNS] for row in list(sample.values())[:_PREVIEW_ROWS]]
        findings.preview = findings.preview or preview
        tables = []
        for view in (sheet, *rearranged(sheet, sample)):
            try:
                tables.append(find_table(view, sample if view is sheet else sample_rows(view)))
            except InputError as error:
                failure, tables = error, [each for each in tables if price_columns(each)]
        if tables:
            found.append(
                (max(tables, key=lambda each: (_merit(each), _dates_merit(each))), preview)
            )
    if not found:
        raise failure
    best = max(_merit(table) for table, _ in found)
    found = [each for each in found if _merit(each[0]) == best]
    table, findings.preview = found[0]
    if found[1:] and price_columns(table):
        names = {each.sheet.name: each.sheet.name for each, _ in found}
        raise AmbiguityError("Several sheets hold prices.", "sheet", names)
    return table


def _merit(table: Table) -> tuple[bool, ...]:
    """It has numbers; one is a close, by name or as a stock's own column; and it is a history."""
    columns = price_columns(table)
    unnamed = all(column.role is Role.UNKNOWN and column.headers for column in columns)
    closes = has_close(columns) or (bool(columns) and unnamed)
    return bool(columns), closes, len(table.columns[0].cells) > 1


def _dates_merit(table: Table) -> tuple[bool, int]:
    """Its dates are named as such, and are many."""
    return max((c.role is Role.DATE, len(set(c.filled))) for c in table.columns if c.dates)
