"""The erosion that each month brought, by the wind and rain that the site had."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..belief.doses import RecordedWeather
from ..errors import InputError
from ..inspections.log import month_text, months_of
from ..simulation.statistics import MonthlyStatistics
from ..units import STEP_SECONDS
from ..weather.readers import ReadOptions, read_records, summarise
from ..weather.site import load_site
from ..weather.site_fit import at_height, select_records
from ..weather.wind_with_rain import on_ten_minutes

CLIMATE_YEARS = 5  # records this long say themselves what an average year is
_UNLIKE = 1.4


def recorded_doses(
    files: Sequence[str | Path], options: ReadOptions, statistics: MonthlyStatistics, first: int, as_of: int
) -> RecordedWeather:
    """The doses of the months before ``as_of``. The turbines' history begins in the month ``first``."""
    model, records = statistics.model, read_records(files, options)
    warnings = [
        f"{source['file']}: {text}"
        for read in summarise(records).values()
        for source in read["files"]
        for text in source["warnings"]
    ]
    if not records.wind_speed or not records.rain:
        lacking = "rain" if records.wind_speed else "wind speed"
        raise InputError(f"--weather needs wind speed and rain, but the files hold no {lacking}")
    chosen = select_records(records, model.turbine.hub_height_m)
    wind = at_height(chosen.wind_with_rain, model.turbine.hub_height_m, load_site(model.scenario.site).shear)
    begin = max(months_of(series.time[0]) for series in (wind, chosen.rain))
    months = np.arange(begin, min(as_of, *(months_of(series.time[-1]) + 1 for series in (wind, chosen.rain))))
    wear, shares = np.zeros((2, len(months)))
    for year in range(0, len(months), 12):
        edges = (
            np.append(months[year : year + 12], months[year : year + 12][-1] + 1)
            .astype("M8[M]")
            .astype("M8[s]")
            .astype(np.int64)
        )
        seconds = np.arange(edges[0], edges[-1], STEP_SECONDS)
        wind_m_s, rain_mm_per_h = on_ten_minutes(wind, chosen.rain, seconds)
        known = np.isfinite(wind_m_s) & np.isfinite(rain_mm_per_h)
        places, count = np.searchsorted(edges, seconds[known], "right") - 1, len(edges) - 1
        wear[year : year + 12] = np.bincount(places, model.tip_wear(wind_m_s[known], rain_mm_per_h[known]), count)
        shares[year : year + 12] = np.bincount(places, minlength=count) * STEP_SECONDS / np.diff(edges)
    if not shares[months >= first].any():
        raise InputError(
            f"--weather: the files have no wind and rain together from {month_text(first)} until {month_text(as_of)}"
        )

    doses = wear / statistics.rates_at(np.zeros(1))[0, -1]
    ratio = float(doses.sum() / (shares @ statistics.dose_shares.mean(axis=1)[months % 12]))
    is_climate = shares.sum() >= 12 * CLIMATE_YEARS - 3 and ratio > 0
    begin, end = (month_text(month) for month in months[shares > 0][[0, -1]])
    assumption = (
        f"The recorded weather of {begin} to {end} ({shares.sum():.0f} months in all) erodes {ratio:.2f} times as fast "
        f"as the scenario's climate. An average year is that of {'these records' if is_climate else 'the scenario'}."
    )
    if not is_climate and not 1 / _UNLIKE < ratio < _UNLIKE:
        warnings.append(
            f"the recorded weather erodes {ratio:.2f} times as fast as the scenario's climate, and is taken as "
            f"unusual. If it is usual, the forecast is off by that factor: give {CLIMATE_YEARS} years of records, or a "
            "scenario with your own site"
        )
    summary = {"from": begin, "to": end, "months": round(float(shares.sum()), 1), "erosion_ratio": round(ratio, 3)}
    doses = doses / ratio if is_climate else doses
    return RecordedWeather(
        int(months[0]), doses, shares, summary, assumption, [*dict.fromkeys(warnings), *chosen.warnings]
    )
