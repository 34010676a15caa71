"""Native Excel charts. Their points lie on a hidden sheet, which does not print."""

import contextlib
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from cbvar.case.case import FIELDS
from cbvar.charts import style
from cbvar.charts.curve import curve_chart
from cbvar.decision.curves import curve, target_of
from cbvar.decision.decide import Decision
from cbvar.decision.distribution import distribution
from cbvar.decision.fan import fan
from cbvar.decision.history import history
from cbvar.errors import InputError
from cbvar.formatting import exact, money
from cbvar.reports.workbook.cells import INK, QUIET, RULE, WHOLE, Book, Look, Sheet, money_format
from cbvar.solver.inputs import Floats
from cbvar.words import reports as words
from cbvar.words.case import SERIES_NAMES
from cbvar.words.distribution import labels

_MOST_POINTS = 400
_SMALL = {"size": 8, "color": QUIET, "bold": False}
_DAY_ZERO = np.datetime64("1899-12-30")
_ROW_PIXELS = 20
# XlsxWriter leaves out a rotation of 0, and labels then slant. It rounds this one down to 0.
_LEVEL = 0.1


class Charts:
    """Each chart fills `rows` rows of the page, from `column` over half its width."""

    def __init__(self, book: Book, page: Sheet, decision: Decision) -> None:
        self.book, self.page, self.decision = book, page, decision
        self.data, self.column = book.sheet("Chart data"), 0
        self.data.raw.hide()

    def curve(self, row: int, column: int, rows: int, places: dict[str, int]) -> None:
        """`places` has the row of each named cell, so that a dot can follow the sheet."""
        case, found = self.decision.case, curve(self.decision)
        along = target_of(case.settings.problem)
        low, high = curve_chart(self.decision).layout.xaxis.range
        chart = self._scatter()
        for name, values in found.series.items():
            x, y = _outline(found.x, values, found.steps, low, high)
            dash = "dash" if name == "risk" else "solid"
            self._line(chart, SERIES_NAMES[name], x, y, style.SERIES_COLOURS[name], dash)
        here = places["alpha" if along == "alpha" else "required_multiple"]
        dotted = [name for name in found.series if name in places]
        for name in dotted if self.decision.solution.feasible else ():
            fill = {"color": style.SERIES_COLOURS[name]}
            chart.add_series(
                {
                    "name": SERIES_NAMES[name],
                    "categories": [self.page.name, here, 2, here, 2],
                    "values": [self.page.name, places[name], 2, places[name], 2],
                    "marker": {"type": "circle", "size": 7, "fill": fill, "border": fill},
                    "line": {"none": True},
                }
            )
        form = "0%" if along == "alpha" else "0.00"
        chart.set_x_axis(_axis(FIELDS[along].label, form, min=low, max=high))
        chart.set_y_axis(_axis("", "0%", grid=True, min=0, max=1, major_unit=0.25))
        unlisted = range(len(found.series), len(chart.series))
        self._place(chart, words.curve_title(case), row, column, rows, unlisted)

    def prices(self, row: int, column: int, rows: int) -> None:
        case, chart = self.decision.case, self._scatter()
        closes = history(case).iloc[-max(5 * case.settings.per_year, case.settings.window) :]
        closes = closes.iloc[:: -math.ceil(len(closes) / (4 * _MOST_POINTS))].iloc[::-1]
        days, price = _serials(closes.index), case.bond.conversion_price
        first, last, ahead = days[0], days[-1], None
        self._line(chart, "Close", days, closes.to_numpy(), style.SHARE_PRICE, width=1.25)
        with contextlib.suppress(InputError):
            ahead = fan(case)
        if ahead is not None:
            days, last = _serials(ahead.index), _serials(ahead.index)[-1]
            for level, dash in ((0.5, "solid"), (0.05, "square_dot"), (0.95, "square_dot")):
                values = ahead[level].to_numpy()
                self._line(chart, "Median and 90% range", days, values, style.FORWARD, dash, 1.25)
        name = f"Conversion price {exact(float(f'{price:.9g}'))}"
        self._line(chart, name, [first, last], [price] * 2, style.CONVERTING, "dash", 1.25)
        chart.set_x_axis(_calendar(first, last))
        form = WHOLE if closes.max() >= 10 else money_format(closes.max())
        chart.set_y_axis(_axis(case.prices.currency and f"({case.prices.currency})", form, True))
        self._place(chart, words.PRICES_TITLE, row, column, rows, () if ahead is None else (2, 3))

    def payoffs(self, row: int, column: int, rows: int) -> None:
        if (found := distribution(self.decision)) is None:
            return
        names, chart = (
            labels(self.decision, found),
            self.book.raw.add_chart({"type": "column", "subtype": "stacked"}),
        )
        # Every bar from the lowest to the highest, as the axis only counts categories.
        starts = np.array([*found.shortfalls.starts, *found.rest.starts])
        first = starts.min() - found.width
        edges = first + found.width * np.arange(round((starts.max() - first) / found.width) + 2)
        categories = self._store(edges + found.width / 2)
        for bars, name, colour in (
            (found.shortfalls, f"{names.shortfalls}, under {money(found.floor)}", style.SHORTFALL),
            (found.rest, names.rest, style.CONVERTING),
        ):
            counts = np.zeros(edges.size)
            counts[np.rint((np.array(bars.starts) - first) / found.width).astype(int)] = bars.counts
            series = {"name": name, "categories": categories, "values": self._store(counts)}
            chart.add_series(series | {"fill": {"color": colour}, "gap": 12})
        form = WHOLE if found.width >= 1 else money_format(found.certain)
        axis = _axis(names.title, form, interval_unit=math.ceil(edges.size / 5))
        # LibreOffice ignores the interval, and would stack each level label's digits.
        chart.set_x_axis(axis | {"major_tick_mark": "none", "num_font": _SMALL | {"rotation": -45}})
        chart.set_y_axis(_axis("Scenarios", "General", grid=True))
        self._place(chart, words.PAYOFFS_TITLE, row, column, rows)

    def _scatter(self) -> Any:
        return self.book.raw.add_chart({"type": "scatter", "subtype": "straight"})

    def _store(self, values: Iterable[float]) -> list[Any]:
        """Write a column of points, and give its range. An infeasible one stays blank."""
        cells = [None if math.isnan(each) else float(each) for each in values]
        self.data.raw.write_column(0, self.column, cells)
        self.column += 1
        return [self.data.name, 0, self.column - 1, len(cells) - 1, self.column - 1]

    def _line(
        self,
        chart: Any,
        name: str,
        x: Any,
        y: Any,
        colour: str,
        dash: str = "solid",
        width: float = 2,
    ) -> None:
        line = {"color": colour, "width": width, "dash_type": dash}
        points = {"categories": self._store(x), "values": self._store(y)}
        chart.add_series({"name": name, "line": line} | points)

    def _place(
        self, chart: Any, title: str, row: int, column: int, rows: int, unlisted: Iterable[int] = ()
    ) -> None:
        widths = self.page.widths[3:] if column else self.page.widths[:3]
        gap = 10 if column else 0
        chart.set_title({"name": title, "name_font": {"size": 10, "bold": True, "color": INK}})
        chart.set_legend({"position": "bottom", "font": _SMALL, "delete_series": list(unlisted)})
        chart.set_chartarea({"border": {"none": True}})
        width = sum(7 * each + 5 for each in widths) - gap - 2
        chart.set_size({"width": width, "height": rows * _ROW_PIXELS - 2})
        self.page.raw.insert_chart(row, column, chart, {"x_offset": gap, "description": title})


def _axis(title: str, form: str, grid: bool = False, **more: Any) -> Look:
    return {
        "name": title,
        "name_font": _SMALL,
        "num_font": _SMALL | {"rotation": _LEVEL},
        "num_format": form,
        "line": {"none": True} if grid else {"color": QUIET},
        "major_gridlines": {"visible": grid, "line": {"color": RULE, "width": 0.5}},
    } | more


def _serials(dates: Any) -> Floats:
    return np.asarray(np.asarray(pd.DatetimeIndex(dates), "M8[D]") - _DAY_ZERO, np.float64)


def _calendar(first: float, last: float) -> Look:
    """Ticks run on from the axis's start, so a long one starts with a year."""
    years = (last - first) / 365.25
    if years < 2:
        step = max(math.ceil((last - first) / 3), 1)
        return _axis("", "yyyy-mm-dd", min=first, max=first + 3.3 * step, major_unit=step)
    start = (_DAY_ZERO + np.timedelta64(int(first), "D")).astype("M8[Y]")
    step = math.ceil((years + 1) / 7)
    return _axis("", "yyyy", min=_serials([start])[0] + 1, max=last, major_unit=365.25 * step)


def _outline(x: Floats, y: Floats, steps: bool, low: float, high: float) -> tuple[Floats, Floats]:
    """A curve's corners from `low` to `high`. Excel draws no steps, so each gets both its ends."""
    inside = x[(low < x) & (x < high)]
    if inside.size > _MOST_POINTS:
        inside, steps = np.linspace(low, high, _MOST_POINTS)[1:-1], False
    across = np.concatenate([[low], inside, [high]])
    if not steps:
        return across, np.interp(across, x, y)
    levels = y[x.searchsorted(across, "right") - 1]
    return across.repeat(2)[1:], levels.repeat(2)[:-1]
