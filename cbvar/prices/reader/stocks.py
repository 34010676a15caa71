"""Keeping one stock's rows, where a table holds several."""

import re

import numpy as np
import pandas as pd

from cbvar.errors import AmbiguityError, InputError, quote
from cbvar.prices.reader.choice import Choice
from cbvar.prices.reader.dates import Moments
from cbvar.prices.reader.layout import Table
from cbvar.prices.reader.options import Findings
from cbvar.prices.reader.rows import Mask, Rows
from cbvar.prices.reader.vocabulary import Role, fold


def one_stock(
    table: Table, rows: Rows, choice: Choice, moments: Moments, findings: Findings
) -> tuple[Mask, str | None]:
    """The rows of the stock that was asked for, or of the only one, and its name."""
    dated = ~np.isnat(moments)
    named = [(c.role, _stock_names(rows.cells[c.index].texts, dated)) for c in choice.stocks]
    if table.title and (choice.select or not dated.all()):
        named.append((Role.NAME, _section_titles(table, rows, choice, dated)))
    named = [(role, names) for role, names in named if names.notna().any()]
    stocks = _stocks(named, moments, findings)
    findings.choices["select"] = stocks
    if choice.select:
        for _, names in named:
            wanted = [name for name in names.dropna().unique() if fold(name) == fold(choice.select)]
            if wanted:
                return names.isin(wanted).to_numpy() | ~dated, wanted[0]
        present = stocks or [name for _, names in named[:1] for name in names.dropna().unique()]
        listed = ", ".join(map(quote, present[:12])) or "no column of stocks"
        raise InputError(f"It has no stock or column {quote(choice.select)}; it has {listed}.")
    if stocks:
        raise AmbiguityError(f"It holds {len(stocks):,} stocks.", "select", {s: s for s in stocks})
    ticker = next((names for role, names in named if role is Role.TICKER), None)
    return np.ones_like(dated), None if ticker is None else ticker.dropna().iloc[-1]


def _stock_names(cells: list[str], dated: Mask) -> "pd.Series[str]":
    """A name that is written once holds for the rows below it."""
    names = pd.Series(cells, dtype="str").str.lstrip("'").str.normalize("NFKC")
    return names.where((names != "") & dated).ffill().where(dated)


def _section_titles(table: Table, rows: Rows, choice: Choice, dated: Mask) -> "pd.Series[str]":
    """Tables under one another each have a title, and then the header again."""
    dates, closes = rows.cells[choice.date.index], rows.cells[choice.close.index]
    titles: dict[int, str] = {0: table.title}
    for at in np.flatnonzero(~dated[:-1] & ~dated[1:]).tolist():
        is_page_number = re.search(r"(?i)\b(page|seite|página|pagina)\b", dates[at])
        if dates[at] and not is_page_number and closes[at + 1] in choice.close.headers:
            titles[at] = dates[at]
    names = pd.Series(titles, dtype="str").str.normalize("NFKC")
    return names.reindex(range(dated.size)).ffill().where(dated)


def _stocks(
    named: "list[tuple[Role, pd.Series[str]]]", moments: Moments, findings: Findings
) -> list[str]:
    """Two codes or names are two stocks, unless another code is constant and no date repeats.

    Two remarks of any other kind are, only if they account for the repeated dates.
    """
    one_code = any(role is Role.TICKER and names.nunique() == 1 for role, names in named)
    for role, names in named:
        if names.str.upper().nunique() < 2:
            continue
        found: list[str] = names.dropna().unique().tolist()
        pairs = pd.DataFrame({"moment": moments, "name": names}).dropna()
        if pairs["moment"].duplicated().any():
            if role is not Role.UNKNOWN or not pairs.duplicated().any():
                return found
        elif role is not Role.UNKNOWN:
            if not one_code:
                return found
            both = f"{quote(found[0])} and {quote(found[1])}"
            findings.warnings.append(f"{both} share one code, and are read as one renamed stock.")
    return []
