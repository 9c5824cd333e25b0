"""The work of ``lee site fit``: choose the records for each part of a site among several files, and fit them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..units import MONTH_NAMES, STEP_SECONDS, WIND_BIN_M_S, WIND_BINS
from .chain_fit import fit_rain, fit_wind
from .readers.quantities import RAIN, WAVES, WIND, Quantity, climate_doubt
from .records import (
    Records,
    Series,
    coarsened,
    covered_days,
    excerpt,
    interpolated,
    joined,
    month_of,
    monthly_means,
    seconds_of,
    values_at,
)
from .site import Site, check_height, check_shear
from .wave_fit import fit_slow_wind, fit_waves
from .waves import SHORTEST_STEP_S
from .wind_with_rain import MIN_PAIRED_DAYS, fit_rain_by_wind, recorded_years
from .years import short_record_warning

_LONGEST_STEP_S = 86400
_SUSPECT_RATIO = 1.2  # whole years at one place differ by about 5 % in mean wind

_SHORT_RECORD_DAYS = 3 * 360
_MUCH_FILLED = 0.1


class Selection(NamedTuple):
    """Series as recorded, but joined and with steps no shorter than their models'."""

    wind: Series
    rain: Series
    wind_with_rain: Series
    waves: Series | None
    wind_with_waves: Series | None
    warnings: list[str]


def select_records(records: Records, hub_height_m: float) -> Selection:
    """The wind nearest hub height, the longest rain and waves, and the winds that are simultaneous with those."""
    if missing := [name for name, files in (("wind speed", records.wind_speed), ("rain", records.rain)) if not files]:
        raise InputError(f"a site needs wind speed and rain, but the files hold no {' and no '.join(missing)}")
    for series in records.wind_speed:
        if series.height_m is None:
            raise InputError(f"{names_of(series)}: the height of the wind is not stated; give --wind-height")
    winds = _groups(records.wind_speed, STEP_SECONDS)
    wind = min(winds, key=lambda one: (abs(math.log((one.height_m or 0) / hub_height_m)), -covered_days(one)))
    rain = max(_groups(records.rain, STEP_SECONDS, totals=True), key=covered_days)
    for name, series in (("wind", wind), ("rain", rain)):
        if series.step_s > _LONGEST_STEP_S:
            hours = series.step_s / 3600
            raise InputError(f"{names_of(series)}: {name} comes every {hours:g} hours; a site needs 24 or fewer")
    with_rain = max(
        winds, key=lambda one: (one is wind and _shared_days(one, rain) >= MIN_PAIRED_DAYS, _shared_days(one, rain))
    )
    waves = with_waves = None
    if records.wave_height:
        waves = max(_groups(records.wave_height, SHORTEST_STEP_S), key=covered_days)
        # Wind from the waves' own files comes first: another file may cover the same hours at another place.
        own_first = sorted(records.wind_speed, key=lambda one: not set(_files(one)) & set(_files(waves)))
        with_waves = max(_groups(own_first, SHORTEST_STEP_S), key=lambda one: _shared_days(one, waves))
    for quantity, used in ((WIND, wind), (WIND, with_rain), (WIND, with_waves), (RAIN, rain), (WAVES, waves)):
        if used is not None:
            _check_climate(quantity, used, getattr(records, quantity.key))
    uses = (("wind", records.wind_speed, wind), ("rain", records.rain, rain), ("waves", records.wave_height, waves))
    warnings = [
        f"the {name} of {names_of(series)} is left out: its time step is not that of the longest record"
        for name, files, used in uses
        for series in files
        if used is not None and series.height_m == used.height_m and not set(_files(series)) <= set(_files(used))
    ]
    warnings += _unlike_clocks(with_rain, rain)
    return Selection(wind, rain, with_rain, waves, with_waves, warnings + _unlike_winds(records.wind_speed, wind))


def at_height(wind: Series, height_m: float, shear: float) -> Series:
    """The wind at another height, by the power law."""
    return replace(wind, values=wind.values * (height_m / (wind.height_m or height_m)) ** shear, height_m=height_m)


def names_of(series: Series) -> str:
    """The files of a series, without their folders, which do not belong in a site file."""
    return ", ".join(dict.fromkeys(PurePath(file).name for file in _files(series))) or "the records"


def account_of(series: Series) -> dict[str, Any]:
    """What a site file remembers of its records."""
    start, end = np.datetime_as_string(series.time[[0, -1]], "D").tolist()
    account = {"files": names_of(series), "start": start, "end": end, "step_s": int(series.step_s)}
    height = {"height_m": float(series.height_m)} if series.height_m else {}
    return {**account, "days": round(covered_days(series), 1), **height}


def _check_climate(quantity: Quantity, used: Series, files: Sequence[Series]) -> None:
    """Each whole year's file is checked alone too, since one in a wrong unit is diluted among the others."""
    if not any("unit" in source for source in used.sources):
        return  # made in memory, so that no unit or column can have been misread
    years = [one for one in files if covered_days(one) >= 300 and set(_files(one)) <= set(_files(used))]
    for series in (*years, used):
        if doubt := climate_doubt(quantity, series.values, series.step_s):
            raise InputError(f"{names_of(series)}: {doubt}")


def _files(series: Series) -> list[str]:
    return [str(source["file"]) for source in series.sources]


def _groups(files: Sequence[Series], shortest_step_s: int, *, totals: bool = False) -> list[Series]:
    groups: dict[tuple[float | None, int], list[Series]] = {}
    for series in files:
        coarse = coarsened(series, shortest_step_s, totals=totals)
        if len(coarse.values):
            groups.setdefault((coarse.height_m, coarse.step_s), []).append(coarse)
    if not groups:
        raise InputError(f"{names_of(files[0])}: too few values to fill one step of {shortest_step_s // 60} minutes")
    return [joined(parts) for parts in groups.values()]


def _shared_days(wind: Series, other: Series) -> float:
    return np.isfinite(values_at(wind, seconds_of(other))).sum() * other.step_s / 86400


def _unlike_winds(files: Sequence[Series], used: Series) -> list[str]:
    parts = [one for one in files if one.height_m == used.height_m and set(_files(one)) <= set(_files(used))]
    means = [(one.values.mean(), names_of(one)) for one in parts if covered_days(one) >= 360]
    if not means or max(means)[0] <= _SUSPECT_RATIO * min(means)[0]:
        return []
    listed = " and ".join(f"{name} ({mean:.1f} m/s)" for mean, name in (min(means), max(means)))
    return [f"the winds of {listed} are fitted as one record, but may not be from one place"]


def _unlike_clocks(wind: Series, rain: Series) -> list[str]:
    assumed = [one for one in (wind, rain) if any("assumed" in source.get("time_zone", "") for source in one.sources)]
    if len(assumed) != 1:
        return []
    return [
        f"wind and rain are paired by time, with {names_of(assumed[0])} taken as UTC; --time-zone confirms or sets it"
    ]


class SiteFit(NamedTuple):
    """A site, the records behind it (wind at hub height), and what the user should know."""

    site: Site
    wind: Series
    rain: Series
    waves: Series | None  # only the heights that have a simultaneous wind, which is ...
    wind_with_waves_m_s: np.ndarray | None  # ... this, at hub height
    warnings: list[str]


def fit_records(
    records: Records, hub_height_m: float = 90.0, shear: float = 0.10, keep_records: bool | None = None
) -> SiteFit:
    """Fit chains at hub height and, where the records allow, the slow wind, waves and rain by wind.

    Simultaneous records are kept if there are any. ``keep_records`` insists on that, or forbids it.
    The same records always give the same site. Raises InputError without wind or rain, or for a month with too little.
    """
    hub_height_m, shear = check_height("--hub-height", hub_height_m), check_shear("--shear", shear)
    chosen = select_records(records, hub_height_m)
    wind = at_height(chosen.wind, hub_height_m, shear)
    if (wind.values >= WIND_BINS * WIND_BIN_M_S).mean() > 0.02:
        raise InputError(
            f"{names_of(wind)}: at hub height the wind averages {wind.values.mean():.1f} m/s and often passes "
            f"{WIND_BINS * WIND_BIN_M_S:g} m/s; check --wind-unit, --wind-height and --shear"
        )
    site = Site(hub_height_m, shear, fit_wind(wind), *fit_rain(chosen.rain))
    origin: dict[str, Any] = {"wind": account_of(chosen.wind), "rain": account_of(chosen.rain)}
    warnings = chosen.warnings + _cautions(chosen, hub_height_m, shear) + _missed_means(site, wind)

    factors = fit_rain_by_wind(chosen.rain, chosen.wind_with_rain, site.wind_shares)
    if factors is None:
        warnings.append(
            f"wind-dependent rain is not fitted: it needs {MIN_PAIRED_DAYS} days of simultaneous wind and rain, "
            "with 100 wet values"
        )
    else:
        site = site.with_rain_by_wind(factors)
        origin["wind_with_rain"] = account_of(excerpt(chosen.wind_with_rain, *seconds_of(chosen.rain)[[1, -1]]))
    if keep_records is not False:
        site, notes = _with_records(site, wind, chosen, origin, insist=bool(keep_records))
        warnings += notes
    if chosen.waves is None or chosen.wind_with_waves is None:
        return SiteFit(
            replace(site, slow_wind=fit_slow_wind(wind), origin=origin), wind, chosen.rain, None, None, warnings
        )

    wind_10m = interpolated(at_height(chosen.wind_with_waves, 10, shear), seconds_of(chosen.waves))
    paired = np.isfinite(wind_10m)
    waves = replace(chosen.waves, time=chosen.waves.time[paired], values=chosen.waves.values[paired])
    slow_wind, model = fit_waves(waves, wind_10m[paired])
    origin["waves"] = account_of(waves)
    site = replace(site, slow_wind=slow_wind, waves=model, origin=origin)
    return SiteFit(site, wind, chosen.rain, waves, wind_10m[paired] * (hub_height_m / 10) ** shear, warnings)


def _with_records(
    site: Site, wind: Series, chosen: Selection, origin: dict[str, Any], insist: bool
) -> tuple[Site, list[str]]:
    """The site with its records, which are entered in ``origin``, and warnings about them."""
    kept = recorded_years(wind, chosen.rain, chosen.waves)
    if kept is None:
        cause = f"the wind of {names_of(wind)} and the rain of {names_of(chosen.rain)} do not overlap in every season"
        if insist:
            raise InputError(f"--keep-records: {cause}")
        return site, [f"no records are kept, so the weather cannot be resampled: {cause}"]
    origin["replay_years"] = np.compress(kept.years.whole, kept.numbers).tolist()
    origin["kept"] = {
        "first_year": kept.numbers[0],
        "last_year": kept.numbers[-1],
        "days": int(kept.years.known.sum()),
        "filled_share": round(kept.filled_share, 4),
        "waves": kept.years.wave_m is not None,
    }
    warnings = short_record_warning(kept.years)
    if kept.filled_share > _MUCH_FILLED:
        warnings.append(f"{kept.filled_share:.0%} of the kept records are short gaps, filled from nearby days")
    if max(wind.step_s, chosen.rain.step_s) > 3 * 3600:
        warnings.append("with a step of over 3 hours the records hide which wind each rain fell in: erosion is too low")
    return replace(site, records=kept.years), warnings


def _missed_means(site: Site, wind: Series) -> list[str]:
    recorded = monthly_means(wind.values, month_of(wind.time))
    missed = [MONTH_NAMES[month] for month in np.flatnonzero(np.abs(site.mean_wind_m_s - recorded) > 0.03 * recorded)]
    cause = "by over 3 %; look for many gaps or a stuck anemometer"
    return [f"the wind chains miss the records' mean in {', '.join(missed)} {cause}"] if missed else []


def _cautions(chosen: Selection, hub_height_m: float, shear: float) -> list[str]:
    cautions = []
    used = {"wind": chosen.wind, "rain": chosen.rain, "waves": chosen.waves}
    if short := [name for name, series in used.items() if series and covered_days(series) < _SHORT_RECORD_DAYS]:
        cautions.append(f"under 3 years of {', '.join(short)}: each month repeats the luck of those few years")
    if chosen.wind.step_s > 6 * 3600:
        cautions.append("wind with a step of over 6 hours lacks its peaks and lulls, so the chains vary too little")
    if not 0.5 <= (ratio := hub_height_m / (chosen.wind.height_m or hub_height_m)) <= 2:
        cautions.append(
            f"the wind was recorded at {chosen.wind.height_m:g} m and is multiplied by {ratio**shear:.2f} to reach "
            f"{hub_height_m:g} m; that rests on --shear {shear:g} (0.1 suits open sea)"
        )
    return cautions
