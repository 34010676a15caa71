"""Excel workbooks, old and new, and OpenDocument's, as sheets of text."""

import contextlib
import datetime as dt
import functools
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from cbvar.errors import InputError
from cbvar.prices.reader.encodings import decode
from cbvar.prices.reader.options import Findings
from cbvar.prices.reader.sheet import Sheet, check_cells, check_shape

MAX_UNPACKED_BYTES = 250 * 2**20
# A cell that is formatted but empty takes no room.
_CELL_ADDRESS = re.compile(
    rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["'](?![^<>]{0,200}(?:/>|>\s*</c>))"""
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])")
_ODS_REPEATS = re.compile(rb"""(?:-repeated|text:c)\s*=\s*["']([^"']*)""")


def zipped_sheets(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with _damage_reported():
        _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    return [Sheet(name, functools.partial(_zipped_rows, book, name)) for name in names]


def xls_sheets(data: bytes, encoding: str | None, findings: Findings) -> list[Sheet]:
    # xlrd is pure Python: damaged bytes cannot abort the server, as they can in a native reader.
    import xlrd

    def opened(code_page: str) -> Any:
        with _damage_reported():
            return xlrd.open_workbook(
                None,
                io.StringIO(),
                file_contents=data,
                encoding_override=code_page,
                ragged_rows=True,
            )

    book = opened("latin-1")
    if (
        book.biff_version < 80
    ):  # Before Unicode. The code page is often unstated, or wrongly Western.
        cells = (c.value for each in book.sheets() for row in each.get_rows() for c in row)
        words = "\n".join(cell for cell in cells if isinstance(cell, str) and not cell.isascii())
        stated = xlrd.book.encoding_from_codepage.get(book.codepage, f"cp{book.codepage}")
        encoding = encoding or (None if book.codepage in (None, 1200, 1252) else stated)
        _, encoding = decode(words.encode("latin-1", "replace"), encoding)
        if words:
            findings.facts.append(f"The text is encoded as {encoding}.")
            book = opened(encoding)

    def rows(sheet: Any) -> Iterator[list[str]]:
        with _damage_reported():
            yield from ([text(cell) for cell in row] for row in sheet.get_rows())

    def text(cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            return "#VALUE!"
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return _text(moment if cell.value >= 1 else moment.time())
        return _text(cell.value)

    return [Sheet(sheet.name, functools.partial(rows, sheet)) for sheet in book.sheets()]


def _zipped_rows(book: Any, name: str) -> Iterator[list[str]]:
    with _damage_reported():
        sheet = book.get_sheet_by_name(name)
        if sheet.height:
            yield from ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _text(value: object) -> str:
    if isinstance(value, float):
        # A number cell is never ambiguous: 7.629 must not look like a grouped 7629.
        return (
            f"{value:.0f}" if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", str(value))
        )
    return value.isoformat() if isinstance(value, dt.date | dt.time) else str(value)


def _check_archive(data: bytes) -> None:
    """Refuse what would exhaust memory, before the workbook reader allocates it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise InputError("It is a zip archive but no xlsx or ods workbook. Save it as CSV.")
        _check_unpacked(sum(entry.file_size for entry in archive.infolist()))
        for entry in archive.infolist():
            # Reading also checks the stated size, through the checksum.
            with archive.open(entry) as part:
                xml = part.read(entry.file_size + 1)
            rows, columns = _extent(xml)
            check_shape(rows, columns)
            check_cells(rows * columns)
            _check_repeats(xml)


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB.")


def _check_repeats(xml: bytes) -> None:
    """In ods, a row, a cell or a space stands once, with the number of times that it repeats."""
    size = earlier = row = column = rows = columns = 0
    down = 1
    pieces = _ODS_TAG.split(xml)
    for tag, rest in zip(pieces[1::2], pieces[2::2], strict=True):
        attributes, _, content = rest.partition(b">")
        times = max([1, *map(int, _ODS_REPEATS.findall(attributes))])
        if tag == b"table":
            earlier, row, rows, columns = earlier + rows * columns, 0, 0, 0
        elif tag == b"table-row":
            row, column, down = row + times, 0, times
        else:
            column += times
            if b"value" in attributes or b"formula" in attributes:
                rows, columns = row, max(columns, column)
                size += down * times * (len(rest) + sum(map(int, _ODS_REPEATS.findall(content))))
                check_shape(rows, columns)
                check_cells(earlier + rows * columns)
                _check_unpacked(size)


def _extent(xml: bytes) -> tuple[int, int]:
    """Rows and columns up to the farthest cell: one stray cell makes the whole span real."""
    rows, letters = 0, set()
    for address in _CELL_ADDRESS.finditer(xml):
        letters.add(address[1])
        rows = max(rows, int(address[2][:12]))
    columns = (
        functools.reduce(lambda total, letter: total * 26 + letter - 64, name[:8].upper(), 0)
        for name in letters
    )
    return rows, max(columns, default=0)


@contextlib.contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, GeneratorExit, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the native reader is no Exception.
        raise InputError("It is a damaged or password-protected workbook.") from error
