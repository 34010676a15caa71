"""Text with a separator: CSV, TSV, aligned columns and pasted cells."""

import contextlib
import csv
import functools
import itertools
import re
from collections.abc import Iterable, Iterator

from cbvar.errors import InputError
from cbvar.prices.reader.cells import Cells
from cbvar.prices.reader.dates import date_kind
from cbvar.prices.reader.numbers import is_number
from cbvar.prices.reader.sheet import Sheet, check_shape
from cbvar.prices.reader.vocabulary import DATES, role_of

# The last two are runs of spaces: two or more, which lets a cell hold one, and then any.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ")
_SAMPLE_LINES = 400
_WRAPPED = re.compile(r'^"((?:[^"\n]|"")*)"$', re.MULTILINE)
_STATED = re.compile(r'"?sep=(.)"?[ \t]*(?=\n)', re.IGNORECASE)


def delimited_sheet(text: str) -> Sheet:
    if "\r" in text:
        text = re.sub(r"\r\n?", "\n", text.replace("\r\r\n", "\n"))
    check_shape(text.count("\n"))
    # A spreadsheet that took each line for one cell has saved each line in quotation marks.
    if text.startswith('"') and all(map(_WRAPPED.fullmatch, text[:5000].split("\n")[:-1] or [""])):
        text = _WRAPPED.sub(lambda line: line[1].replace('""', '"'), text)
    if stated := _STATED.match(text):
        separator, text = stated[1].replace('"', ","), text[stated.end() :]
    else:
        sample = list(itertools.islice(filter(str.strip, _lines(text)), _SAMPLE_LINES))
        separator = _separator(sample)
        text = _with_header_alike(text, sample, separator)
    columns = functools.partial(_regular_columns, text, separator)
    return Sheet("", lambda: _split(_lines(text), separator), separator, columns)


def _separator(sample: list[str]) -> str:
    """The one that yields most rows of prices, and the first of any that tie."""
    lines = {each: sum(each in line for line in sample) for each in _SEPARATORS}
    present = [each for each in _SEPARATORS if lines[each]] or [","]
    best, most = present[0], -1.0
    for each in present if present[1:] else ():
        # Spaces also stand inside cells, so a real separator wins a near tie.
        weight = 0.5 if each.startswith(" ") else 1
        if weight * lines[each] > most and (score := weight * _rows_of_prices(sample, each)) > most:
            best, most = each, score
    return best


def _with_header_alike(text: str, sample: list[str], separator: str) -> str:
    """Some programs part the header with one separator, and the rows with another."""
    if separator.startswith(" "):
        return text
    for header, below in itertools.pairwise(sample[:20]):
        if separator not in header and _rows_of_prices([below], separator) == 1:
            cells = next(_split([below.rstrip(separator)], separator))
            for other in _SEPARATORS:
                names = [name.strip() for name in next(_split([header.strip()], other))]
                if len(names) == len(cells) and any(role_of(name) in DATES for name in names):
                    return text.replace(header, separator.join(names), 1)
    return text


def _lines(text: str) -> Iterator[str]:
    """A block at a time: most readers want only the first lines."""
    start = 0
    while start <= len(text):
        end = text.find("\n", start + 50_000)
        end = len(text) if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1


def _regular_columns(
    text: str, separator: str, wanted: list[int], start: int, width: int
) -> dict[int, Cells] | None:
    """What `_split` gives, many times faster, where each line is one row of `width` cells."""
    import pyarrow.compute
    import pyarrow.csv

    quoted = '"' in text
    if separator.startswith(" ") or not separator.isascii() or "\0" in text:
        return None
    if quoted and ' "' in text:  # Arrow would not see a quotation mark that follows a space.
        return None
    body = text.split("\n", start)[-1].rstrip("\n")
    names = [str(index) for index in wanted]
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.py_buffer(body.encode()),
            pyarrow.csv.ReadOptions(use_threads=False, column_names=list(map(str, range(width)))),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pyarrow.string()), include_columns=names
            ),
        )
    except (pyarrow.ArrowException, ValueError):
        return None
    if table.num_rows != body.count("\n") + 1 or (quoted and body.count('"') % 2):
        return None
    trim = pyarrow.compute.utf8_trim_whitespace
    return {index: Cells(trim(table[str(index)])) for index in wanted}


def _rows_of_prices(lines: list[str], separator: str) -> float:
    score = 0.0
    with contextlib.suppress(InputError):
        for row in _split(lines, separator):
            cells = [cell.strip() for cell in row[:12]]
            dated = next((cell for cell in cells if date_kind(cell)), None)
            if dated is not None and any(is_number(cell) for cell in cells if cell is not dated):
                score += 1
            elif len(row) > 1:
                score += 1e-4
    return score


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """One row for each line, so that a row's number is its line's."""
    if separator == "  ":
        yield from (re.split(r"\s{2,}", line.strip()) for line in lines)
        return
    source, behind = itertools.tee(map(str.strip, lines) if separator == " " else lines)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            yield row
            next(behind)
            done += 1
            while done < reader.line_num:
                # A quoted cell may hold a line break, but not the rows that follow it.
                if any(date_kind(cell.strip(' "')) for cell in next(behind).split(separator)[:3]):
                    raise InputError(f"A quotation mark before row {done + 1:,} is never closed.")
                yield []
                done += 1
    except csv.Error as error:
        raise InputError(f"Row {reader.line_num:,} cannot be split into cells: {error}.") from error
