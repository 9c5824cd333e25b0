"""What simultaneous wind and rain records add to the chains: rain that depends on wind, and years of records."""

from typing import NamedTuple

import numpy as np

from ..units import STEP_SECONDS, STEPS_PER_DAY, STEPS_PER_YEAR
from .chain_fit import wet_durations
from .records import Series, excerpt, interpolated, month_of, monthly_ranks, seconds_of, values_at
from .site import IMPINGEMENT_EXPONENT, MAX_RECORDED_YEARS
from .years import Years, covers_every_season

MIN_PAIRED_DAYS = 300
MAX_MISSING_SHARE = 0.05  # of a replayed year
MAX_BORROWING_DAYS = 14
LONGEST_FILLED_DAYS = 7  # in a year with more missing, a longer gap stays one

_FEWEST_WET_VALUES = 100
_LEAST_FACTOR = 0.02


def fit_rain_by_wind(rain: Series, wind: Series, wind_shares: np.ndarray) -> np.ndarray | None:
    """(12, 64) relative impingement by wind bin, or None if the records have too little in common.

    One cubic in the wind's rank within its month serves all months. Ranks need no common height, and they keep
    a winter that is both windy and wet from counting twice.
    """
    wind_m_s = interpolated(wind, seconds_of(rain) + rain.step_s // 2)
    paired = np.isfinite(wind_m_s)
    duration, amount_mm, months = wet_durations(rain)[paired], rain.values[paired], month_of(rain.time[paired])
    if paired.sum() * rain.step_s < MIN_PAIRED_DAYS * 86400 or np.count_nonzero(duration) < _FEWEST_WET_VALUES:
        return None
    impingement = amount_mm**IMPINGEMENT_EXPONENT * duration ** (1 - IMPINGEMENT_EXPONENT)
    usual = (np.bincount(months, impingement) / np.maximum(np.bincount(months), 1))[months]
    weights = np.sqrt(usual)  # a nearly dry month says little
    terms = np.vander(monthly_ranks(wind_m_s[paired], months) - 0.5, 4) * weights[:, None]
    cubic = np.linalg.lstsq(terms, impingement / np.maximum(weights, 1e-12), rcond=1e-6)[0]
    return np.maximum(np.polyval(cubic, wind_shares.cumsum(axis=1) - wind_shares / 2 - 0.5), _LEAST_FACTOR)


class Kept(NamedTuple):
    years: Years
    numbers: list[int]  # of the calendar years
    filled_share: float  # of the known time, which was borrowed from a nearby day


def recorded_years(wind: Series, rain: Series, waves: Series | None = None) -> Kept | None:
    """The calendar years (UTC) that wind and rain share, on the 10-minute grid. None if a season is missing."""
    found: dict[int, _Year] = {}
    for year in np.intersect1d(wind.time.astype("datetime64[Y]"), rain.time.astype("datetime64[Y]"))[::-1]:
        if len(found) < MAX_RECORDED_YEARS and (one := _year_of(wind, rain, waves, year)).known.any():
            found[int(year.astype(int)) + 1970] = one
    if not found:
        return None
    series, known, whole, filled = (np.array(part) for part in zip(*reversed(found.values()), strict=True))
    if not covers_every_season(known):
        return None
    wave_m = series[:, 2] if np.isfinite(series[:, 2]).any() else None
    years = Years(series[:, 0], series[:, 1], known, whole, wave_m)
    return Kept(years, sorted(found), float(filled.sum() / known.sum() / STEPS_PER_DAY))


def on_ten_minutes(wind: Series, rain: Series, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Wind in m/s and rain in mm/h in the steps that begin at these rising seconds since 1970. NaN in a gap."""
    fallen = _cumulative_rain(rain)  # over the whole record, whose wet share sets the assumed durations
    wind, rain = (excerpt(series, int(seconds[0]), int(seconds[-1]) + STEP_SECONDS) for series in (wind, rain))
    rain_mm = np.maximum(np.interp(seconds + STEP_SECONDS, *fallen) - np.interp(seconds, *fallen), 0)
    wind_m_s = (values_at if wind.step_s == STEP_SECONDS else interpolated)(wind, seconds)
    return wind_m_s, np.where(np.isfinite(values_at(rain, seconds)), rain_mm * 3600 / STEP_SECONDS, np.nan)


def _cumulative_rain(rain: Series) -> tuple[np.ndarray, np.ndarray]:
    """Corners of the curve of mm fallen against time. Each record's rain falls in its wet part, from its start."""
    starts, duration, total_mm = seconds_of(rain), wet_durations(rain), rain.values.cumsum()
    ends = np.minimum(starts + np.where(duration > 0, duration, 1) * rain.step_s, np.append(starts[1:], np.inf))
    return np.column_stack([starts, ends]).ravel(), np.column_stack([np.append(0, total_mm[:-1]), total_mm]).ravel()


class _Year(NamedTuple):
    series: np.ndarray  # wind, rain and waves
    known: np.ndarray
    whole: bool
    filled_steps: int


def _year_of(wind: Series, rain: Series, waves: Series | None, year: np.datetime64) -> _Year:
    start, end = np.array([year, year + 1]).astype("datetime64[s]").astype(np.int64)
    seconds = np.arange(start, end, STEP_SECONDS)
    if len(seconds) > STEPS_PER_YEAR:
        seconds = np.delete(seconds, np.s_[59 * STEPS_PER_DAY : 60 * STEPS_PER_DAY])  # 29 February
    wave_m = np.full(len(seconds), np.nan) if waves is None else interpolated(excerpt(waves, start, end), seconds)
    series = np.array([*on_ten_minutes(wind, rain, seconds), wave_m], np.float32)
    recorded = np.isfinite(series[0] + series[1])
    missing = np.flatnonzero(~recorded)
    # A gap borrows wind, rain and waves together from the same time of the nearest day that has wind and rain.
    for days in range(1, MAX_BORROWING_DAYS + 1):
        for shift in (-days * STEPS_PER_DAY, days * STEPS_PER_DAY):
            lender = (missing + shift) % STEPS_PER_YEAR
            series[:, missing[recorded[lender]]] = series[:, lender[recorded[lender]]]
            missing = missing[~recorded[lender]]

    whole = not len(missing) and recorded.mean() >= 1 - MAX_MISSING_SHARE
    unknown = np.zeros(STEPS_PER_YEAR, bool)
    unknown[missing] = True
    if not whole:
        gaps = recorded.cumsum()  # the steps of one gap share a number
        unknown |= ~recorded & (np.bincount(gaps, ~recorded)[gaps] > LONGEST_FILLED_DAYS * STEPS_PER_DAY)
    known = unknown.reshape(365, -1).sum(axis=1) == 0
    kept = np.repeat(known, STEPS_PER_DAY)
    series[:2, ~kept], series[2, ~kept] = 0, np.nan
    return _Year(series, known, bool(whole), int((kept & ~recorded).sum()))
