"""Tables as CSV that Excel opens properly."""

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.copy()
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[name] = safe[name].map(_inert)
    return safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def csv_file(table: pd.DataFrame, stock: str) -> bytes:
    """With the stock's name, and the byte-order mark without which Excel garbles Korean."""
    return csv_text(table.assign(stock=stock)).encode("utf-8-sig")


def _inert(cell: object) -> object:
    runs = isinstance(cell, str) and (
        cell.startswith(("\t", "\r")) or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if runs else cell
