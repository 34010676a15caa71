"""Recognising a file by its contents, since its name often lies."""

import re

from cbvar.errors import InputError
from cbvar.prices.reader.delimited import delimited_sheet
from cbvar.prices.reader.encodings import decode
from cbvar.prices.reader.html_tables import html_sheets
from cbvar.prices.reader.options import Findings
from cbvar.prices.reader.sheet import Sheet
from cbvar.prices.reader.workbooks import xls_sheets, zipped_sheets

# A compound file, or the bare records that Excel 2 to 4 wrote and some brokers still do.
_XLS = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\0\2\4\x08][\4-\x14]\0..[\5\x10]\0", re.DOTALL)


def open_sheets(data: bytes, encoding: str | None, findings: Findings) -> list[Sheet]:
    if data.startswith(b"PK\x03\x04"):
        return zipped_sheets(data)
    if _XLS.match(data):
        return xls_sheets(data, encoding, findings)
    text, encoding = decode(data, encoding)
    start = text[:4000].lstrip()
    if not text.strip():
        raise InputError("It is empty.")
    if start.startswith("%PDF") or len(re.findall(r"[\0-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise InputError("It is neither text nor an Excel workbook. Save it as CSV or xlsx.")
    if not encoding.startswith("utf-8"):
        findings.facts.append(f"The text is encoded as {encoding}.")
    if "<Workbook" in start and "office:spreadsheet" in start:
        raise InputError("It is an XML spreadsheet, which cbvar cannot read. Save it as xlsx.")
    if start.startswith("<") and re.search(r"(?i)<(!doctype|\?xml|html|table)\b", text[:200_000]):
        return html_sheets(text)
    return [delimited_sheet(text)]
