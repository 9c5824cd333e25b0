"""What simultaneous wind and rain records add to the chains: rain that depends on wind, and years to replay."""

import numpy as np

from ..errors import InputError
from ..units import STEP_SECONDS, STEPS_PER_DAY, STEPS_PER_YEAR
from .rain_fit import IMPINGEMENT_EXPONENT, wet_durations
from .records import Series
from .site import MAX_REPLAY_YEARS, Replay
from .timeline import excerpt, interpolated, month_of, monthly_ranks, seconds_of, values_at

MIN_PAIRED_DAYS = 300
MAX_MISSING_SHARE = 0.05  # of a replayed year
MAX_BORROWING_DAYS = 14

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


def recorded_years(wind: Series, rain: Series) -> tuple[Replay, list[int]]:
    """The calendar years (UTC) that both records nearly cover, on the 10-minute grid, and their numbers."""
    years = np.intersect1d(wind.time.astype("datetime64[Y]"), rain.time.astype("datetime64[Y]"))
    fallen = _cumulative_rain(rain)
    found: dict[int, np.ndarray] = {}
    for year in years[::-1]:
        if len(found) < MAX_REPLAY_YEARS and (weather := _year_of(wind, rain, fallen, year)) is not None:
            found[int(year.astype(int)) + 1970] = weather
    if not found:
        raise InputError(
            f"--keep-records needs a calendar year in which the chains' wind and the rain are both recorded for "
            f"{1 - MAX_MISSING_SHARE:.0%} of the time, with no gap over {2 * MAX_BORROWING_DAYS} days; there is none"
        )
    return Replay(*np.stack([found[year] for year in sorted(found)], axis=1)), sorted(found)


def _cumulative_rain(rain: Series) -> tuple[np.ndarray, np.ndarray]:
    """Corners of the curve of mm fallen against time. Each record's rain falls in its wet part, from its start."""
    starts, duration, total_mm = seconds_of(rain), wet_durations(rain), rain.values.cumsum()
    ends = np.minimum(starts + np.where(duration > 0, duration, 1) * rain.step_s, np.append(starts[1:], np.inf))
    return np.column_stack([starts, ends]).ravel(), np.column_stack([np.append(0, total_mm[:-1]), total_mm]).ravel()


def _year_of(
    wind: Series, rain: Series, fallen: tuple[np.ndarray, np.ndarray], year: np.datetime64
) -> np.ndarray | None:
    start, end = np.array([year, year + 1]).astype("datetime64[s]").astype(np.int64)
    seconds = np.arange(start, end, STEP_SECONDS)
    if len(seconds) > STEPS_PER_YEAR:
        seconds = np.delete(seconds, np.s_[59 * STEPS_PER_DAY : 60 * STEPS_PER_DAY])  # 29 February
    wind, rain = (excerpt(series, start, end) for series in (wind, rain))
    rain_mm = np.interp(seconds + STEP_SECONDS, *fallen) - np.interp(seconds, *fallen)
    wind_m_s = (values_at if wind.step_s == STEP_SECONDS else interpolated)(wind, seconds)
    weather = np.array([wind_m_s, np.maximum(rain_mm, 0) * 3600 / STEP_SECONDS])
    known = np.isfinite(wind_m_s) & np.isfinite(values_at(rain, seconds))
    missing = np.flatnonzero(~known)
    if len(missing) > MAX_MISSING_SHARE * STEPS_PER_YEAR:
        return None
    # A gap borrows wind and rain together from the same time of the nearest day that has both.
    for days in range(1, MAX_BORROWING_DAYS + 1):
        for shift in (-days * STEPS_PER_DAY, days * STEPS_PER_DAY):
            lender = (missing + shift) % STEPS_PER_YEAR
            weather[:, missing[known[lender]]] = weather[:, lender[known[lender]]]
            missing = missing[~known[lender]]
    return None if len(missing) else weather.astype(np.float32)
