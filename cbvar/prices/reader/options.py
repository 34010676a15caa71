"""What a user can tell the reader, and what the reader tells the user."""

from dataclasses import dataclass, field

from cbvar.errors import InputError, quote

DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
DECIMAL_MARKS = {"point": "1,234.5", "comma": "1.234,5"}
DUPLICATE_RULES = {"first": "keep the first in the file", "last": "keep the last in the file"}
FIXED_CHOICES = {"date_order": DATE_ORDERS, "decimal": DECIMAL_MARKS, "duplicates": DUPLICATE_RULES}


def _option(label: str, help: str) -> str | None:
    return field(default=None, metadata={"label": label, "help": help})


@dataclass(frozen=True)
class ReadOptions:
    select: str | None = _option("Stock", "The stock, column or sheet, where there are several.")
    sheet: str | None = _option("Sheet", "The sheet of a workbook.")
    column: str | None = _option("Close column", "The header of the closes.")
    date_column: str | None = _option("Date column", "The header of the dates.")
    date_order: str | None = _option("Date order", "The order of 01/02/03: dmy, mdy or ymd.")
    decimal: str | None = _option("Decimal mark", "The decimal mark: point or comma.")
    duplicates: str | None = _option("Repeated dates", "Which close of a date wins: first or last.")
    encoding: str | None = _option("Encoding", "The text's encoding, such as cp949.")
    timezone: str | None = _option("Time zone", "The zone for Unix and UTC times: Asia/Seoul.")

    def __post_init__(self) -> None:
        for name, choices in FIXED_CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {quote(value)}.")


@dataclass
class Findings:
    """Filled in as reading goes, so that a page can show how far it got and what else is there."""

    facts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)
    choices: dict[str, list[str]] = field(default_factory=dict)
