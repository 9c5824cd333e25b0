"""The time of each row in UTC: the columns that make it, and the time zone, wherever the file states one."""

import datetime
import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from ...errors import InputError
from ...files.cells import TEXT, shown
from ...files.dates import compose, looks_like_date
from ...files.numbers import is_number
from ...files.tables import Table, plain_name
from .formats import Format
from .headings import base_name, places_named, words_of
from .options import ReadOptions, time_zone_named

# An abbreviation's hours east of UTC, and a clock that goes by that name for part of the year.
_ABBREVIATIONS = {
    "wet": (0, "Europe/Lisbon"), "west": (1, "Europe/Lisbon"), "bst": (1, "Europe/London"),
    "cet": (1, "Europe/Berlin"), "cest": (2, "Europe/Berlin"), "mez": (1, "Europe/Berlin"),
    "mesz": (2, "Europe/Berlin"), "eet": (2, "Europe/Athens"), "eest": (3, "Europe/Athens"),
    "est": (-5, "America/New_York"), "edt": (-4, "America/New_York"), "cdt": (-5, "America/Chicago"),
    "mst": (-7, "America/Denver"), "mdt": (-6, "America/Denver"), "pst": (-8, "America/Los_Angeles"),
    "pdt": (-7, "America/Los_Angeles"), "jst": (9, "Asia/Tokyo"), "kst": (9, "Asia/Seoul"),
    "aest": (10, "Australia/Sydney"), "aedt": (11, "Australia/Sydney"),
}  # fmt: skip
_OFFSET = r"[-+−] ?\d\d?(?::?\d\d|\.\d+)?"
_ALSO_WORDS = ("wet", "west", "est", "ist")  # zones only in capitals
_ZONE_NAMES = (
    r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)/[\w/+-]+"
    rf"|(?:utc|gmt)(?: ?{_OFFSET})?|(?<=[(\[ ])[-+]\d\d:\d\d|cst|lst|lt|local|lokal|lokalzeit|ortszeit"
    rf"|{'|'.join(name for name in _ABBREVIATIONS if name not in _ALSO_WORDS)}"
    rf"|(?-i:{'|'.join(_ALSO_WORDS).upper()}|[A-Z]{{1,2}}[SD]T(?=[)\]]))"
)
ZONE = re.compile(rf"(?<![a-z])(?:{_ZONE_NAMES})(?![a-z])", re.IGNORECASE)
# What a zone is stated under, the most telling first. A site's own zone need not be that of its data.
ZONE_KEYS = (
    "utcoffset(?=s)", "datatimezone", "(?:utc|gmt|time|timezone)(?:offset|versatz)",
    "(?:time)?(?:offset|difference)(?:from|to)(?:utc|gmt)",
    "timezone|zeitzone|tijdzone|tids+[zs]one?|fuseauhoraire|zonahoraria|fusoorario|tz",
)  # fmt: skip
_ABOUT_TIMES = re.compile(
    r"\b(?:times|time ?stamps?|dates|time (?:is|in|zone)|zeiten|zeitangaben|zeitstempel)\b"
    r"|^\W*(?:time|zeit|tijd|tid|hora|heure)(?: ?(?:bas|ref|bezug|syst|stand)\w*)? ?[:= ] ?(?=\w+\W*$|loc|utc|gmt)"
    r"|^\W*time: ?(?=[a-z])|^\D*(?=(?:utc|gmt) ?[-+]\d)",  # and not after the time of an export
    re.IGNORECASE,
)

_AHEAD = re.compile(r"(?i)(\d\d?(?:[.:]\d+)?) ?h\w* (?:(ahead|east) of|behind|west of) (?:utc|gmt)")
_STAMPS = ("validtime", "datetime", "timestamp", "messdatum", "dateandtime", "zeitstempel", "datumzeit", "datumuhrzeit")
_DAYS = ("date", "datum", "yyyymmdd", "dato", "fecha")
_CLOCKS = ("time", "uhrzeit", "zeit", "tijd", "tid", "hora", "heure", "hhmm")
_HOURS = ("hour", "hh", "hr", "h", "stunde", "uur")
_MINUTES = ("minute", "min", "mn", "mm")
_YEARS, _MONTHS = ("year", "yyyy", "yy", "yr", "jahr"), ("month", "mm", "mo", "monat", "m")
_DAY_AND_MONTH = re.compile(r"(?<![-/.\d])\d\d?[-/.] ?\d\d?[-/.] ?\d\d|^\d\d? \d\d? \d{4}")
_DAY_OF_YEAR = ("doy", "dayofyear", "julianday", "jday", "yday")
_ENDS_INTERVAL = re.compile(  # but "End of period: 2024-12-31" only says when the record ends
    r"(?:(?:stamps?|stempel)\b.{0,30}\b(?:ei?nde?|right)\b|end of (?:the |each )?(?:averag|time ?st|hour)"
    r"|(?:period|interval+|hour)[ _-]?end|\b(?:ei?nde?|fine?|final) (?:of|van|d.[lrs]*)\b\D{1,8}(?:p.r.od|interv)"
    r"|(?:averages?|means?) \w+ the (?:preceding|previous) )(?![a-z]*(?<! )\W+\d)",
    re.IGNORECASE,
)
_STATED_ORDER = re.compile(r"\b(?:(dd?[-/. ]mm?)|mm?[-/. ]dd?)[-/. ](?:yy|jj|aa)", re.IGNORECASE)
_TIMELY = re.compile("time|date|stamp|epoch|zeit|datum")  # a long number under another name may be a serial number
_MAX_ZONES = 10


def stated_above(rows: list[list[str]]) -> dict[str, str]:
    """What stands after each key such as ``Time zone:``, beside it or below it, by the key's plain name."""
    found: dict[str, str] = {}
    for index, cells in enumerate(rows):
        is_header = len(cells) > 2 and not any(re.match(r"[-+]?\d", cell) for cell in cells)
        below = [row for row in rows[index + 1 :] if is_header and len(row) == len(cells)]
        for place, cell in enumerate(cells[:40]):
            for pair in re.split(r"(?<=\d)[\s;,]+(?=[^\W\d][\w -]*=)", cell[:300]):
                key, *rest = re.split("[:=]", pair, maxsplit=1)
                beside = "".join(rest).strip() or "".join(cells[place + 1 : place + 2])
                under = " or ".join(dict.fromkeys(row[place] for row in below if not rest))
                found.setdefault(plain_name(key), under or beside)
    return found


def zone_stated_above(rows: list[list[str]]) -> str | None:
    """The zone as written after a key, or in a sentence on the times."""
    stated = stated_above(rows)
    for known in ZONE_KEYS:
        for key, value in stated.items():
            if value and (match := re.fullmatch(rf"(?:{known})(?:in)?(?:(s|min|h)(?:econds|ec|utes|ours|rs)?)?", key)):
                return f"{value} {match[1]}" if match[1] and value[-1].isdigit() else value
    for line in (" ".join(cells[:40])[:300] for cells in rows):
        line = _AHEAD.sub(lambda said: f"UTC{'+' if said[2] else '-'}{said[1]}", line)
        if (about := _ABOUT_TIMES.search(line)) and (zone := zone_in(line[about.end() :][:70])):
            return zone
    return None


def zone_in(text: str) -> str | None:
    """The zone that a heading or a sentence names. In "local time (UTC+1)" the second says more."""
    return max(ZONE.findall(text), key=lambda name: (bool(re.search(r"[\d/]", name)), name.isupper()), default=None)


def in_utc(
    name: str, time: np.ndarray, stated: str | None, form: Format, options: ReadOptions
) -> tuple[np.ndarray, str]:
    """Return the times in UTC, and the zone with its source: the file, else its provider, else the flag."""
    zone, source = (None if stated is None else _zone_written(stated, time)), "the file"
    if stated is None and form.is_utc and not (form.is_guess and options.time_zone):
        zone, source = datetime.UTC, f"the {form.name} format"
        if form.utc_since and (early := time < np.datetime64(form.utc_since)).any():
            return np.where(early, time - 3600, time), f"UTC+01:00 before {form.utc_since[:4]}, then UTC ({source})"
    if zone is None and options.time_zone is not None:
        zone, source = time_zone_named(options.time_zone), "--time-zone"
    if zone is None and stated is not None:
        raise InputError(
            f"{name}: its times are in {shown(stated)}, which leaves the offset or summer time open; give --time-zone, "
            "such as Europe/Berlin for a clock with summer time or UTC+1 for one without"
        )
    return (time, "UTC (assumed)") if zone is None else (to_utc(time, zone), f"{zone} ({source})")


def _zone_written(text: str, time: np.ndarray) -> datetime.tzinfo | None:
    """None if it is open. CET is written for UTC+1 and for the clock with summer time: it serves where they agree."""
    text = text.strip().replace("−", "-").replace(",", ".")
    if number := re.fullmatch(
        r"(?:utc|gmt)? ?([-+]? ?\d{1,2}(?:\.\d+)?)(?: ?h\w*)?|([-+]?\d{1,5})(?:[.,]0*)? ?(s|min\w*)", text, re.I
    ):
        seconds = float(number[1].replace(" ", "")) * 3600 if number[1] else int(number[2])
        seconds *= 60 if (number[3] or "s") != "s" else 1
        return datetime.timezone(datetime.timedelta(seconds=round(seconds))) if abs(seconds) <= 14 * 3600 else None
    if text.lower() in _ABBREVIATIONS:
        hours, clock = _ABBREVIATIONS[text.lower()]
        fixed = datetime.timezone(datetime.timedelta(hours=hours))
        return fixed if np.array_equal(to_utc(time, fixed), to_utc(time, ZoneInfo(clock)), equal_nan=True) else None
    try:
        return time_zone_named(text)
    except InputError:
        return None


def to_utc(time: np.ndarray, zone: datetime.tzinfo) -> np.ndarray:
    """In the hour that autumn repeats, a time's first appearance is summer time. The hour that spring skips is NaT."""
    if (fixed := zone.utcoffset(None)) is not None:
        return time - int(fixed.total_seconds())
    import pandas as pd  # slow to import, and only summer time needs it

    index, known = pd.DatetimeIndex(time), time[~np.isnat(time)]
    is_summer = ~index.duplicated(keep="first" if known[:1] <= known[-1:] else "last")
    local = index.tz_localize(zone, ambiguous=is_summer, nonexistent="NaT")
    return local.tz_convert(None).to_numpy().astype("M8[s]")


def find_time(headings: list[str], first_row: list[str], options: ReadOptions) -> dict[str, int]:
    """The places of the columns that make a row's time, by their role; empty if there are none."""
    roles, names = _find_clock(headings, first_row, options), [*map(base_name, headings)]
    zones = [place for key in ZONE_KEYS[1:] for place, name in enumerate(names) if re.fullmatch(key, name)]
    is_headed = any(ZONE.search(headings[place]) and "local" not in headings[place].lower() for place in roles.values())
    return roles | {"zone": zones[0]} if roles and zones and not is_headed else roles


def _find_clock(headings: list[str], first_row: list[str], options: ReadOptions) -> dict[str, int]:
    names = [base_name(ZONE.sub("", heading[:200])) for heading in headings]
    utc_first = sorted(range(len(names)), key=lambda i: "utc" not in headings[i].lower())
    sample = first_row + [""] * len(headings)

    def place(aliases: tuple[str, ...], after: int = -1) -> int | None:
        return next((i for alias in aliases for i in utc_first if names[i] == alias and i > after), None)

    def with_hour(roles: dict[str, int], hour: int | None) -> dict[str, int]:
        if hour is None:
            return roles
        if not is_number(sample[hour]) or names[hour] == "hhmm":
            return roles | {"clock": hour}
        minute = place(_MINUTES, after=hour)
        return roles | {"hour": hour} | ({} if minute is None else {"minute": minute})

    if named := places_named(headings, options.time_column):
        first, *rest = named[0]
        roles = {"date": first}
        if rest and re.fullmatch(r"\d\d|\d{4}", sample[first]):  # a year, and then a month and a day or the year's day
            is_no_month = len(rest) == 1 or not re.fullmatch(r"0?\d|1[012]", sample[rest[0]])
            counts_days = is_no_month or names[rest[0]] in _DAY_OF_YEAR
            roles = dict(zip(("year", "doy") if counts_days else ("year", "month", "day"), named[0], strict=False))
        rest = list(named[0][len(roles) :])
        return roles | {"hour": rest[0], "minute": rest[1]} if rest[1:] else with_hour(roles, rest[0] if rest else None)
    if (stamp := place(_STAMPS)) is not None:
        return {"date": stamp}
    day, clock = place(_DAYS), place(_CLOCKS)
    if clock is not None and looks_like_date(sample[clock]):
        return {"date": clock}
    hour = place(_HOURS) if clock is None else clock
    if hour is None:  # a clock may be headed by its zone alone
        hour = next((i for i in utc_first if ZONE.fullmatch(headings[i]) and not looks_like_date(sample[i])), None)
    if day is not None:
        return with_hour({"date": day}, None if ":" in sample[day] else hour)
    parts = {"year": place(_YEARS), "month": place(_MONTHS), "day": place(("day", "dd", "dy", "tag", "d"))}
    if None in parts.values():
        parts = {"year": parts["year"], "doy": place(_DAY_OF_YEAR)}
    if None not in parts.values():
        return with_hour({role: found for role, found in parts.items() if found is not None}, hour)
    dated = (i for i in utc_first if _TIMELY.search(names[i]) or not is_number(sample[i]))
    if (day := next((i for i in dated if looks_like_date(sample[i])), None)) is not None:
        return with_hour({"date": day}, None if ":" in sample[day] else hour)
    return {} if clock is None else {"date": clock}


def is_stamped_at_end(time_heading: str, above: list[list[str]]) -> bool:
    """Whether the file says that a time ends its interval."""
    lines = (" ".join(cells[:40])[:300] for cells in above)
    is_said = any(_ENDS_INTERVAL.search(line) and not re.search(r"(?i)period.?start|start of", line) for line in lines)
    return is_said or bool({"end", "ending", "ende", "fin", "eind", "slut", "bis"} & set(words_of(time_heading)))


def read_times(
    table: Table, form: Format, options: ReadOptions, above: list[list[str]]
) -> tuple[np.ndarray, str, tuple[str, ...]]:
    """Return each row's time in UTC, NaT where it has none; how the zone was known; and notes on the flags."""
    headed = " ".join(table.headings[role] for role in ("date", "clock", "hour") if role in table)
    order = _STATED_ORDER.search(" ".join([headed, *(cell[:200] for cells in above for cell in cells[:40])]))
    wall, offset_s = _wall_clock(table, options.date_order or (order and ("dmy" if order[1] else "mdy")))
    role = "date" if "date" in table else "year"
    # A footer or a torn line is dropped and counted. More than that is a column that we have misunderstood.
    if (bad := np.isnat(wall)).sum() > max(2, len(wall) // 20) or bad.all():
        first = table.problems(role, np.arange(len(bad)) == bad.argmax(), "gives no date and time")[0]
        advice = ", or name their columns with --time-column" * (not options.time_column)
        advice += "; several columns go in the order year, month, day, hour, minute"
        if options.date_order and _DAY_AND_MONTH.search(table.cells[role][bad.argmax()]):
            advice = f", or see whether the order of day and month is really {options.date_order}"
        raise InputError(
            f"{table.name}, {first}, and {bad.sum():,} of {len(bad):,} rows have none. "
            f"Write times as 2026-09-30 14:00{advice}"
        )
    time, zone = wall - np.nan_to_num(offset_s).astype(np.int64), "stated with each time"
    zone_above = zone_stated_above(above)
    stated = zone_in(headed) or zone_above
    if stated in ("EST", "MST", "PST") and stated in table.headings.values():  # a logger's clock of standard time
        stated = str(_ABBREVIATIONS[stated.lower()][0])
    if zone_above and stated and stated.lower() in ("local", "lokal", "lt"):
        stated = zone_above
    is_open = np.isnan(offset_s) & ~bad
    written = table.cells["zone"] if "zone" in table else np.full(len(table), "", TEXT)
    names = sorted(set(written[is_open].tolist())) if "zone" in table else [""] * bool(is_open.any())
    if len(names) > _MAX_ZONES:
        raise InputError(f"{table.name}: {shown(table.headings['zone'])} holds over {_MAX_ZONES} time zones")
    for name in names:
        rows = is_open & (written == name)
        time[rows], zone = in_utc(table.name, wall[rows], name or stated, form, options)

    notes = []
    if options.time_zone and "--time-zone" not in zone:
        if (to_utc(wall, time_zone_named(options.time_zone)) != time)[~bad].any():
            notes.append(f"its times are in the zone {zone}, so --time-zone {options.time_zone} was not applied")
    elif options.time_zone and form.is_utc:
        notes.append(f"--time-zone {options.time_zone} was applied, where {form.name} has UTC")
    if options.date_order and not _DAY_AND_MONTH.search(table.cells[role][~bad][0]):
        notes.append("its dates leave no order open, so --date-order was not applied")
    return time, zone, tuple(notes)


def _wall_clock(table: Table, date_order: str | None) -> tuple[np.ndarray, np.ndarray]:
    def whole(role: str, highest: int) -> np.ndarray:
        values = table.numbers(role, problems=[]) if role in table else np.zeros(len(table))
        return np.where((values >= 0) & (values <= highest) & (values % 1 == 0), values, np.nan)

    offset_s = np.full(len(table), np.nan)
    if "date" in table:
        if "clock" in table or "hour" in table:  # the date may stand only on each day's first row
            is_dated = table.cells["date"] != ""
            dated = np.maximum.accumulate(np.arange(len(table)) * is_dated) if is_dated.mean() < 0.6 else slice(None)
            table = replace(table, cells=table.cells | {"date": table.cells["date"][dated]})
        dates = table.timestamps("date", date_order)
        time, offset_s = dates.time, dates.utc_offset_s
        time[dates.month_only] = np.datetime64("NaT")
    else:
        year = whole("year", 9999)
        year += np.where(year < 50, 2000, np.where(year < 100, 1900, 0))
        zero = np.zeros(len(table))
        if "doy" in table:
            days = whole("doy", 366) if "clock" in table or "hour" in table else table.numbers("doy", problems=[])
            minutes = np.where((days >= 1) & (days < 367), np.rint((days - 1) * 1440), np.nan)  # 133.5 is at noon
            time = compose(year, zero + 1, zero + 1, zero) + minutes.astype("m8[m]")
        else:
            time = compose(year, whole("month", 12), whole("day", 31), zero)
    if "clock" in table:
        cells = table.cells["clock"]
        cells = np.where(np.strings.isdigit(cells), np.strings.zfill(cells, 4), cells)  # 930 is 09:30
        cells[np.isin(cells, ("1900-01-01", "1 day, 0:00:00"))] = "24:00"  # as a workbook stores it
        clock = replace(table, cells={"clock": np.strings.add("1970-01-01 ", cells)}).timestamps("clock")
        return time + (clock.time - np.datetime64(0, "s")), clock.utc_offset_s
    if "hour" in table:
        hour = whole("hour", 2400)
        is_hhmm = np.count_nonzero(hour >= 100) > len(hour) / 2
        hour, minute = np.divmod(hour, 100) if is_hhmm else (hour, whole("minute", 59))
        time = time + np.where((hour <= 24) & (minute < 60), hour * 3600 + minute * 60, np.nan).astype("m8[s]")
    return time, offset_s
