"""The time of each row in UTC, from one column, from a date and a time, or from year, month, day and hour."""

import datetime
import re
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...files.cells import TEXT
from ...files.dates import compose, parse_dates
from ...files.numbers import is_number
from ...files.tables import Table, plain_name, split_unit
from .formats import DWD_10_MINUTES, Format
from .headings import places_named
from .options import ReadOptions, time_zone_named

_ZONE = re.compile(r"(?<![a-z])(?:(?:utc|gmt)(?: ?[-+]\d\d?(?::?\d\d)?)?|cet|mez|local)(?![a-z])", re.IGNORECASE)
_STAMPS = ("validtime", "datetime", "timestamp", "messdatum", "zeitstempel", "datumzeit", "datumuhrzeit")
_DAYS = ("date", "datum", "yyyymmdd", "dato", "fecha")
_CLOCKS = ("time", "uhrzeit", "zeit", "tijd", "tid", "hora", "heure", "hhmm")
_HOURS = ("hour", "hh", "hr", "h", "stunde", "uur")
_MINUTES = ("minute", "min", "mn", "mm")
_YEAR_MONTH_DAY = (("year", "yyyy", "yy", "yr", "jahr"), ("month", "mm", "mo", "monat"), ("day", "dd", "dy", "tag"))
_DWD_UTC_SINCE = np.datetime64("2000-01-01T00:00:00")


def find_time(headings: list[str], first_row: list[str], options: ReadOptions) -> dict[str, int]:
    """The places of the columns that make a row's time, by their role; empty if there are none."""
    names = [plain_name(_ZONE.sub("", split_unit(heading)[0])) for heading in headings]

    def place(aliases: tuple[str, ...], after: int = -1) -> int | None:
        return next((i for alias in aliases for i, name in enumerate(names) if name == alias and i > after), None)

    def sample(place: int) -> str:
        return first_row[place] if place < len(first_row) else ""

    def with_hour(roles: dict[str, int], hour: int | None) -> dict[str, int]:
        if hour is None:
            return roles
        if not is_number(sample(hour)) or names[hour] == "hhmm":
            return roles | {"clock": hour}
        minute = place(_MINUTES, after=hour)
        return roles | {"hour": hour} | ({} if minute is None else {"minute": minute})

    if named := places_named(headings, options.time_column):
        return with_hour({"date": named[0]}, named[1] if len(named) == 2 else None)
    if (stamp := place(_STAMPS)) is not None:
        return {"date": stamp}
    day, clock = place(_DAYS), place(_CLOCKS)
    if clock is not None and _is_date(sample(clock)):
        return {"date": clock}
    hour = place(_HOURS) if clock is None else clock
    if day is not None:
        return with_hour({"date": day}, None if ":" in sample(day) else hour)
    parts = {role: place(aliases) for role, aliases in zip(("year", "month", "day"), _YEAR_MONTH_DAY, strict=True)}
    if None not in parts.values():
        return with_hour({role: found for role, found in parts.items() if found is not None}, hour)
    dated = (i for i in range(min(len(headings), 30)) if not is_number(sample(i)) and _is_date(sample(i)))
    if (day := next(dated, None)) is not None:
        return with_hour({"date": day}, None if ":" in sample(day) else hour)
    return {} if clock is None else {"date": clock}


def _is_date(cell: str) -> bool:
    dates = parse_dates(np.array([cell], TEXT))
    return bool(dates.undecided[0] or not np.isnat(dates.time[0]))


def read_times(
    table: Table, form: Format, options: ReadOptions, file_offset_s: float | None = None
) -> tuple[np.ndarray, str]:
    """Return each row's time in UTC, NaT where it has none, and how the time zone was known."""
    time, offset_s = _wall_clock(table, options)
    # A footer or a torn line is dropped and counted. More than that is a column that we have misunderstood.
    if (bad := np.isnat(time)).sum() > max(2, len(time) // 20) or bad.all():
        role = "date" if "date" in table else "year"
        first = table.problems(role, np.arange(len(bad)) == bad.argmax(), "gives no date and time")[0]
        raise InputError(
            f"{table.name}, {first}, and {bad.sum():,} of {len(bad):,} rows have none. "
            "Write times as 2026-09-30 14:00, or see --time-column and --date-order"
        )
    stated = ~np.isnan(offset_s)
    with_offset = time - np.nan_to_num(offset_s).astype(np.int64)
    if stated[~bad].all():
        return with_offset, "stated with each time"
    in_heading = _ZONE.search(" ".join(table.headings[role] for role in ("date", "clock", "hour") if role in table))
    zone: datetime.tzinfo = datetime.UTC
    if file_offset_s is not None:
        zone, source = datetime.timezone(datetime.timedelta(seconds=file_offset_s)), "the file"
    elif form is DWD_10_MINUTES and (time < _DWD_UTC_SINCE).any():
        return np.where(time < _DWD_UTC_SINCE, time - 3600, time), "UTC+01:00 before 2000, then UTC (the DWD format)"
    elif in_heading and in_heading[0].lower().startswith(("utc", "gmt")):
        zone, source = time_zone_named(in_heading[0]), "the file"
    elif form.is_utc:
        source = f"the {form.name} format"
    elif options.time_zone is not None:
        zone, source = time_zone_named(options.time_zone), "--time-zone"
    elif in_heading:  # CET is written both for UTC+1 all year and for the clock with summer time
        raise InputError(
            f"{table.name}: the times are headed {in_heading[0]!r}; give --time-zone, such as Europe/Berlin "
            "for a clock with summer time or UTC+1 for one without"
        )
    else:
        source = "assumed"
    return np.where(stated, with_offset, _to_utc(time, zone)), f"{zone} ({source})"


def _wall_clock(table: Table, options: ReadOptions) -> tuple[np.ndarray, np.ndarray]:
    def whole(role: str, highest: int) -> np.ndarray:
        values = table.numbers(role, problems=[]) if role in table else np.zeros(len(table))
        return np.where((values >= 0) & (values <= highest) & (values % 1 == 0), values, np.nan)

    offset_s = np.full(len(table), np.nan)
    if "date" in table:
        dates = table.timestamps("date", options.date_order)
        time, offset_s = dates.time, dates.utc_offset_s
        time[dates.month_only] = np.datetime64("NaT")
    else:
        year = whole("year", 9999)
        year += np.where(year < 50, 2000, np.where(year < 100, 1900, 0))
        time = compose(year, whole("month", 12), whole("day", 31), np.zeros(len(table)))
    if "clock" in table:
        cells = table.cells["clock"]
        cells = np.where(np.strings.isdigit(cells), np.strings.zfill(cells, 4), cells)  # 930 is 09:30
        clock = replace(table, cells={"clock": np.strings.add("1970-01-01 ", cells)}).timestamps("clock")
        return time + (clock.time - np.datetime64(0, "s")), clock.utc_offset_s
    if "hour" in table:
        hour = whole("hour", 2400)
        is_hhmm = np.count_nonzero(hour >= 100) > len(hour) / 2
        hour, minute = np.divmod(hour, 100) if is_hhmm else (hour, whole("minute", 59))
        time = time + np.where((hour <= 24) & (minute < 60), hour * 3600 + minute * 60, np.nan).astype("m8[s]")
    return time, offset_s


def _to_utc(time: np.ndarray, zone: datetime.tzinfo) -> np.ndarray:
    """In the hour that autumn repeats, a time's first appearance is summer time. The hour that spring skips is NaT."""
    if (fixed := zone.utcoffset(None)) is not None:
        return time - int(fixed.total_seconds())
    import pandas as pd  # slow to import, and only summer time needs it

    index = pd.DatetimeIndex(time)
    known = time[~np.isnat(time)]
    is_summer = ~index.duplicated(keep="first" if known[0] <= known[-1] else "last")
    local = index.tz_localize(zone, ambiguous=is_summer, nonexistent="NaT")
    return local.tz_convert(None).to_numpy().astype("M8[s]")
