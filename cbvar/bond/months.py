"""Counting in calendar months."""

import calendar
import datetime as dt


def add_months(day: dt.date, months: int) -> dt.date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return dt.date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def months_between(start: dt.date, end: dt.date) -> int:
    """By the calendar's pages, whatever the days."""
    return (end.year - start.year) * 12 + end.month - start.month
