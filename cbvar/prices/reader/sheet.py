"""A grid of text cells, whatever file it came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cbvar.errors import InputError
from cbvar.prices.reader.cells import Cells

MAX_ROWS = 1_000_000
# Titles, headers and footers do not count against the limit.
MAX_LINES = MAX_ROWS + 1_000
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Sheet:
    """`rows` starts afresh at each call, so that a large file is never held cell by cell."""

    name: str
    rows: Callable[[], Iterable[list[str]]]
    separator: str = ""
    # The given columns, from a row on, if every such row has the given width. A short cut.
    columns: Callable[[list[int], int, int], dict[int, Cells] | None] | None = None
    note: str = ""  # How the cells were rearranged, if they were.


def check_shape(rows: int, columns: int = 0, allowed: int = MAX_LINES) -> None:
    if rows > allowed:
        raise InputError(f"It has more than the limit of {MAX_ROWS:,} rows.")
    if columns > MAX_COLUMNS:
        raise InputError(f"It has more than the limit of {MAX_COLUMNS:,} columns.")


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"A sheet spans more than the limit of {MAX_CELLS:,} cells.")
