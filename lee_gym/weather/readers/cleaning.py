"""From a column as recorded to a Series: valid values in common units at rising times, and an account of the rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...files.cells import shown
from ..records import Series
from .bad_values import frozen_values, marked_rows
from .formats import Format
from .headings import Column
from .options import ReadOptions
from .quantities import RAIN, WIND, climate_doubt, unlikeness
from .rain_totals import NOISE_MM, as_amounts, whole_periods

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
_NEGATIVE_CODES = (-1, -9, -9.9, -9.99, -9.999, -32767, -32768, *(-code for code in _NINES))
_FAULTS = {
    "unreadable": "not a number",
    "impossible": "negative or beyond any record",
    "no_time": "without a valid time",
    "conflicting": "repeating a time with another value",
    "frozen": "unchanged for hours on end, as from a frozen or dead sensor",
    "partial": "whose rain a later row counts again; --rain-values amounts keeps them",
}
_MAX_TOTAL_MM, _DAY = 1e6, np.timedelta64(1, "D")
_SEASON_S = 120 * 86_400  # a shorter record may well be unlike any climate


@dataclass(frozen=True, eq=False)
class Recorded:
    """One quantity as a reader found it, row by row."""

    file: str
    form: Format
    column: Column
    time: np.ndarray  # datetime64[s], UTC; NaT where the row has none
    parts: list[np.ndarray]  # the column, or u and v, in the file's unit; NaN where empty or unreadable
    facts: dict[str, Any]  # for its account: the time's column and zone, the position, the lines, the other columns
    stamped_at_end: bool  # of the interval that a value covers
    marks: dict[str, np.ndarray]  # the cells of the columns that may mark values as bad, by their heading
    turbine: str | None
    notes: tuple[str, ...]
    unreadable: np.ndarray
    wet_time_s: np.ndarray | None = None
    way_to_part: Callable[[], str] = lambda: "Keep one place and height in a file"  # advice on rows of the same time


def clean(recorded: Recorded, options: ReadOptions) -> Series:
    """The Series may be empty: a buoy's file has a wave column even when its wave sensor was out."""
    column, form, quantity = recorded.column, recorded.form, recorded.column.quantity
    where, timed = f"{recorded.file}, column {column.heading}", ~np.isnat(recorded.time)
    stamps_s = _without_jitter(recorded.time[timed].astype(np.int64))
    row_step_s = _usual_step(np.sort(stamps_s)) or form.interval_s
    if row_step_s is None:
        raise InputError(f"{recorded.file}: all rows have the same time, so there is no time step")
    months = recorded.time[timed].astype("M8[M]") if form.totals_restart_daily else np.empty(0, "M8[M]")
    if (months != months[:1]).any() and (row_step_s >= 28 * 86_400 or (recorded.time[timed] < months + _DAY).all()):
        raise InputError(f"{recorded.file}: these are monthly means, which hide storms and showers; get hourly data")
    asked_s = round(3600 * (options.rain_hours or 0)) * (quantity is RAIN and (form.is_guess or not form.interval_s))
    interval_s = asked_s or form.interval_s or min(row_step_s, column.span_s or row_step_s)

    values, missing = _converted([part[timed] for part in recorded.parts], column, form, interval_s)
    marked, heeded = marked_rows(column, recorded.parts[0], recorded.marks, form, options)
    marked, unreadable = marked[timed] & ~missing, recorded.unreadable[timed]
    # A running total may be of any size, so rain is held to its limit only once it is amounts.
    valid = ~missing & ~marked & (values >= 0) & (values <= (_MAX_TOTAL_MM if quantity is RAIN else quantity.highest))
    rows, repeats, conflicts = _first_of_each_time(stamps_s, values, np.flatnonzero(valid))
    if conflicts > max(10, len(rows) / 2) or conflicts >= len(rows) > 1:
        raise InputError(f"{where}: {conflicts:,} rows repeat a time with another value. {recorded.way_to_part()}")
    masks = {"missing": missing & ~unreadable, "unreadable": unreadable, "impossible": ~(valid | missing | marked)}
    dropped = {cause: int(mask.sum()) for cause, mask in (masks | {"no_time": ~timed, "marked": marked}).items()}
    dropped |= {"duplicate": repeats - conflicts, "conflicting": conflicts, "partial": 0}

    at_end = recorded.stamped_at_end and not (form.dates_name_days and row_step_s >= 86_400)
    if quantity is RAIN and "/" not in str(column.unit) and options.rain_values is None and len(rows) > 2:
        is_whole, period_s = whole_periods(stamps_s[rows], values[rows], row_step_s, asked_s)
        if not is_whole.all():
            rows, interval_s, at_end, dropped["partial"] = rows[is_whole], period_s, True, int((~is_whole).sum())
    seconds, values, notes = stamps_s[rows], values[rows], sum(heeded.values(), [*recorded.notes])
    step_s, possible = _usual_step(seconds) or row_step_s, np.ones(len(rows), bool)
    wet_s = None if recorded.wet_time_s is None else recorded.wet_time_s[timed][rows]
    if quantity is RAIN and len(rows):
        seconds, values, was_total, said = as_amounts(recorded.file, column, seconds, values, step_s, form, options)
        if was_total:
            interval_s, at_end, wet_s = step_s, True, None
        step_s, notes = interval_s, [*notes, *said]
        possible = values <= RAIN.highest * (interval_s / 3600) ** 0.5  # records grow as the root of their duration
        dropped["impossible"] += int((~possible).sum())
    if dropped["impossible"] > max(2, possible.sum() / 4):
        raise InputError(
            f"{where}: read as {column.unit}, {dropped['impossible']:,} values are negative or beyond any record; "
            f"check --{quantity.flag}-column and --{quantity.flag}-unit"
        )

    kept = possible & ~frozen_values(values, step_s, quantity)
    dropped["frozen"] = int(possible.sum() - kept.sum())
    wet_share = None if wet_s is None else np.where((wet_s >= 0) & (wet_s <= step_s), wet_s / step_s, np.nan)[kept]
    starts = (seconds[kept] - interval_s * at_end).astype("M8[s]")
    series = Series(starts, values[kept], step_s, column.height_m, wet_share)
    warnings = [*column.notes, *notes, *_doubts(column, series)]
    if faults := [f"{dropped[cause]:,} {text}" for cause, text in _FAULTS.items() if dropped[cause]]:
        warnings.append(f"dropped from {column.heading}: {', '.join(faults)}")
    source = _account(recorded, list(heeded)) | extent_of(series.time, step_s)
    source |= {"dropped": dropped, "out_of_order": int((np.diff(stamps_s) < 0).sum()), "warnings": warnings}
    return replace(series, sources=(source,))


def _account(recorded: Recorded, mark_columns: list[str]) -> dict[str, Any]:
    column = recorded.column
    return {
        "file": recorded.file,
        "format": recorded.form.name,
        "column": column.heading,
        "unit": column.unit,
        "unit_from": column.unit_from,
        **({"height_m": column.height_m, "height_from": column.height_from} if column.quantity is WIND else {}),
        **({"turbines": [recorded.turbine]} if recorded.turbine else {}),
        **recorded.facts,
        "mark_columns": mark_columns,
        "unused": list(column.unused),
        "other_columns": [heading for heading in recorded.facts["other_columns"] if heading not in mark_columns],
    }


def _without_jitter(seconds: np.ndarray) -> np.ndarray:
    """Loggers stamp 10:00:02 and 10:09:59. Where rows are minutes apart, seconds carry nothing."""
    jitters = (seconds % 60).any() and (_usual_step(np.sort(seconds)) or 0) >= 240
    return (seconds + 30) // 60 * 60 if jitters else seconds


def _usual_step(sorted_seconds: np.ndarray) -> int | None:
    distances = np.diff(sorted_seconds)
    steps, counts = np.unique(distances[distances > 0], return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else None


def _is_code(values: np.ndarray, form: Format, signed: bool) -> np.ndarray:
    """Mark missing-value codes. 99 km/h is a real wind, so 99 is a code only if no other value comes near it."""
    if not form.has_codes:
        return np.zeros(len(values), bool)
    coded = np.isin(values, [*form.codes, *(code for code in _NEGATIVE_CODES if not signed or code <= -99)])
    nines = np.isin(values, _NINES)
    is_near = ((values > 80) & (values < 120) & ~nines).any()
    return coded | (nines & (values > 100) if is_near else nines)


def _converted(parts: list[np.ndarray], column: Column, form: Format, span_s: int) -> tuple[np.ndarray, np.ndarray]:
    """The values in common units, and which are missing."""
    quantity, unit = column.quantity, str(column.unit)
    is_vector = len(parts) == 2 and quantity is WIND
    parts = [np.where(part == form.trace_code, 0, part) for part in parts] if quantity is RAIN else parts
    with np.errstate(over="ignore"):
        values = (np.hypot(*parts) if is_vector else np.sum(parts, axis=0)) * quantity.units[unit]
        if quantity is RAIN:
            values *= span_s / 3600 if "/" in unit else 1
            values[(values < 0) & (values > -NOISE_MM)] = 0
    return values, np.any([np.isnan(part) | _is_code(part, form, is_vector) for part in parts], axis=0)


def _first_of_each_time(seconds: np.ndarray, values: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, int, int]:
    """Return the rows to keep in order of time, how many repeat a time, and how many of those differ."""
    _, firsts, groups = np.unique(seconds[rows], return_index=True, return_inverse=True)
    return rows[firsts], len(rows) - len(firsts), int((values[rows] != values[rows[firsts]][groups]).sum())


def extent_of(time: np.ndarray, step_s: int) -> dict[str, Any]:
    """The part of a source's account that follows from its times."""
    distances: np.ndarray = np.diff(time.astype(np.int64))
    lengths_h = (distances[distances > 1.5 * step_s] - step_s) / 3600
    gaps = {"count": len(lengths_h), "total_h": float(lengths_h.sum()), "longest_h": float(lengths_h.max(initial=0))}
    start, end = (f"{time[0]}Z", f"{time[-1]}Z") if len(time) else (None, None)
    return {"step_s": step_s, "start": start, "end": end, "count": len(time), "gaps": gaps}


def _doubts(column: Column, series: Series) -> list[str]:
    """Say what is possible but suggests a misunderstanding."""
    doubts, quantity = [], column.quantity
    distances_s: np.ndarray = np.diff(series.time.astype(np.int64))
    if quantity is RAIN and (close := np.count_nonzero((distances_s < 0.9 * series.step_s) & (series.values[1:] > 0))):
        doubts.append(f"{close:,} values of rain come sooner than a time step, and may count twice; see --rain-hours")
    if len(series.values) < 48:
        return doubts
    if (irregular := np.mean(distances_s != series.step_s)) > 0.1:
        doubts.append(f"{irregular:.0%} of the values are not one time step after the one before")
    if unlike := unlikeness(quantity, series.values, series.step_s):
        doubts.append(f"{shown(column.heading)} {unlike}; check the sensor, and --{quantity.flag}-column")
    doubt = climate_doubt(quantity, series.values, series.step_s, if_rare=len(series.time) * series.step_s > _SEASON_S)
    return [*doubts, doubt] if doubt else doubts
