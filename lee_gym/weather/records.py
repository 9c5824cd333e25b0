"""Weather records in common units, whatever file they came from, and the arithmetic of their times."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..units import MONTH_NAMES

MIN_DAYS_PER_MONTH = 7


@dataclass(frozen=True, eq=False)
class Series:
    """The valid values of one variable. A missing value has no entry: a gap is never calm or dry weather."""

    time: np.ndarray  # datetime64[s], UTC, strictly rising; for rain, the start of the interval
    values: np.ndarray  # wind in m/s, rain in mm per step, significant wave height in m
    step_s: int  # the usual distance between values
    height_m: float | None = None  # of wind; None where neither the file nor the user states it
    wet_share: np.ndarray | None = None  # of rain: the part of each step in which it rained; NaN where not recorded
    sources: tuple[dict[str, Any], ...] = field(default=())  # what each file's reader understood and dropped


@dataclass(frozen=True, eq=False)
class Records:
    """Each variable as the files give it, one entry per file, in the order of the files."""

    wind_speed: tuple[Series, ...] = ()
    rain: tuple[Series, ...] = ()
    wave_height: tuple[Series, ...] = ()


def seconds_of(series: Series) -> np.ndarray:
    """The times as seconds since 1970."""
    return series.time.astype("datetime64[s]").astype(np.int64)


def month_of(time: np.ndarray) -> np.ndarray:
    """The calendar month of each time, 0 for January."""
    return time.astype("datetime64[M]").astype(np.int64) % 12


def covered_days(series: Series) -> float:
    """The time that the values stand for, without the gaps."""
    return len(series.values) * series.step_s / 86400


def follows(series: Series) -> np.ndarray:
    """For each value but the last, whether the next one comes one step later, with no gap between."""
    return np.abs(np.diff(seconds_of(series)) - series.step_s) <= series.step_s / 4


def require_months(what: str, months: np.ndarray, step_s: int) -> None:
    """Refuse, by name, the months that hold too few values."""
    days = np.bincount(months, minlength=12) * step_s / 86400
    if short := [
        f"{MONTH_NAMES[month]} ({days[month]:.1f} days)" for month in np.flatnonzero(days < MIN_DAYS_PER_MONTH)
    ]:
        raise InputError(
            f"too little {what} in {', '.join(short)}: every calendar month needs at least "
            f"{MIN_DAYS_PER_MONTH} days of values, over all years together"
        )


def joined(parts: Sequence[Series]) -> Series:
    """One series from several with the same step and height. Where they overlap, the earlier part wins."""
    whole = parts[0]
    for part in parts[1:]:
        new = ~np.isfinite(values_at(whole, seconds_of(part) + part.step_s // 2))
        time = np.concatenate([whole.time, part.time[new]])
        order = np.argsort(time, kind="stable")
        wet_share = None
        if whole.wet_share is not None or part.wet_share is not None:
            wet_share = np.concatenate([wet_shares(whole), wet_shares(part)[new]])[order]
        values = np.concatenate([whole.values, part.values[new]])[order]
        whole = Series(time[order], values, whole.step_s, whole.height_m, wet_share, whole.sources + part.sources)
    return whole


def wet_shares(rain: Series) -> np.ndarray:
    """The wet part of each step, NaN where it was not recorded."""
    return np.full(len(rain.values), np.nan) if rain.wet_share is None else rain.wet_share


def values_at(series: Series, seconds: np.ndarray) -> np.ndarray:
    """The value of the step that holds each moment, NaN in a gap."""
    starts = seconds_of(series)
    index = np.searchsorted(starts, seconds, side="right") - 1
    return np.where((index >= 0) & (seconds - starts[index] < series.step_s), series.values[index], np.nan)


def interpolated(series: Series, seconds: np.ndarray) -> np.ndarray:
    """The value at each moment, linear between neighbouring records and NaN in a gap."""
    starts = seconds_of(series)
    index = np.searchsorted(starts, seconds, side="right") - 1
    inside = (index >= 0) & ((starts[index] == seconds) | np.append(follows(series), False)[index])
    return np.where(inside, np.interp(seconds, starts, series.values), np.nan)


def coarsened(series: Series, step_s: int, *, totals: bool = False) -> Series:
    """Means (or totals) over longer steps. A step is kept if values cover at least half of it."""
    if series.step_s >= step_s:
        return series
    slots, index, counts = np.unique(seconds_of(series) // step_s, return_inverse=True, return_counts=True)
    values = np.bincount(index, series.values) / counts * (step_s / series.step_s if totals else 1)
    kept = counts * series.step_s * 2 >= step_s
    time = (slots[kept] * step_s).astype("datetime64[s]")
    return replace(series, time=time, values=values[kept], step_s=step_s, wet_share=None)


def monthly_means(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """The mean of each calendar month, NaN for one without values."""
    counts = np.bincount(months, minlength=12)
    return np.bincount(months, values, minlength=12) / np.where(counts, counts, np.nan)


def monthly_ranks(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """Each value's rank among those of its calendar month, strictly between 0 and 1. Ties share their mean rank."""
    ranks = np.empty(len(values))
    for month in range(12):
        _, index, counts = np.unique(values[months == month], return_inverse=True, return_counts=True)
        ranks[months == month] = (counts.cumsum() - counts / 2)[index] / max(len(index), 1)
    return ranks


def excerpt(series: Series, start_s: int, end_s: int) -> Series:
    """The values of a period, with one more on either side, found without a pass over the whole series."""
    first, last = np.searchsorted(series.time, np.array([start_s, end_s], dtype="datetime64[s]"))
    part = slice(max(first - 1, 0), last + 1)
    return replace(series, time=series.time[part], values=series.values[part], wet_share=None)
