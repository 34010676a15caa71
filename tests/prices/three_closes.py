"""Three closes, and short ways to write them into a file."""

import datetime as dt
from pathlib import Path

from cbvar import read_prices

FAULTS = Path(__file__).parent / "faults"
DAYS = [dt.date(2024, 3, day) for day in (12, 13, 14)]
CLOSES = [10.5, 11.25, 12.0]
EXPECTED = dict(zip(DAYS, CLOSES, strict=True))
ROWS = [["Date", "Close"], *map(list, EXPECTED.items())]


def closes(source, **options):
    return {day.date(): close for day, close in read_prices(source, **options).close.items()}


def table(header, row="{d},{c}", before="", after=""):
    lines = [row.format(d=day, c=close) for day, close in EXPECTED.items()]
    return before + "\n".join([header, *lines]) + "\n" + after


def column(cells, separator="\t"):
    rows = (f"{day}{separator}{cell}" for day, cell in zip(DAYS, cells, strict=True))
    return "\n".join([f"Date{separator}Close", *rows])


def dated(cells):
    return "\n".join(["Date\tClose", *map("{}\t{}".format, cells, CLOSES)])
