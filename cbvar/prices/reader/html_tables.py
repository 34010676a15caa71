"""HTML tables, which some sites serve under the name .xls."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cbvar.errors import InputError
from cbvar.prices.reader.sheet import Sheet, check_shape

MAX_SPANNED_CELLS = 500_000
# These say nothing of a table, and the parser searches every open tag for a stray one.
_NEEDLESS_END = re.compile(r"(?i)</(p|div|span|font|center|form|body|html|br|[abiu])\s*>")


def html_sheets(text: str) -> list[Sheet]:
    from lxml import etree

    check_shape(text.count("<tr") + text.count("<TR"))
    page: Any = _Page()
    parser = etree.HTMLParser(target=page, encoding="utf-8", no_network=True)
    etree.fromstring(_NEEDLESS_END.sub("", text).encode(errors="replace"), parser)
    if not page.tables:
        raise InputError("It is a web page or XML with no HTML table. Save it as CSV or xlsx.")
    tables = sorted(page.tables, key=lambda table: table.holds_tables)
    return [Sheet(f"table {at}", table.grid().__iter__) for at, table in enumerate(tables, 1)]


@dataclass
class _Table:
    """A cell is the pieces of its text, and the columns and rows that it spans."""

    rows: list[list[tuple[list[str], int, int]]] = field(default_factory=list)
    pieces: list[str] | None = None  # Of the cell that is open.
    holds_tables: bool = False

    def grid(self) -> list[list[str]]:
        rows: list[list[str]] = []
        hanging: dict[int, tuple[str, int]] = {}  # By column: a cell from above, and its last row.
        for number, cells in enumerate(self.rows):
            row: list[str] = []
            for pieces, across, down in cells:
                while (above := hanging.get(len(row))) and above[1] >= number:
                    row.append(above[0])
                text = " ".join("".join(pieces).split())
                for _ in range(across):
                    hanging[len(row)] = text, number + down - 1
                    row.append(text)
                check_shape(0, len(row))
            rows.append(row)
        return rows


class _Page:
    """Takes the parser's events. A tree would end where unclosed tags nest 256 deep."""

    def __init__(self) -> None:
        self.tables: list[_Table] = []
        self._open = [_Table()]  # The first takes what stands outside any table.
        self._spanned = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        table = self._open[-1]
        if tag == "table":
            table.holds_tables = True
            self.tables.append(_Table())
            self._open.append(self.tables[-1])
        elif tag == "tr":
            table.rows.append([])
        elif tag in ("td", "th"):
            across, down = (_span(attributes.get(name, "")) for name in ("colspan", "rowspan"))
            self._spanned += across * down - 1
            if self._spanned > MAX_SPANNED_CELLS:
                raise InputError(
                    f"Its merged cells span more than the limit of {MAX_SPANNED_CELLS:,} cells."
                )
            table.rows, table.pieces = table.rows or [[]], []
            table.rows[-1].append((table.pieces, across, down))

    def end(self, tag: str) -> None:
        if tag in ("td", "th"):
            self._open[-1].pieces = None
        elif tag == "table" and self._open[1:]:
            closed = self._open.pop()
            self._open[0].rows = closed.rows  # Rows after a premature end are still its own.

    def data(self, text: str) -> None:
        if (pieces := self._open[-1].pieces) is not None:
            pieces.append(text)

    def close(self) -> None:
        """The parser asks for a result, which is in `tables`."""


def _span(value: str) -> int:
    return max(int(value), 1) if value.isdecimal() and len(value) < 9 else 1
