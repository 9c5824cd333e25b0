"""From a column as recorded to a Series: valid values in common units at rising times, and an account of the rest."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ..records import Series
from .formats import ERA5, KNMI, Format
from .headings import Column
from .quantities import RAIN, WIND

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
_NEGATIVE_CODES = (-1, -9, -9.9, -9.99, -9.999, -32767, -32768, *(-code for code in _NINES))
_FAULTS = {
    "unreadable": "not a number",
    "impossible": "negative or beyond any record",
    "no_time": "without a valid time",
    "conflicting": "repeating a time with another value",
}
_PACKING_NOISE_MM = 0.005  # models store dry hours as tiny numbers of either sign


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
    unreadable: np.ndarray | None = None
    wet_time_s: np.ndarray | None = None
    position: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()


def clean(recorded: Recorded) -> Series:
    """The Series may be empty: a buoy's file has a wave column even when its wave sensor was out."""
    column, form, quantity = recorded.column, recorded.form, recorded.column.quantity
    where = f"{recorded.file}, column {column.heading}"
    timed = ~np.isnat(recorded.time)
    seconds = _without_jitter(recorded.time[timed].astype(np.int64))
    row_step_s = _usual_step(np.sort(seconds)) or form.rain_step_s
    if row_step_s is None:
        raise InputError(f"{recorded.file}: all rows have the same time, so there is no time step")
    interval_s = form.rain_step_s or row_step_s

    parts = [part[timed] for part in recorded.parts]
    unreadable = np.zeros(len(seconds), bool) if recorded.unreadable is None else recorded.unreadable[timed]
    if quantity is RAIN and form.trace_code is not None:
        parts = [np.where(parts[0] == form.trace_code, 0, parts[0])]
    missing = ~unreadable & np.any([np.isnan(part) | _is_code(part, form, len(parts) == 2) for part in parts], axis=0)
    values, highest = _in_common_units(parts, column, interval_s)
    valid = ~missing & (values >= 0) & (values <= highest)
    impossible = ~valid & ~missing & ~unreadable
    if impossible.sum() > max(2, valid.sum() / 4):
        raise InputError(
            f"{where}: read as {column.unit}, {impossible.sum():,} values are negative or beyond any record; "
            f"check --{quantity.flag}-column and --{quantity.flag}-unit"
        )

    rows, repeats, conflicts = _first_of_each_time(seconds, values, np.flatnonzero(valid))
    if conflicts > max(10, len(rows) / 2):
        raise InputError(
            f"{where}: {conflicts:,} rows repeat a time with another value. "
            "Keep one place and height in a file, and check that --time-column includes the time of day"
        )
    step_s = interval_s if quantity is RAIN else _usual_step(seconds[rows]) or row_step_s
    start_s = seconds[rows] - (interval_s if quantity in form.stamped_at_end else 0)
    wet_share = None
    if recorded.wet_time_s is not None:
        share = recorded.wet_time_s[timed][rows] / interval_s
        wet_share = np.where((share >= 0) & (share <= 1), share, np.nan)

    time, values = start_s.astype("M8[s]"), values[rows]
    dropped = {
        "missing": int(missing.sum()),
        "unreadable": int(unreadable.sum()),
        "impossible": int(impossible.sum()),
        "no_time": int((~timed).sum()),
        "duplicate": repeats - conflicts,
        "conflicting": conflicts,
    }
    warnings = [*column.notes, *recorded.notes, *_doubts(where, recorded, start_s, values, step_s)]
    if faults := [f"{dropped[cause]:,} {text}" for cause, text in _FAULTS.items() if dropped[cause]]:
        warnings.append(f"dropped from {column.heading}: {', '.join(faults)}")
    source: dict[str, Any] = {
        "file": recorded.file,
        "format": form.name,
        "column": column.heading,
        "unit": column.unit,
        "unit_from": column.unit_from,
        **({"height_m": column.height_m, "height_from": column.height_from} if quantity is WIND else {}),
        **(dict(zip(("latitude", "longitude"), recorded.position, strict=True)) if recorded.position else {}),
        "time_column": recorded.time_column,
        "time_zone": recorded.time_zone,
        "step_s": step_s,
        "start": f"{time[0]}Z" if len(time) else None,
        "end": f"{time[-1]}Z" if len(time) else None,
        "count": len(time),
        "gaps": _gaps(start_s, step_s),
        "dropped": dropped,
        "out_of_order": int((np.diff(seconds) < 0).sum()),
        "warnings": warnings,
    }
    return Series(time, values, step_s, column.height_m, wet_share, (source,))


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
    if form is KNMI:  # it leaves missing values blank, and 99 is 9.9 mm
        return np.zeros(len(values), bool)
    coded = np.isin(values, [code for code in _NEGATIVE_CODES if not signed or code <= -99])
    nines = np.isin(values, _NINES)
    is_near = ((values > 80) & (values < 120) & ~nines).any()
    return coded | (nines & (values > 100) if is_near else nines)


def _in_common_units(parts: list[np.ndarray], column: Column, interval_s: int) -> tuple[np.ndarray, float]:
    """Return the values, and the highest that is believed."""
    quantity, unit = column.quantity, str(column.unit)
    with np.errstate(over="ignore"):
        values = (np.hypot(*parts) if len(parts) == 2 else parts[0]) * quantity.units[unit]
        if quantity is not RAIN:
            return values, quantity.highest
        hours = interval_s / 3600
        values *= hours if "/" in unit else 1
    values[(values < 0) & (values > -_PACKING_NOISE_MM)] = 0
    return values, quantity.highest * hours**0.5  # record rainfall grows about as the root of its duration


def _first_of_each_time(seconds: np.ndarray, values: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, int, int]:
    """Return the rows to keep in order of time, how many repeat a time, and how many of those differ."""
    rows = rows[np.argsort(seconds[rows], kind="stable")]
    is_first = np.ones(len(rows), bool)
    is_first[1:] = np.diff(seconds[rows]) > 0
    kept = rows[is_first]
    conflicts = values[rows] != values[kept][np.cumsum(is_first) - 1]
    return kept, len(rows) - len(kept), int(conflicts.sum())


def _gaps(seconds: np.ndarray, step_s: int) -> dict[str, Any]:
    distances = np.diff(seconds)
    lengths_h = (distances[distances > 1.5 * step_s] - step_s) / 3600
    return {"count": len(lengths_h), "total_h": float(lengths_h.sum()), "longest_h": float(lengths_h.max(initial=0))}


def _doubts(where: str, recorded: Recorded, seconds: np.ndarray, values: np.ndarray, step_s: int) -> list[str]:
    """Say what is possible but suggests a misunderstanding."""
    doubts: list[str] = []
    if len(values) < 48:
        return doubts
    quantity = recorded.column.quantity
    if (irregular := np.mean(np.diff(seconds) != step_s)) > 0.1:
        doubts.append(f"{irregular:.0%} of the values are not one time step after the one before")
    if quantity is WIND and values.mean() > 20:
        doubts.append(f"a mean wind of {values.mean():.1f} m/s is unusually high; check its unit")
    if quantity is RAIN:
        changes = np.diff(values)
        falls_at = np.unique(seconds[1:][changes < -_PACKING_NOISE_MM] % 86_400)
        if step_s < 43_200 and len(falls_at) <= 1 and np.count_nonzero(changes > _PACKING_NOISE_MM) >= 24:
            cause = "the rain rises like a running total, but is read as the amount in each step"
            if recorded.form is ERA5:
                raise InputError(f"{where}: {cause}. ERA5-Land adds up each day; use ERA5 on single levels")
            doubts.append(cause)
        elif (yearly_mm := values.mean() / step_s * 365 * 86_400) > 15_000:
            doubts.append(
                f"this rain would make {yearly_mm:,.0f} mm a year; check its unit and that dry steps have rows"
            )
    return doubts
