"""The ways in which one date or time is written."""

import calendar
import datetime as dt
import functools
import re
import unicodedata
from typing import NamedTuple

from cbvar.fields import EARLIEST_DATE, LATEST_DATE
from cbvar.prices.reader.months import MONTHS
from cbvar.prices.reader.vocabulary import fold

_WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|lun|mer|jeu|ven|mie|jue|vie|mardi|martes)[a-z]*"
    r"\.?,? |^(mo|di|mi|do|fr|sa|so)\.?,? | ?\((\D{1,3})\)| [월화수목금토일]요일| ?星期."
    r"|,[一二三四五]$|^[a-z]{2,3}\.?,? (?=\d+[-/.]\d+[-/.])| (mon|tue|wed|thu|fri|sat|sun)[a-z]*$"
)
_TIME = re.compile(
    r"(?:^|[t ,_;]+| - )(?P<korean>오전|오후|上午|下午)? ?(?P<hour>\d{1,2}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?P<zone>[a-z]+/[a-z_/]+|[a-z]{1,5})? ?(?P<offset>[-+]\d\d?(?::?\d\d)?)?(?=$| \d{4}$)"
)
# The two commonest cells, which need none of the patterns below.
_AMOUNT = re.compile(r"\$?\d{1,7}([.,]\d{3})*([.,]\d+)?")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_CJK = re.compile(r"(令和|平成|民國)?(\d{1,4}) ?[년年] ?(\d{1,2}) ?[월月](?: ?(\d{1,2}) ?[일日]?)?")
_ERAS = {"令和": 2018, "平成": 1988, "民國": 1911, None: 0}
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+|[t ;_]?(\d{4}(?:\d\d)?))?")
_YEAR_MONTH = re.compile(
    r"(?P<year>\d{4})[-/m](?P<month>\d\d)|(?P<month2>\d\d?)[-/](?P<year2>\d{4})"
)
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er|º|o)\b|\b(del?|of)\b|(?<=\d) ?(г|года|р|r)\.?$")


class Stamp(NamedTuple):
    """A date's readings by order, or under "any" where its form settles that, and its time.

    Jan-24 is under "my", since its number could be a day too.
    """

    readings: dict[str, dt.date]
    seconds: float = 0.0
    utc: bool = False


def read_stamp(cell: str) -> Stamp | None:
    return _stamp(cell) if 6 <= len(cell) <= 80 and not _AMOUNT.fullmatch(cell) else None


@functools.lru_cache(maxsize=4096)  # Each step of finding a table looks at the same cells.
def _stamp(cell: str) -> Stamp | None:
    if _ISO_DAY.fullmatch(cell):
        day = _date(cell[:4], cell[5:7], cell[8:])
        return Stamp({"any": day}) if day else None
    text = cell.lower() if cell.isascii() else fold(unicodedata.normalize("NFKC", cell))
    text = text.strip("'\"= ").replace("–", "-")
    seconds, utc = 0.0, False
    text = _with_colons(text) if len(text) > 10 else text
    if ":" in text and (time := _TIME.search(text)):
        text, seconds = text[: time.start()] + text[time.end() :], _seconds(time)
        offset = (time["offset"] or "").strip("+-0:")
        utc = not offset and bool(time["offset"] or time["zone"] in ("z", "utc", "gmt"))
    if compact := _COMPACT.fullmatch(text):
        text, seconds = "-".join(compact.group(1, 2, 3)), seconds or read_time(compact[4] or "")
    readings = _readings(text)
    return Stamp(readings, seconds, utc) if readings else None


def _with_colons(text: str) -> str:
    """17.30.00 after a date, and 17h30, as times; without a zone's long name in brackets."""
    text = re.sub(r"(?<=\d{4} )(\d\d?)\.(\d\d)\.(\d\d)$", r"\1:\2:\3", text)
    return re.sub(r"(?<=\d)h(?=\d\d$)", ":", re.sub(r" \([a-z ]{8,}\)$", "", text))


def read_time(cell: str) -> float:
    """Seconds into the day, from 15:30, 3:30 PM, 1530, 153000 or 0.6458; else 0."""
    if time := _TIME.search(_with_colons(cell.lower())):
        return _seconds(time)
    if re.fullmatch(r"0\.\d+", cell):
        return float(cell) * 86_400
    if cell.isdecimal() and len(cell) <= 6:
        digits = cell.zfill(6) if len(cell) > 4 else cell.zfill(4) + "00"
        return int(digits[:2]) * 3600 + int(digits[2:4]) * 60 + int(digits[4:])
    return 0.0


def _seconds(time: re.Match[str]) -> float:
    hour = int(time["hour"])
    if half := time["half"] or time["korean"]:
        hour = hour % 12 + (12 if half[0] == "p" or half in ("오후", "下午") else 0)
    return hour * 3600 + int(time["minute"]) * 60 + float((time["second"] or "0").replace(",", "."))


@functools.lru_cache(maxsize=16)  # Intraday rows repeat their date.
def _readings(text: str) -> dict[str, dt.date]:
    text = _WEEKDAY.sub("", text).strip()
    forms: dict[str, tuple[str, str | int, str | None]]
    if numeric := _NUMERIC.fullmatch(text):
        first, middle, last = numeric.group(1, 3, 4)
        if len(first) == 3 and numeric[2] == "/" and first[0] == "1":  # Taiwan counts from 1912.
            first = str(int(first) + _ERAS["民國"])
        forms = {"any" if len(first) == 4 else "ymd": (first, middle, last)}
        forms |= {"dmy": (last, middle, first), "mdy": (last, first, middle)}
    elif cjk := _CJK.fullmatch(text):
        year = str(int(cjk[2]) + _ERAS[cjk[1]]) if cjk[1] else cjk[2]
        forms = {"any": (year, cjk[3], cjk[4])}
    elif short := _YEAR_MONTH.fullmatch(text):
        forms = {"any": (short["year"] or short["year2"], short["month"] or short["month2"], None)}
    else:
        forms = _named_month_forms(text)
    return {order: day for order, parts in forms.items() if (day := _date(*parts))}


def _named_month_forms(text: str) -> dict[str, tuple[str, str | int, str | None]]:
    parts = re.findall(r"\d+|[^\W\d_]+", _FILLER.sub(" ", text))
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if len(words) != 1 or not (month := MONTHS.get(words[0])):
        return {}
    if len(numbers) == 1:
        is_year = len(numbers[0]) == 4 or re.search(r"['’]\d", text)
        return {"any" if is_year else "my": (numbers[0], month, None)}
    if len(numbers) != 2:
        return {}
    first, last = numbers
    if len(first) == 4:
        return {"any": (first, month, last)}
    if len(last) == 4 or parts[0] == words[0]:
        return {"any": (last, month, first)}
    return {"dmy": (last, month, first), "ymd": (first, month, last)}


def full_year(text: str) -> int:
    """A two-digit year is at most next year."""
    year = int(text)
    if len(text) == 2:
        year += 2000 if 2000 + year <= dt.date.today().year + 1 else 1900
    return year


def _date(year_text: str, month: str | int, day: str | None) -> dt.date | None:
    """A date with no day is its month's last."""
    if len(year_text) not in (2, 4) or len(day or "") > 2:
        return None
    year = full_year(year_text)
    try:
        last = calendar.monthrange(year, int(month))[1] if day is None else int(day)
        date = dt.date(year, int(month), last)
    except ValueError:
        return None
    return date if EARLIEST_DATE <= date <= LATEST_DATE else None
