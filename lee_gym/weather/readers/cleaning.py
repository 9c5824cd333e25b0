"""From a column as recorded to a Series: valid values in common units at rising times, and an account of the rest."""

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ...errors import InputError
from ...files.tables import plain_name
from ..records import Series
from .formats import Format
from .headings import Column
from .options import ReadOptions
from .quantities import RAIN, WIND, climate_doubt
from .rain_totals import NOISE_MM, Rain, as_amounts

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
_NEGATIVE_CODES = (-1, -9, -9.9, -9.99, -9.999, -32767, -32768, *(-code for code in _NINES))
_FAULTS = {
    "unreadable": "not a number",
    "impossible": "negative or beyond any record",
    "no_time": "without a valid time",
    "conflicting": "repeating a time with another value",
}
_MAX_TOTAL_MM = 1e6
_SEASON_S = 120 * 86_400  # a shorter record may well be unlike any climate


@dataclass(frozen=True, eq=False)
class Recorded:
    """One quantity as a reader found it, row by row."""

    file: str
    form: Format
    column: Column
    time: np.ndarray  # datetime64[s], UTC; NaT where the row has none
    parts: list[np.ndarray]  # the column, or u and v, in the file's unit; NaN where empty or unreadable
    time_column: str
    time_zone: str
    stamped_at_end: bool  # of the interval that a value covers
    unreadable: np.ndarray | None = None
    wet_time_s: np.ndarray | None = None
    position: tuple[float, float] | None = None
    turbine: str | None = None
    notes: tuple[str, ...] = ()


def clean(recorded: Recorded, options: ReadOptions) -> Series:
    """The Series may be empty: a buoy's file has a wave column even when its wave sensor was out."""
    column, form, quantity = recorded.column, recorded.form, recorded.column.quantity
    where = f"{recorded.file}, column {column.heading}"
    timed = ~np.isnat(recorded.time)
    stamps_s = _without_jitter(recorded.time[timed].astype(np.int64))
    row_step_s = _usual_step(np.sort(stamps_s)) or form.interval_s
    if row_step_s is None:
        raise InputError(f"{recorded.file}: all rows have the same time, so there is no time step")
    interval_s = form.interval_s or min(row_step_s, column.span_s or row_step_s)

    parts = [part[timed] for part in recorded.parts]
    unreadable = np.zeros(len(stamps_s), bool) if recorded.unreadable is None else recorded.unreadable[timed]
    if quantity is RAIN and form.trace_code is not None:
        parts = [np.where(parts[0] == form.trace_code, 0, parts[0])]
    missing = ~unreadable & np.any([np.isnan(part) | _is_code(part, form, len(parts) == 2) for part in parts], axis=0)
    values = _in_common_units(parts, column, interval_s)
    # A running total may be of any size, so rain is held to its limit only once it is amounts.
    valid = ~missing & (values >= 0) & (values <= (_MAX_TOTAL_MM if quantity is RAIN else quantity.highest))
    impossible = int((~valid & ~missing & ~unreadable).sum())
    rows, repeats, conflicts = _first_of_each_time(stamps_s, values, np.flatnonzero(valid))
    if conflicts > max(10, len(rows) / 2) or conflicts >= len(rows) > 1:
        raise InputError(
            f"{where}: {conflicts:,} rows repeat a time with another value. Keep one place and height in a file, or "
            "head the turbines' column 'turbine', and check that --time-column includes the time of day"
        )

    seconds, values, at_end, notes = stamps_s[rows], values[rows], recorded.stamped_at_end, recorded.notes
    wet_time_s = None if recorded.wet_time_s is None else recorded.wet_time_s[timed][rows]
    if quantity is RAIN and len(rows):
        rain = _amounts(recorded, seconds, values, _usual_step(seconds) or row_step_s, options)
        if rain.was_total:
            interval_s, at_end, wet_time_s = _usual_step(seconds) or row_step_s, True, None
        possible = rain.mm <= RAIN.highest * (interval_s / 3600) ** 0.5  # records grow as the root of their duration
        seconds, values, notes = rain.seconds[possible], rain.mm[possible], notes + rain.notes
        wet_time_s = None if wet_time_s is None else wet_time_s[possible]
        impossible += int((~possible).sum())
    if impossible > max(2, len(values) / 4):
        raise InputError(
            f"{where}: read as {column.unit}, {impossible:,} values are negative or beyond any record; "
            f"check --{quantity.flag}-column and --{quantity.flag}-unit"
        )

    step_s = interval_s if quantity is RAIN else _usual_step(seconds) or row_step_s
    time = (seconds - interval_s * at_end).astype("M8[s]")
    wet_share = None
    if wet_time_s is not None:
        wet_share = np.where((wet_time_s >= 0) & (wet_time_s <= interval_s), wet_time_s / interval_s, np.nan)
    series = Series(time, values, step_s, column.height_m, wet_share)
    dropped = {
        "missing": int(missing.sum()),
        "unreadable": int(unreadable.sum()),
        "impossible": impossible,
        "no_time": int((~timed).sum()),
        "duplicate": repeats - conflicts,
        "conflicting": conflicts,
    }
    source = _account(recorded, series, dropped, int((np.diff(stamps_s) < 0).sum()), notes)
    return replace(series, sources=(source,))


def _account(
    recorded: Recorded, series: Series, dropped: dict[str, int], out_of_order: int, notes: tuple[str, ...]
) -> dict[str, Any]:
    column = recorded.column
    warnings = [*column.notes, *notes, *_doubts(recorded, series)]
    if faults := [f"{dropped[cause]:,} {text}" for cause, text in _FAULTS.items() if dropped[cause]]:
        warnings.append(f"dropped from {column.heading}: {', '.join(faults)}")
    return {
        "file": recorded.file,
        "format": recorded.form.name,
        "column": column.heading,
        "unit": column.unit,
        "unit_from": column.unit_from,
        **({"height_m": column.height_m, "height_from": column.height_from} if column.quantity is WIND else {}),
        **(dict(zip(("latitude", "longitude"), recorded.position, strict=True)) if recorded.position else {}),
        **({"turbines": [recorded.turbine]} if recorded.turbine else {}),
        "time_column": recorded.time_column,
        "time_zone": recorded.time_zone,
        **extent_of(series.time, series.step_s),
        "dropped": dropped,
        "out_of_order": out_of_order,
        "unused": list(column.unused),
        "warnings": warnings,
    }


def _without_jitter(seconds: np.ndarray) -> np.ndarray:
    """Loggers stamp 10:00:02 and 10:09:59. Where rows are minutes apart, seconds carry nothing."""
    if (seconds % 60).any() and (_usual_step(np.sort(seconds)) or 0) >= 240:
        return (seconds + 30) // 60 * 60
    return seconds


def _usual_step(sorted_seconds: np.ndarray) -> int | None:
    distances = np.diff(sorted_seconds)
    steps, counts = np.unique(distances[distances > 0], return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else None


def _is_code(values: np.ndarray, form: Format, signed: bool) -> np.ndarray:
    """Mark missing-value codes. 99 km/h is a real wind, so 99 is a code only if no other value comes near it."""
    if not form.has_codes:
        return np.zeros(len(values), bool)
    coded = np.isin(values, [code for code in _NEGATIVE_CODES if not signed or code <= -99])
    nines = np.isin(values, _NINES)
    is_near = ((values > 80) & (values < 120) & ~nines).any()
    return coded | (nines & (values > 100) if is_near else nines)


def _in_common_units(parts: list[np.ndarray], column: Column, interval_s: int) -> np.ndarray:
    quantity, unit = column.quantity, str(column.unit)
    with np.errstate(over="ignore"):
        values = (np.hypot(*parts) if len(parts) == 2 else parts[0]) * quantity.units[unit]
        if quantity is RAIN:
            values *= interval_s / 3600 if "/" in unit else 1
            values[(values < 0) & (values > -NOISE_MM)] = 0
    return values


def _amounts(recorded: Recorded, seconds: np.ndarray, mm: np.ndarray, row_step_s: int, options: ReadOptions) -> Rain:
    """Rain as the amount in each step. A heading such as ``Daily rain`` over hourly rows says that it is not that."""
    column, where = recorded.column, f"{recorded.file}, column {recorded.column.heading}"
    spans_rows = (column.span_s or 0) > 1.2 * row_step_s
    is_land = recorded.form.totals_restart_daily and "era5land" in plain_name(PurePath(recorded.file).name)
    rain = as_amounts(
        where, seconds, mm, row_step_s, column.says_total or spans_rows or is_land, recorded.form, options
    )
    if spans_rows and not rain.was_total and options.rain_values != "amounts" and mm.any():
        raise InputError(
            f"{where}: each value covers {(column.span_s or 0) / 3600:g} h, but the rows are {row_step_s / 3600:.3g} h "
            "apart, so the same rain would count several times; see --rain-column and --rain-values"
        )
    return rain


def _first_of_each_time(seconds: np.ndarray, values: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, int, int]:
    """Return the rows to keep in order of time, how many repeat a time, and how many of those differ."""
    rows = rows[np.argsort(seconds[rows], kind="stable")]
    is_first = np.ones(len(rows), bool)
    is_first[1:] = np.diff(seconds[rows]) > 0
    kept = rows[is_first]
    conflicts = values[rows] != values[kept][np.cumsum(is_first) - 1]
    return kept, len(rows) - len(kept), int(conflicts.sum())


def extent_of(time: np.ndarray, step_s: int) -> dict[str, Any]:
    """The part of a source's account that follows from its times."""
    distances: np.ndarray = np.diff(time.astype(np.int64))
    lengths_h = (distances[distances > 1.5 * step_s] - step_s) / 3600
    gaps = {"count": len(lengths_h), "total_h": float(lengths_h.sum()), "longest_h": float(lengths_h.max(initial=0))}
    start, end = (f"{time[0]}Z", f"{time[-1]}Z") if len(time) else (None, None)
    return {"step_s": step_s, "start": start, "end": end, "count": len(time), "gaps": gaps}


def _doubts(recorded: Recorded, series: Series) -> list[str]:
    """Say what is possible but suggests a misunderstanding."""
    doubts: list[str] = []
    distances_s, quantity = np.diff(series.time.astype(np.int64)), recorded.column.quantity
    if quantity is RAIN and recorded.form.totals_restart_daily and distances_s.min(initial=10**9) == 86_400:
        doubts.append("its rain is read as one hour's in each day, but in ERA5-Land the value at 00 UTC is a day's")
    if len(series.values) < 48:
        return doubts
    if (irregular := np.mean(distances_s != series.step_s)) > 0.1:
        doubts.append(f"{irregular:.0%} of the values are not one time step after the one before")
    doubt = climate_doubt(quantity, series.values, series.step_s)
    if doubt and (doubt.is_impossible or len(series.values) * series.step_s > _SEASON_S):
        doubts.append(doubt.message)
    return doubts
