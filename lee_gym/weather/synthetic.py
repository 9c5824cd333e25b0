"""Synthetic years of hourly wind and waves, for access windows and the crack farm."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError, check_integer, check_seed
from ..units import DAYS_IN_MONTH
from .site import Site
from .slow_wind import NORMAL_SCORES, run_slow_wind
from .waves import WaveModel, run_network

HOURS_PER_YEAR = 8760
MONTH_OF_HOUR = np.repeat(np.arange(12), np.array(DAYS_IN_MONTH) * 24)
MAX_YEARS = 2000
_SPIN_UP_S = 20 * 86400
_SCORES_BY_MONTH = np.tile(NORMAL_SCORES, (12, 1))


class HourlyWeather(NamedTuple):
    """Each array is (years, 8760), from 1 January. A year follows on from the one before."""

    wind_hub_m_s: np.ndarray
    wind_10m_m_s: np.ndarray
    wave_height_m: np.ndarray


def synthetic_weather(site: Site, years: int, seed: int) -> HourlyWeather:
    """Draw hourly weather. More years with the same seed begin with the same years.

    The wind comes from the wave model, because the 10-minute chains forget within hours what waves and missions
    depend on for days. It is the wind recorded with the waves, carried to the site's height by its power law.
    """
    if site.waves is None:
        raise InputError("the site has no wave model: fit it again with a file of wave heights among the records")
    model, years = site.waves, check_integer("years", years, 1, MAX_YEARS)
    wind_random, wave_random = np.random.default_rng(check_seed(seed)).spawn(2)
    scores = np.interp(free_scores(model, years, wind_random), model.free_scores, NORMAL_SCORES)
    months = step_months(model.step_s)
    wind_m_s = map_by_month(scores, months, _SCORES_BY_MONTH, model.wind_quantiles_m_s)
    free_m = free_heights(model, wind_m_s, wave_random)
    wave_m = map_by_month(free_m, months, model.free_quantiles_m, model.wave_quantiles_m)
    wind_m_s, wave_m = (_hourly(part[:, _SPIN_UP_S // model.step_s :], model.step_s) for part in (wind_m_s, wave_m))
    return HourlyWeather(wind_m_s * (site.height_m / 10) ** site.shear, wind_m_s, wave_m)


def step_months(step_s: int) -> np.ndarray:
    """The month of each step of a run: the spin-up, then one year."""
    return MONTH_OF_HOUR[np.arange(-(_SPIN_UP_S // step_s), -(-HOURS_PER_YEAR * 3600 // step_s)) * step_s // 3600]


def free_scores(model: WaveModel, years: int, random: np.random.Generator) -> np.ndarray:
    """The autoregression's own wind scores, (years, steps of a run)."""
    shocks = np.interp(_noise(model.step_s, years, random), NORMAL_SCORES, model.wind_shocks)
    return run_slow_wind(model.wind_trend, model.wind_spread, shocks, model.step_s).T


def free_heights(model: WaveModel, wind_m_s: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The network's own heights in m under wind at 10 m, both (years, steps of a run)."""
    return run_network(
        model, wind_m_s.T.copy(), step_months(model.step_s), _noise(model.step_s, len(wind_m_s), random)
    ).T


def _noise(step_s: int, years: int, random: np.random.Generator) -> np.ndarray:
    # All years run side by side. Each spins up on the last noise of the one before, so that they join.
    run, spin_up = len(step_months(step_s)), _SPIN_UP_S // step_s
    noise = random.standard_normal(spin_up + years * (run - spin_up))
    return np.lib.stride_tricks.sliding_window_view(noise, run)[:: run - spin_up].T.copy()


def map_by_month(values: np.ndarray, months: np.ndarray, known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Carry (years, steps) values from one table of monthly quantiles over to another."""
    mapped = np.empty(values.shape)
    starts = np.flatnonzero(np.diff(months, prepend=-1))
    for start, end in zip(starts, [*starts[1:], len(months)], strict=True):
        mapped[:, start:end] = np.interp(values[:, start:end], known[months[start]], wanted[months[start]])
    return mapped


def _hourly(values: np.ndarray, step_s: int) -> np.ndarray:
    if step_s == 3600:
        return np.ascontiguousarray(values)
    years, steps = values.shape
    moments = np.arange(years)[:, None] * steps + np.arange(HOURS_PER_YEAR) * 3600 / step_s
    return np.interp(moments, np.arange(values.size), values.ravel())
