"""A column of dates. Day-or-month is decided once, for the whole column."""

import collections
import datetime as dt
import itertools
import re
import zoneinfo
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from cbvar.errors import AmbiguityError, InputError, quote
from cbvar.fields import EARLIEST_DATE, LATEST_DATE
from cbvar.prices.reader.cells import Cells
from cbvar.prices.reader.date_forms import Stamp, read_stamp
from cbvar.prices.reader.options import DATE_ORDERS, Findings, ReadOptions

Moments = NDArray[np.datetime64]
DateKind = Literal["written", "digits", "serial", "unix"]

_ISO = r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?)?"
_SIX_DIGITS = re.compile(r"\d\d[0-3]\d[0-3]\d|(19|20)\d\d[01]\d", re.ASCII)
_SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?", re.ASCII)
_UNIX = re.compile(r"\d{8,19}(\.\d+)?", re.ASCII)
_EXCEL_EPOCH = 25_569  # The serial of 1970-01-01.
_DAY = 86_400
_EASTERN_ZONES = (
    *("Asia/Seoul", "Asia/Tokyo", "Asia/Shanghai", "Asia/Kolkata"),
    *("Australia/Sydney", "Europe/Berlin", "Europe/London"),
    *("Europe/Athens", "Europe/Moscow", "Asia/Bangkok", "Pacific/Auckland"),
)


def date_kind(cell: str) -> DateKind | None:
    """How the cell would be a date. A price or a volume can pass for any kind but the first."""
    if read_stamp(cell):
        return "written"
    if _SIX_DIGITS.fullmatch(cell):
        return "digits"
    return "serial" if _SERIAL.fullmatch(cell) else "unix" if _UNIX.fullmatch(cell) else None


def parse_dates(cells: Cells, kind: DateKind, options: ReadOptions, findings: Findings) -> Moments:
    """Local dates and times, NaT where a cell is no date."""
    if kind == "digits":
        cells, kind = Cells(_parted(cells.texts) or cells.texts), "written"
    elif kind == "unix" and (parted := _parted(cells.texts)):
        cells, kind = Cells(parted), "written"
    utc = kind == "unix"
    if kind == "written":
        moments = cells.all_as(pa.timestamp("ms"))
        if moments is None:
            moments, utc = _written(cells.texts, options.date_order, findings)
    else:
        moments = _counted(cells.texts, kind)
        findings.facts.append(f"Dates are {'Unix times' if utc else 'Excel serial numbers'}.")
    if utc or options.timezone:
        moments = _local(moments, utc, options.timezone, findings)
    days = moments.astype("M8[D]")
    moments[(days < np.datetime64(EARLIEST_DATE)) | (days > np.datetime64(LATEST_DATE))] = None
    return moments


def _parted(cells: list[str]) -> list[str] | None:
    """202403, 240313 and 13032024 with their parts parted, if that is what the numbers are."""
    numbers = [cell for cell in cells if cell.isdecimal()]
    for pattern, parts in (
        (r"((?:19|20)\d\d)(0[1-9]|1[0-2])", r"\1-\2"),
        (r"(\d\d)(\d\d)(\d\d)", r"\1/\2/\3"),
        (r"([0-3]?\d)([0-3]\d)((?:19|20)\d\d)", r"\1/\2/\3"),
    ):
        if numbers and all(re.fullmatch(pattern, number) for number in numbers):
            return [re.sub(f"^{pattern}$", parts, cell) for cell in cells]
    return None


def _counted(cells: Sequence[str], kind: DateKind) -> Moments:
    form = _SERIAL if kind == "serial" else _UNIX
    counts = np.array([float(c.replace(",", ".")) if form.fullmatch(c) else np.nan for c in cells])
    if kind == "serial":
        seconds = (counts - _EXCEL_EPOCH) * _DAY
    else:
        typical = np.nanmedian(counts) if np.isfinite(counts).any() else 0
        seconds = counts / next(unit for unit in (1, 1e3, 1e6, 1e9, 1e12) if typical / unit < 8e9)
    return np.where(np.abs(seconds) < 8e9, np.round(seconds * 1000), np.nan).astype("M8[ms]")


def _written(cells: Sequence[str], order: str | None, findings: Findings) -> tuple[Moments, bool]:
    column = pd.Series(cells, dtype="str")
    iso = column.str.fullmatch(_ISO).to_numpy(dtype=bool)
    moments = np.full(len(cells), "NaT", dtype="M8[ms]")
    moments[iso] = pd.to_datetime(column[iso], format="ISO8601", errors="coerce").to_numpy()
    others = list(itertools.compress(cells, ~iso))
    stamps = {cell: stamp for cell in dict.fromkeys(others) if (stamp := read_stamp(cell))}
    stamps = _with_months_settled(stamps, int(iso.sum()), bool(order), findings)
    if open_ones := {cell: stamp for cell, stamp in stamps.items() if "any" not in stamp.readings}:
        if order is None:
            order = _decide_order(open_ones)
            _check_not_swapped(moments[iso], [s.readings.get(order) for s in open_ones.values()])
        findings.facts.append(f"Dates are read as {DATE_ORDERS[order]}.")
    epoch = dt.date(1970, 1, 1)
    milliseconds = {
        cell: round(((day - epoch).days * _DAY + min(stamp.seconds, _DAY - 0.001)) * 1000)
        for cell, stamp in stamps.items()
        if (day := stamp.readings.get("any") or stamp.readings.get(order or ""))
    }
    moments[~iso] = np.array([milliseconds.get(cell, np.nan) for cell in others]).astype("M8[ms]")
    return moments, bool(stamps) and all(stamp.utc for stamp in stamps.values())


def _with_months_settled(
    stamps: dict[str, Stamp], iso_dates: int, trusted: bool, findings: Findings
) -> dict[str, Stamp]:
    """Jan-24 is a month where Feb-24 follows it, and a day of no year where Jan-25 does."""
    months = {cell: s.readings["my"] for cell, s in stamps.items() if "my" in s.readings}
    if not months:
        return stamps
    full = {cell: stamp for cell, stamp in stamps.items() if cell not in months}
    if len(full) + iso_dates > len(months):
        return full
    example = quote(next(iter(months)))
    if not (trusted or _is_history(list(months.values()))):
        raise InputError(
            f"Dates such as {example} seem to have no year. If their number is the year, give "
            "--date-order mdy."
        )
    findings.facts.append(f"Dates such as {example} are read as a month and a year.")
    return full | {cell: Stamp({"any": day}) for cell, day in months.items()}


def _check_not_swapped(converted: Moments, left: list[dt.date | None]) -> None:
    """A spreadsheet that expects the other order converts only days up to the 12th, wrongly."""
    days = pd.DatetimeIndex(converted).dropna().date.tolist()
    rest = list(filter(None, left))
    if days and rest and max(day.day for day in days) <= 12 < min(day.day for day in rest):
        swapped = [dt.date(day.year, day.day, day.month) for day in days]
        as_read, mended = ({(d.year, d.month) for d in each + rest} for each in (days, swapped))
        if len(mended) < len(as_read):
            wrong = next(day for day, other in zip(days, swapped, strict=True) if day != other)
            raise InputError(
                f"A spreadsheet seems to have swapped day and month in dates such as {wrong}. "
                "Use the original file, or give --date-order to take them as they stand."
            )


def _decide_order(stamps: dict[str, Stamp]) -> str:
    fits = collections.Counter(order for stamp in stamps.values() for order in stamp.readings)
    best = [order for order in DATE_ORDERS if fits[order] == max(fits.values())]
    if misfit := next((c for c, stamp in stamps.items() if best[0] not in stamp.readings), None):
        rival = next(iter(stamps[misfit].readings))
        other = next(cell for cell, stamp in stamps.items() if rival not in stamp.readings)
        if {best[0], rival} == {"dmy", "mdy"}:
            cause = f"The dates mix two orders: {quote(other)} and {quote(misfit)}."
            raise AmbiguityError(cause, "date_order", DATE_ORDERS)
    readings = {
        order: [stamp.readings[order] for stamp in stamps.values() if order in stamp.readings]
        for order in best
    }
    if "ymd" in best and len(best) > 1:
        # Taking the day for the year scatters a price history over decades.
        close_knit = [order for order in best if _is_history(readings[order])]
        if close_knit == ["ymd"] and not _could_be_yearly(readings["ymd"]):
            return "ymd"
        if close_knit and "ymd" not in close_knit:
            del readings["ymd"]
    first, *rest = readings
    for cell, stamp in stamps.items():
        if any(stamp.readings.get(order) != stamp.readings.get(first) for order in rest):
            choices = {
                order: f"{DATE_ORDERS[order]}: {min(days)} to {max(days)}"
                for order, days in readings.items()
            }
            cause = f"Nothing in the file says which part of {quote(cell)} is the day."
            raise AmbiguityError(cause, "date_order", choices)
    return first


def _could_be_yearly(days: list[dt.date]) -> bool:
    """Days of one month could be one day of several years, unless they skip just a weekend."""
    has_gap = (max(days) - min(days)).days >= len(set(days))
    skips_weekend = has_gap and all(day.weekday() < 5 for day in days)
    return len({day.month for day in days}) == 1 and not skips_weekend


def _is_history(days: list[dt.date]) -> bool:
    steps = np.abs(np.diff([day.toordinal() for day in days]))
    return bool(steps.size and np.median(steps) < 200)


def _local(moments: Moments, utc: bool, zone: str | None, findings: Findings) -> Moments:
    if zone:
        try:
            exchange = zoneinfo.ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise InputError(f"{quote(zone)} is not a time zone, such as Asia/Seoul.") from None
        if not utc:
            findings.facts.append("The dates are local already, so the time zone is not used.")
            return moments
        findings.facts.append(f"Times are converted from UTC to {zone}.")
        local = pd.DatetimeIndex(moments, tz="UTC").tz_convert(exchange).tz_localize(None)
        return local.to_numpy(copy=True)
    if cause := _doubt_about_days(pd.DatetimeIndex(moments, tz="UTC").dropna()):
        zones = ("UTC", "America/New_York", *_EASTERN_ZONES)
        raise AmbiguityError(cause, "timezone", {zone: zone for zone in zones})
    findings.facts.append("Times are in UTC; if the exchange's day differs, give its time zone.")
    return moments


def _doubt_about_days(times: pd.DatetimeIndex) -> str | None:
    """East of Greenwich a trading day starts on the UTC evening before, Monday's on a Sunday."""
    evenings = times[times.hour >= 11]
    saturdays, sundays = (times.day_of_week == 5).any(), (evenings.day_of_week == 6).any()
    if sundays and not saturdays:
        return "Its UTC times fall on Sunday evenings, so their dates are not the exchange's."
    late = evenings[evenings.hour >= 22]
    if len(evenings) == len(times) and any(
        times[:400].tz_convert(zone).is_normalized for zone in _EASTERN_ZONES
    ):
        late = times
    elif saturdays:
        return None
    # Friday evening is no eastern trading day's start.
    if late.empty or ((late.day_of_week == 4).any() and not (saturdays or sundays)):
        return None
    return f"At {late[0]:%H:%M} UTC it is the next day at some exchanges, but not at others."
