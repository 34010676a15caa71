"""What both reports add to the answer. A study that cannot be made says why, and stops nothing."""

import contextlib
from typing import Any, NamedTuple

from cbvar.case.case import Case
from cbvar.decision.term_sheet import term_sheet
from cbvar.errors import InputError
from cbvar.whatif.ranges import value_in_force
from cbvar.words.term_sheet import Figure, figures, schedule_rows, standing_in_words
from cbvar.words.whatif import Table, report_tables, value_text


class Valuation(NamedTuple):
    """`schedule` has a row of headings, then the payments still to come."""

    figures: list[Figure]
    notes: list[str]
    schedule: list[list[str]]


class WhatIf(NamedTuple):
    """`own` is the row and the column of the case itself, each None where the grid lacks it."""

    table: Table
    own: tuple[int | None, int | None]


def valuation(case: Case) -> Valuation:
    try:
        sheet = term_sheet(case)
    except InputError as error:
        return Valuation([], [str(error)], [])
    schedule = schedule_rows(sheet, case, case.as_of)
    return Valuation(figures(sheet, case), standing_in_words(sheet, case), schedule)


def what_ifs(case: Case, rows: int, columns: int) -> tuple[list[WhatIf], str]:
    """Grids of at most this size, or why there are none."""
    try:
        tables = report_tables(case, rows, columns)
    except InputError as error:
        return [], str(error)
    return [WhatIf(each, _own(case, each)) for each in tables], ""


def _own(case: Case, table: Table) -> tuple[int | None, int | None]:
    def place(name: str | None, values: Any) -> int | None:
        with contextlib.suppress(InputError, ValueError):
            if name and (own := value_in_force(case, name)) is not None:
                return [value_text(name, each) for each in values].index(value_text(name, own))
        return None

    grid = table.grid
    return place(grid.down, grid.cells.index), place(grid.across, grid.cells.columns)
