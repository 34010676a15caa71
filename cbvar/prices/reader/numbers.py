"""Numbers as vendors write them. The decimal mark is decided once, for the whole column."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from cbvar.errors import AmbiguityError, quote
from cbvar.prices.reader.cells import Cells
from cbvar.prices.reader.options import DECIMAL_MARKS

_CURRENCY = (
    r"(?:(?:[A-Z]{1,3})?[$€£¥₩₹₽₺₪₫฿¢\\]|[A-Z]{3}|GBp|ZAc|[원円元엔]|달러|美元|港元"
    r"|(?i:won|yen|yuan|euros?|dollars?|pence|usd|eur|gbp|krw|jpy|rs\.?|rp|rm|kr\.?|fr\.?|zł|kč|tl)"
    r"|p|R)"
)
_NO_VALUE = re.compile(r"[-–—.]*|null|none|nan|n[./]?[ad]\.?|(#n|#value|#ref|\$\$er|@na).*", re.I)
_SIGN = r"[-+−–▲▼△▽↑↓]"
_NUMBER = re.compile(
    rf"'?(?P<before>{_SIGN})? ?{_CURRENCY}? ?(?P<between>{_SIGN})? ?"
    rf"(?P<digits>\d+(?:[ '’]\d{{3}})*(?:[.,]\d+)*\.?|[.,]\d+)(?P<exponent>[eE][-+]?\d{{1,3}})?"
    rf" ?{_CURRENCY}? ?(?P<after>{_SIGN})?",
    re.ASCII,
)
_PLAIN = r"[0-9]{1,20}(\.[0-9]{1,25})?"
_PLAIN_NUMBER = re.compile(_PLAIN)
_VALID = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?"),
}
_MARKS = {"point": str.maketrans("", "", ","), "comma": str.maketrans(",", ".", ".")}


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > 60:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    # ="12.5" is how a CSV tells Excel to keep text as it is.
    return _NUMBER.fullmatch(cell.removeprefix("=").strip('" '))


def _digits(match: re.Match[str]) -> str:
    return match["digits"].replace(" ", "").replace("'", "").replace("’", "")


def is_blank(cell: str) -> bool:
    """Empty, or a vendor's or spreadsheet's way of saying so."""
    return bool(_NO_VALUE.fullmatch(cell))


def is_number(cell: str) -> bool:
    if _PLAIN_NUMBER.fullmatch(cell):
        return True
    return (match := _match(cell)) is not None and bool(_marks_for(_digits(match)))


def _marks_for(digits: str) -> list[str]:
    return [mark for mark, valid in _VALID.items() if valid.fullmatch(digits)]


def marks_shown(cells: Iterable[str]) -> dict[str, str]:
    """The decimal marks that some cell settles by itself, each with the first such cell."""
    shown: dict[str, str] = {}
    for cell in cells:
        match = _match(cell.rstrip("% "))
        if match and len(marks := _marks_for(_digits(match))) == 1:
            shown.setdefault(marks[0], cell)
    return shown


def parse_numbers(
    source: Cells, mark: str | None, hint: str | None
) -> tuple[NDArray[np.float64], str]:
    """Signed values, NaN where a cell is no number, and the decimal mark.

    `mark` is the user's word; `hint` is what the rest of the file suggests.
    """
    if mark != "comma" and (whole := source.all_as(pa.float64())) is not None:
        # 7.629 alone could be grouped, but not beside 7.63. Nor can 7.000 hide among integers.
        first = source.first(200)
        if mark or "point" in marks_shown(first) or source.all_as(pa.int64()) is not None:
            return whole, "point"
    cells = source.texts
    column = pd.Series(cells, dtype="str")
    plain = column.str.fullmatch(_PLAIN).to_numpy(dtype=bool)
    unusual = {cell: _match(cell) for cell in column[~plain].unique().tolist()}
    if mark is None:
        pointed = column[plain & column.str.contains(".", regex=False).to_numpy(dtype=bool)]
        either = pointed.str.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}")
        samples = [*pointed[~either][:1], *pointed[either][:1]]
        samples += [cell for cell, match in unusual.items() if match]
        mark = _decide(samples, cells, hint)
    values = np.full(len(cells), np.nan)
    if mark == "point":
        values[plain] = list(map(float, itertools.compress(cells, plain)))
    else:
        values[plain] = [_value(_match(cell), mark) for cell in itertools.compress(cells, plain)]
    known = {cell: _value(match, mark) for cell, match in unusual.items()}
    values[~plain] = [known[cell] for cell in itertools.compress(cells, ~plain)]
    return values, mark


def _value(match: re.Match[str] | None, mark: str) -> float:
    if match is None or not _VALID[mark].fullmatch(digits := _digits(match)):
        return np.nan
    value = float(digits.translate(_MARKS[mark]) + (match["exponent"] or ""))
    sign = match["before"] or match["between"] or match["after"]
    return -value if sign in ("-", "−", "–") else value


def _decide(samples: list[str], cells: Sequence[str], hint: str | None) -> str:
    shown = marks_shown(samples)
    if len(shown) == 2:
        cause = (
            f"The closes mix decimal marks: {quote(shown['point'])} and {quote(shown['comma'])}."
        )
        raise AmbiguityError(cause, "decimal", DECIMAL_MARKS)
    if shown:
        return next(iter(shown))
    doubtful = next((cell for cell in samples if _is_doubtful(cell)), None)
    if doubtful is None:
        return "point"
    if any(sign in doubtful for sign in "원₩￦円元¥￥"):
        return "point"
    if mark := _by_neighbours(cells) or hint:
        return mark
    readings = {each: f"{_value(_match(doubtful), each):g}" for each in DECIMAL_MARKS}
    cause = f"The close {quote(doubtful)} can be {' or '.join(readings.values())}."
    raise AmbiguityError(cause, "decimal", {k: f"{doubtful} is {v}" for k, v in readings.items()})


def _is_doubtful(cell: str) -> bool:
    match = _match(cell)
    return bool(match and not (digits := _digits(match)).isdigit() and len(_marks_for(digits)) == 2)


def _by_neighbours(cells: Sequence[str]) -> str | None:
    """Next to 990, the close 1,020 is a thousand; next to 7, the close 7,629 is not."""
    for one, other in itertools.pairwise(cells):
        if _is_doubtful(one) != _is_doubtful(other):
            for mark in DECIMAL_MARKS:
                first, second = (abs(_value(_match(cell), mark)) for cell in (one, other))
                if first / 2 < second < first * 2:
                    return mark
    return None
