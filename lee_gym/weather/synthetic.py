"""Synthetic years of hourly wind and waves, for access windows and the crack farm."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError, check_integer, check_seed
from ..units import DAYS_IN_MONTH, WIND_BIN_M_S, WIND_BINS
from .site import Site
from .waves import NORMAL_SCORES, WaveModel, next_autoregression, run_network

HOURS_PER_YEAR = 8760
MONTH_OF_HOUR = np.repeat(np.arange(12), np.array(DAYS_IN_MONTH) * 24)
MAX_YEARS = 2000

_SPIN_UP_S = 10 * 86400


class HourlyWeather(NamedTuple):
    """Each array is (years, 8760), from 1 January. A year follows on from the one before."""

    wind_hub_m_s: np.ndarray
    wind_10m_m_s: np.ndarray
    wave_height_m: np.ndarray


def synthetic_weather(site: Site, years: int, seed: int) -> HourlyWeather:
    """Draw hourly weather. More years with the same seed begin with the same years.

    The wind comes from the wave model, because the 10-minute chains forget within hours what waves and missions
    depend on for days. At hub height it takes the same rank in the distribution of those chains.
    """
    from scipy.special import ndtr

    if site.waves is None:
        raise InputError("the site has no wave model: fit it again with a file of wave heights among the records")
    model = site.waves
    scores, free_m, months = free_run(model, check_integer("years", years, 1, MAX_YEARS), check_seed(seed))
    edges_m_s = np.arange(WIND_BINS + 1) * WIND_BIN_M_S
    hub_m_s = [np.interp(ndtr(NORMAL_SCORES), np.append(0, shares.cumsum()), edges_m_s) for shares in site.wind_shares]
    parts = (
        _by_month(scores, months, _SCORES_BY_MONTH, np.array(hub_m_s)),
        _by_month(scores, months, _SCORES_BY_MONTH, model.wind_quantiles_m_s),
        _by_month(free_m, months, model.free_quantiles_m, model.wave_quantiles_m),
    )
    return HourlyWeather(*(_hourly(part, model.step_s) for part in parts))


_SCORES_BY_MONTH = np.tile(NORMAL_SCORES, (12, 1))


def free_run(model: WaveModel, years: int, seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The wind's normal scores and the network's own heights in m, both (years, steps), and each step's month."""
    steps, spin_up = -(-HOURS_PER_YEAR * 3600 // model.step_s), _SPIN_UP_S // model.step_s
    months = MONTH_OF_HOUR[np.arange(-spin_up, steps) * model.step_s // 3600]
    wind_random, wave_random = np.random.default_rng(seed).spawn(2)

    def overlapping_years(series: np.ndarray) -> np.ndarray:
        # All years run side by side. Each spins up on the end of the one before, so that they join.
        return np.lib.stride_tricks.sliding_window_view(series, spin_up + steps)[::steps]

    length = spin_up + years * steps
    scores = overlapping_years(
        _autoregression(model.wind_memory, wind_random.standard_normal(spin_up + length))[spin_up:]
    )
    noise = overlapping_years(wave_random.standard_normal(length))
    wind_m_s = _by_month(scores, months, _SCORES_BY_MONTH, model.wind_quantiles_m_s)
    heights_m = run_network(model, np.ascontiguousarray(wind_m_s.T), months, np.ascontiguousarray(noise.T))
    return scores[:, spin_up:], heights_m[spin_up:].T, months[spin_up:]


def _autoregression(partials: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """A series of unit variance with these partial autocorrelations."""
    from scipy.signal import lfilter

    coefficients = np.empty(0)
    for partial in partials:
        coefficients = next_autoregression(coefficients, partial)
    return lfilter([np.sqrt(np.prod(1 - partials**2))], np.append(1, -coefficients), noise)


def _by_month(values: np.ndarray, months: np.ndarray, known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    mapped = np.empty(values.shape)
    starts = np.flatnonzero(np.diff(months, prepend=-1))
    for start, end in zip(starts, [*starts[1:], len(months)], strict=True):
        mapped[:, start:end] = np.interp(values[:, start:end], known[months[start]], wanted[months[start]])
    return mapped


def _hourly(values: np.ndarray, step_s: int) -> np.ndarray:
    if step_s == 3600:
        return values
    years, steps = values.shape
    moments = np.arange(years)[:, None] * steps + np.arange(HOURS_PER_YEAR) * 3600 / step_s
    return np.interp(moments, np.arange(values.size), values.ravel())
