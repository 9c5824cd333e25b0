"""Dates and times as people write them. The order of day and month is proved by the column or given, never guessed."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..units import MONTH_NAMES
from .cells import TEXT, by_shape
from .numbers import MISSING

DATE_ORDERS = ("dmy", "mdy")

_OTHER_MONTH_NAMES = (  # German, Dutch, Danish and Norwegian, French, Spanish
    "januar januari janvier enero", "februar februari février febrero", "märz mrz maart mrt marts mars marzo",
    "avril abril", "mai mei maj mayo", "juni juin junio", "juli juillet julio", "augustus août agosto",
    "septembre septiembre", "oktober octobre octubre", "novembre noviembre", "dezember desember décembre diciembre",
)  # fmt: skip
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}

# These match shapes, in which every digit is 0. `a` and `b` are day and month in an order still to be decided.
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_CLOCK = (
    r"(?:(?:,?\s+(?:at\s+)?|[t_:-])(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<second>00)(?:[.,](?P<part>0{1,9}))?)?)?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>z|utc|gmt|ces?t|mes?z)?"
    r"\s*(?:(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_SPELLINGS = [
    re.compile(_WEEKDAY + spelling)
    for spelling in (
        r"(?P<year>0000)[-/. ]\s?(?P<month>00?)[-/. ]\s?(?P<day>00?)\.?" + _CLOCK,
        r"(?P<a>00?)(?P<mark>[-/.])\s?(?P<b>00?)[-/.]\s?(?P<year>0000|00)" + _CLOCK,
        r"(?P<a>00) (?P<b>00) (?P<year>0000)" + _CLOCK,
        r"(?P<year>0000)(?P<month>00)(?P<day>00)" + _CLOCK,
        r"(?P<year>0000)(?P<month>00)(?P<day>00)(?P<hour>00)(?:(?P<minute>00)(?P<second>00)?)?",
        rf"{_DAY}[-/ ]?{_NAME},?[-/ ]?(?P<year>0000|00)" + _CLOCK,
        rf"{_NAME}[-/ ]{_DAY},?[-/ ](?P<year>0000|00)" + _CLOCK,
        rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)" + _CLOCK,
        r"(?P<year>0000)[-/.m]?(?P<month>00)",
        r"(?P<year>0000)[-/](?P<month>0)",
        r"(?P<month>00?)[-/.](?P<year>0000)",
        rf"{_NAME},?[-/ ]?(?P<year>0000|00)",
        rf"(?P<year>0000)[-/ ]{_NAME}",
    )
]
_SPREADSHEET_DAYS = re.compile(r"00000(?:[.,]0{1,20})?")
_FORMATTED_STAMP = re.compile(r"(?:0{8}|0{10}|0{12})[.,]00?|0{1,3}(?:[., \u00a0]000){2,4}")  # 202403131500 as a number
_UNIX_TIME = re.compile(r"0{9,10}|0{13}")
_LAST_UNIX_S = 1_900_000_000  # from here on, ten digits are YYYYMMDDHH


class Dates(NamedTuple):
    time: np.ndarray  # datetime64[s] as the cell's own clock shows it; NaT where empty or bad
    utc_offset_s: np.ndarray  # NaN where the cell states none
    bad: np.ndarray  # neither a date nor empty
    month_only: np.ndarray  # such as 2026-09; its time is the month's first moment
    undecided: np.ndarray  # the order of day and month matters and is unknown; its time is NaT


def check_date_order(date_order: str | None) -> str | None:
    if date_order is not None and date_order.lower() not in DATE_ORDERS:
        raise InputError(f"--date-order must be dmy or mdy, not {date_order!r}")
    return date_order and date_order.lower()


def compose(year: np.ndarray, month: np.ndarray, day: np.ndarray, second_of_day: np.ndarray) -> np.ndarray:
    """Return datetime64[s] from whole numbers, NaT where they make no date from 1800 to 2200."""
    valid = (year >= 1800) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    valid &= (second_of_day >= 0) & (second_of_day <= 86_400)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    time = days.astype("M8[s]") + np.where(valid, second_of_day, 0).astype(np.int64)
    time[~valid | (days.astype("M8[M]") != months)] = np.datetime64("NaT")
    return time


def parse_dates(cells: np.ndarray, date_order: str | None = None) -> Dates:
    """Read a column. Without ``date_order``, a cell like 13/02/2024 settles it, unless another contradicts it."""
    date_order = check_date_order(date_order)
    day_first, month_first = np.full((2, len(cells)), "NaT", "M8[s]")
    offset_s = np.full(len(cells), np.nan)
    empty, month_only, year_may_lead = np.zeros((3, len(cells)), bool)
    for shape, rows in by_shape(cells):
        if shape.lower() in MISSING:
            empty[rows] = True
        elif _FORMATTED_STAMP.fullmatch(shape):
            stamps = [re.sub(r"[.,]00?$|\D(?=\d{3})", "", cell) for cell in cells[rows].tolist()]
            whole = parse_dates(np.array([stamp if stamp.isdigit() else "?" for stamp in stamps], TEXT))
            day_first[rows], month_first[rows], offset_s[rows] = whole.time, whole.time, whole.utc_offset_s
        elif _SPREADSHEET_DAYS.fullmatch(shape):
            days = np.strings.replace(cells[rows], ",", ".").astype(float)
            # Saved with five decimals, a time is up to half a second off.
            seconds = np.rint(days * 86_400).astype(np.int64)
            minutes = np.rint(days * 1440).astype(np.int64) * 60
            seconds = np.where(abs(seconds - minutes) <= 5, minutes, seconds)
            day_first[rows] = month_first[rows] = np.datetime64("1899-12-30", "s") + seconds
        else:
            if match := _match(shape):
                day_first[rows], month_first[rows], offset_s[rows] = _read(cells[rows], match)
                parts = match.groupdict()
                month_only[rows] = "day" not in parts and "a" not in parts
                year_may_lead[rows] = parts.get("mark") == "-" and len(parts["year"]) == 2
            if _UNIX_TIME.fullmatch(shape):
                seconds = cells[rows].astype(np.int64) // (1000 if len(shape) == 13 else 1)
                rows, seconds = rows[seconds < _LAST_UNIX_S], seconds[seconds < _LAST_UNIX_S]
                day_first[rows] = month_first[rows] = seconds.astype("M8[s]")
                offset_s[rows] = 0

    only_day_first = np.isnat(month_first) & ~np.isnat(day_first)
    only_month_first = np.isnat(day_first) & ~np.isnat(month_first)
    undecided = year_may_lead & (date_order is None)
    if date_order is None and only_day_first.any() != only_month_first.any():
        date_order = "dmy" if only_day_first.any() else "mdy"
    if date_order is None:
        undecided |= day_first.view(np.int64) != month_first.view(np.int64)
    time = month_first if date_order == "mdy" else day_first
    time[undecided] = np.datetime64("NaT")
    return Dates(time, offset_s, np.isnat(time) & ~empty & ~undecided, month_only & ~np.isnat(time), undecided)


def looks_like_date(cell: str) -> bool:
    """Whether a cell is spelled like a day or a moment. A number of under eight digits is not taken for one."""
    shape = re.sub("[0-9]", "0", cell[:80])
    parts = match.groupdict() if (match := _match(shape)) else {}
    has_day = "a" in parts or ("day" in parts and ("name" not in parts or _month_number(parts["name"]) > 0))
    return has_day or bool(_UNIX_TIME.fullmatch(shape))


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    if len(shape) > 64 or len(shape.lower()) != len(shape):
        return None
    return next(filter(None, (spelling.fullmatch(shape.lower()) for spelling in _SPELLINGS)), None)


def _month_number(name: str) -> int:
    """1 to 12 for a month's name or its start, otherwise 0."""
    months = [
        number
        for number, (english, others) in enumerate(zip(MONTH_NAMES, _OTHER_MONTH_NAMES, strict=True), 1)
        if any(known.startswith(name) for known in (english.lower(), *others.split()))
    ]
    return months[0] if len(months) == 1 else 0


def _read(cells: np.ndarray, match: re.Match[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray | float]:
    """Return cells of one shape read day first and month first, and their offset from UTC."""
    width = len(match.string)
    characters = cells.astype(f"U{width}").view(np.int32).reshape(-1, width)
    parts = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str, absent: int = 0) -> np.ndarray:
        if name not in parts:
            return np.full(len(cells), absent)
        start, end = match.span(name)
        return (characters[:, start:end] - ord("0")) @ 10 ** np.arange(end - start - 1, -1, -1)

    year, hour, minute, second = number("year"), number("hour"), number("minute"), number("second")
    if len(parts["year"]) == 2:
        year += np.where(year < 50, 2000, 1900)
    valid = (minute < 60) & (second <= 60)
    if "half" in parts:
        valid &= hour <= 12
        hour = hour % 12 + 12 * parts["half"].startswith("p")
    second += number("part") * 2 >= 10 ** len(parts.get("part", ""))
    clock = np.where(valid, hour * 3600 + minute * 60 + second, -1)
    offset_s: np.ndarray | float = _ZONE_HOURS.get(parts.get("zone", ""), np.nan) * 3600
    if "sign" in parts:
        offset_s = (number("zone_hour") * 3600 + number("zone_minute") * 60) * (-1 if parts["sign"] == "-" else 1)
        clock[abs(offset_s) > 14 * 3600] = -1
    if "a" in parts:
        return compose(year, number("b"), number("a"), clock), compose(year, number("a"), number("b"), clock), offset_s
    time = compose(year, number("month", _month_number(parts.get("name", "?"))), number("day", 1), clock)
    return time, time, offset_s
