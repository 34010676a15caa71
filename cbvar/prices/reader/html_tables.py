"""HTML tables, which some sites serve under the name .xls."""

from typing import Any

from cbvar.errors import InputError
from cbvar.prices.reader.sheet import Sheet, check_shape

_MAX_SPAN = 100


def html_sheets(text: str) -> list[Sheet]:
    from lxml import etree

    check_shape(text.count("<tr") + text.count("<TR"))
    parser = etree.HTMLParser(encoding="utf-8", no_network=True)
    page = etree.fromstring(text.encode(errors="replace"), parser)
    tables = [] if page is None else [t for t in page.iter("table") if t.find(".//table") is None]
    if not tables:
        raise InputError("It is a web page or XML with no HTML table. Save it as CSV or xlsx.")
    return [
        Sheet(f"table {number}", _grid(table).__iter__) for number, table in enumerate(tables, 1)
    ]


def _grid(table: Any) -> list[list[str]]:
    rows: list[list[str]] = []
    hanging: dict[int, tuple[str, int]] = {}  # By column: a cell from above, and its last row.
    for number, element in enumerate(table.xpath(".//tr | .//thead[th]")):
        row: list[str] = []
        for cell in element.iterchildren("td", "th"):
            while (above := hanging.get(len(row))) and above[1] >= number:
                row.append(above[0])
            text = " ".join("".join(cell.itertext()).split())
            for _ in range(_span(cell, "colspan")):
                hanging[len(row)] = text, number + _span(cell, "rowspan") - 1
                row.append(text)
            check_shape(0, len(row))
        rows.append(row)
    return rows


def _span(cell: Any, attribute: str) -> int:
    value = cell.get(attribute, "")
    return min(max(int(value), 1), _MAX_SPAN) if value.isdecimal() and len(value) < 9 else 1
