"""Excel workbooks, old and new, as sheets of text."""

import contextlib
import datetime as dt
import functools
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from cbvar.errors import InputError
from cbvar.prices.reader.sheet import Sheet, check_shape

MAX_UNPACKED_BYTES = 250 * 2**20
MAX_CELLS = 20_000_000
_CELL_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["']""")


def xlsx_sheets(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with _damage_reported():
        _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    return [Sheet(name, functools.partial(_xlsx_rows, book, name)) for name in names]


def xls_sheets(data: bytes) -> list[Sheet]:
    # xlrd is pure Python: damaged bytes cannot abort the server, as they can in a native reader.
    import xlrd

    with _damage_reported():
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)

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


def _xlsx_rows(book: Any, name: str) -> Iterator[list[str]]:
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
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("It is a zip archive but no xlsx workbook. Save it as CSV or xlsx.")
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB.")
        for entry in archive.infolist():
            # Reading also checks the stated size, through the checksum.
            with archive.open(entry) as part:
                rows, columns = _extent(part.read(entry.file_size + 1))
            check_shape(rows, columns)
            if rows * columns > MAX_CELLS:
                raise InputError(f"A sheet spans more than the limit of {MAX_CELLS:,} cells.")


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
