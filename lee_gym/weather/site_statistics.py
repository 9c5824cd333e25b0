"""Set a fitted site's weather beside the records that it was fitted to."""

from typing import NamedTuple

import numpy as np

from ..units import DAYS_IN_MONTH, STEP_SECONDS, WIND_BIN_M_S, WIND_BINS
from .records import Series, month_of, monthly_means, seconds_of, values_at
from .site import Site
from .site_fit import SiteFit
from .synthetic import MONTH_OF_HOUR, POOL_YEARS, synthetic_weather
from .wind_chain import BIN_CENTRES_M_S, wind_bin

# The mission of severity 3 in the shipped scenarios.
WINDOW_HOURS, WINDOW_WAVE_M, WINDOW_WIND_M_S = 18, 1.5, 11.0


class Pair(NamedTuple):
    """One statistic, twice. NaN where the records cannot give it."""

    records: np.ndarray
    synthetic: np.ndarray


def compare_months(fit: SiteFit) -> dict[str, Pair]:
    """Twelve values of each statistic. Wind and rain are the chains' exact expectations; waves are sampled."""
    rain_mm = monthly_means(fit.rain.values, month_of(fit.rain.time)) * 86400 / fit.rain.step_s * DAYS_IN_MONTH
    pairs = {
        "wind_m_s": Pair(monthly_means(fit.wind.values, month_of(fit.wind.time)), fit.site.mean_wind_m_s),
        "rain_mm": Pair(rain_mm, fit.site.rain_mm),
    }
    if fit.waves is not None and fit.wind_with_waves_m_s is not None:
        hub_m_s, wave_m = (years.ravel() for years in synthetic_weather(fit.site, POOL_YEARS, seed=0))
        months = np.tile(MONTH_OF_HOUR, POOL_YEARS)
        recorded = wave_statistics(
            fit.waves.values, fit.wind_with_waves_m_s, month_of(fit.waves.time), seconds_of(fit.waves), fit.waves.step_s
        )
        made = wave_statistics(wave_m, hub_m_s, months, np.arange(len(months)) * 3600, 3600)
        pairs |= {name: Pair(recorded[name], made[name]) for name in made}
    return pairs


def wave_statistics(
    wave_m: np.ndarray, hub_wind_m_s: np.ndarray, months: np.ndarray, seconds: np.ndarray, step_s: int
) -> dict[str, np.ndarray]:
    """Monthly mean and deviation of the waves, and the share of gapless 18-hour windows that are workable."""
    mean_m = monthly_means(wave_m, months)
    span = max(round(WINDOW_HOURS * 3600 / step_s), 2)
    lost = np.append(0, np.cumsum((wave_m > WINDOW_WAVE_M) | (hub_wind_m_s > WINDOW_WIND_M_S)))
    gapless = seconds[span - 1 :] - seconds[: 1 - span] < (span - 0.5) * step_s
    return {
        "wave_height_m": mean_m,
        "wave_deviation_m": np.sqrt(monthly_means((wave_m - mean_m[months]) ** 2, months)),
        "workable_share": monthly_means((lost[span:] == lost[:-span])[gapless], months[: 1 - span][gapless]),
    }


def compare_wind_shares(fit: SiteFit) -> Pair:
    """The share of each wind bin, with every month weighted by its length."""
    cells = month_of(fit.wind.time) * WIND_BINS + wind_bin(fit.wind.values)
    counts = np.bincount(cells, minlength=12 * WIND_BINS).reshape(12, WIND_BINS)
    tables = (counts / counts.sum(axis=1, keepdims=True), fit.site.wind_shares)
    return Pair(*(np.average(table, axis=0, weights=DAYS_IN_MONTH) for table in tables))


def chain_autocorrelation(site: Site, steps: int) -> np.ndarray:
    """The autocorrelation of speeds drawn uniformly inside the bins, at lags of 1 to ``steps`` steps."""
    weights = site.wind_shares * np.array(DAYS_IN_MONTH)[:, None] / 365
    anomaly = BIN_CENTRES_M_S - weights.sum(axis=0) @ BIN_CENTRES_M_S
    expected, covariances = np.tile(anomaly, (12, 1)), []
    for _ in range(steps):
        expected = np.einsum("mij,mj->mi", site.wind_transitions, expected)
        covariances.append((weights * anomaly * expected).sum())
    return np.array(covariances) / ((weights * anomaly**2).sum() + WIND_BIN_M_S**2 / 12)


def recorded_autocorrelation(wind: Series, longest_s: int) -> tuple[np.ndarray, np.ndarray]:
    """A dozen lags in seconds, and the records' autocorrelation at each."""
    multiples = np.unique(np.geomspace(1, max(longest_s // wind.step_s, 1), 12).round().astype(int))
    anomaly, seconds, found = wind.values - wind.values.mean(), seconds_of(wind), []
    for lag_s in multiples * wind.step_s:
        later = values_at(wind, seconds + lag_s + STEP_SECONDS // 4) - wind.values.mean()
        now, later = anomaly[np.isfinite(later)], later[np.isfinite(later)]
        found.append(now @ later / max(np.sqrt((now @ now) * (later @ later)), 1e-12) if len(now) else np.nan)
    return multiples * wind.step_s, np.array(found)
