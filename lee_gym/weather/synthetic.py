"""Weather from a site's fitted figures alone: one slow wind, and the waves and rain that go with it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, check_integer, check_seed
from ..units import DAYS_IN_MONTH, STEP_SECONDS, STEPS_PER_DAY, STEPS_PER_HOUR, WIND_BIN_M_S, WIND_BINS
from .site import IMPINGEMENT_EXPONENT, Site
from .waves import NORMAL_SCORES, SlowWind, WaveModel, run_network, run_slow_wind
from .wind_chain import wind_bin
from .years import Years

HOURS_PER_YEAR = 8760
MONTH_OF_HOUR = np.repeat(np.arange(12), np.array(DAYS_IN_MONTH) * 24)
MAX_YEARS = 2000
POOL_YEARS = 200  # behind `weather: synthetic` and the derived access tables
NO_WAVES = "the site has no wave model: fit it again with a file of wave heights among the records"
SCORES_BY_MONTH = np.tile(NORMAL_SCORES, (12, 1))
_SPIN_UP_S = 20 * 86400

_WETTEST_SHARE = 0.95


class HourlyWeather(NamedTuple):
    """Each array is (years, 8760), from 1 January. A year follows on from the one before."""

    wind_hub_m_s: np.ndarray
    wave_height_m: np.ndarray


def synthetic_weather(site: Site, years: int, seed: int) -> HourlyWeather:
    """Draw hourly wind and waves. More years with the same seed begin with the same years."""
    if site.waves is None:
        raise InputError(NO_WAVES)
    wind_random, wave_random = np.random.default_rng(check_seed(seed)).spawn(2)
    scores, step_s = _scores(site, check_integer("years", years, 1, MAX_YEARS), wind_random)
    parts = _hub_wind(site, scores, step_s), driven_waves(site.waves, scores, wave_random)
    return HourlyWeather(*(_every(3600, part, step_s) for part in parts))


def synthetic_years(site: Site, waves: bool) -> Years:
    """The fixed pool of 10-minute years behind ``weather: synthetic``."""
    wind_random, wave_random, rain_random = np.random.default_rng(0).spawn(3)
    scores, step_s = _scores(site, POOL_YEARS, wind_random)
    scores = _ranked(scores, np.ones(scores.shape, bool), step_s)  # or the pool's luck would be every life's
    wind_m_s = _every(STEP_SECONDS, _hub_wind(site, scores, step_s), step_s)
    wave_m = None
    if waves and site.waves is not None:
        wave_m = _every(STEP_SECONDS, driven_waves(site.waves, scores, wave_random), step_s)
    return Years.complete(wind_m_s, synthetic_rain(site, wind_m_s, rain_random), wave_m)


def with_waves(site: Site, years: Years) -> Years:
    """Recorded years in which the wave network, run on their wind, supplies the waves that were not recorded."""
    if site.waves is None:
        raise InputError(NO_WAVES)
    step_s = site.waves.step_s
    known = np.repeat(years.known, 24 * STEPS_PER_HOUR, axis=1)
    moments = np.arange(len(years))[:, None] * known.shape[1] + _run_seconds(step_s) // STEP_SECONDS
    wind_m_s, known = (part.ravel()[moments % part.size] for part in (years.wind_m_s, known))
    # The network knows the wind that was recorded with the waves, so it is given this wind's ranks.
    scores = _ranked(wind_m_s, known, step_s)
    made = _every(STEP_SECONDS, driven_waves(site.waves, scores, np.random.default_rng(0)), step_s)
    return replace(years, wave_m=made if years.wave_m is None else np.where(np.isnan(years.wave_m), made, years.wave_m))


def _ranked(runs: np.ndarray, known: np.ndarray, step_s: int) -> np.ndarray:
    """Each known value's normal score among those of its month, and 0 for the others."""
    from scipy.special import ndtr

    months = step_months(step_s)
    quantiles = np.array([np.quantile(runs[known & (months == month)], ndtr(NORMAL_SCORES)) for month in range(12)])
    return np.where(known, map_by_month(runs, months, quantiles, SCORES_BY_MONTH), 0)


def _scores(site: Site, years: int, random: np.random.Generator) -> tuple[np.ndarray, int]:
    """The wind as standard normal scores, (years, steps of a run), and their step."""
    if site.slow_wind is None:
        raise InputError(
            "weather: synthetic needs a site fitted by this release, or one with waves, and wind with a step of "
            "6 hours or less; run `lee site fit` again"
        )
    model = site.slow_wind
    return np.interp(free_scores(model, years, random), model.free_scores, NORMAL_SCORES), model.step_s


def _hub_wind(site: Site, scores: np.ndarray, step_s: int) -> np.ndarray:
    """Speeds with the monthly distributions of the chains, so that a site has one wind."""
    from scipy.special import ndtr

    reached = np.column_stack([np.zeros(12), site.wind_shares.cumsum(axis=1)])
    edges = np.tile(np.arange(WIND_BINS + 1) * WIND_BIN_M_S, (12, 1))
    return map_by_month(ndtr(scores), step_months(step_s), reached, edges)


def driven_waves(model: WaveModel, scores: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Heights in m under a wind given by its normal scores, both (years, steps of a run)."""
    months = step_months(model.step_s)
    free_m = free_heights(model, map_by_month(scores, months, SCORES_BY_MONTH, model.wind_quantiles_m_s), random)
    return map_by_month(free_m, months, model.free_quantiles_m, model.wave_quantiles_m)


def _run_seconds(step_s: int) -> np.ndarray:
    return np.arange(-(_SPIN_UP_S // step_s), -(-HOURS_PER_YEAR * 3600 // step_s)) * step_s


def step_months(step_s: int) -> np.ndarray:
    """The month of each step of a run: the spin-up, then one year."""
    return MONTH_OF_HOUR[_run_seconds(step_s) // 3600]


def free_scores(model: SlowWind, years: int, random: np.random.Generator) -> np.ndarray:
    """The autoregression's own wind scores, (years, steps of a run)."""
    return run_slow_wind(model, _noise(model.step_s, years, random)).T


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


def _every(wanted_s: int, runs: np.ndarray, step_s: int) -> np.ndarray:
    """Each run's year at another step, as float32."""
    wanted, given = np.arange(0, HOURS_PER_YEAR * 3600, wanted_s), _run_seconds(step_s)
    return np.array([np.interp(wanted, given, run).astype(np.float32) for run in runs])


def synthetic_rain(site: Site, wind_m_s: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Intensities in mm/h for (years, 52560) winds. Over all years, each month has the site's total.

    It rains while a hidden, persistent normal score is high enough, and how high that is depends on the wind. A second
    score ranks the intensity, and forgets its past in about the length of a spell.
    """
    from scipy.special import log_ndtr, ndtri

    rain = np.zeros(wind_m_s.shape, np.float32)
    ends = np.cumsum(DAYS_IN_MONTH) * STEPS_PER_DAY
    for month, (first, end) in enumerate(zip(np.append(0, ends[:-1]), ends, strict=True)):
        share, bins = site.wet_share[month], wind_bin(wind_m_s[:, first:end])
        if share == 0:
            continue
        wanted = share * (np.ones(WIND_BINS) if site.rain_by_wind is None else site.rain_by_wind[month])
        chance = np.minimum(wanted, _WETTEST_SHARE)
        # Where it cannot rain more often, it rains harder.
        harder = np.maximum(wanted / _WETTEST_SHARE, 1) ** (1 / IMPINGEMENT_EXPONENT)
        memory = _memory(min(share, _WETTEST_SHARE), site.rain_stop[month])
        wet = _persistent(random, bins.size, memory).reshape(bins.shape) < ndtri(chance)[bins]
        weibull = (-log_ndtr(_persistent(random, int(wet.sum()), 1 - site.rain_stop[month]))) ** (
            1 / site.rain_shape[month]
        )
        intensity = weibull * harder[bins[wet]]
        total = site.rain_mm[month] * STEPS_PER_HOUR * len(rain)
        rain[:, first:end][wet] = intensity * (total / max(intensity.sum(), 1e-300))
    return rain


def _memory(wet_share: float, stop_chance: float) -> float:
    """The score's correlation from step to step at which spells end as often as the site's."""
    from scipy.optimize import brentq
    from scipy.special import ndtri, owens_t

    def excess(memory: float) -> float:
        return 2 * owens_t(ndtri(wet_share), np.sqrt((1 - memory) / (1 + memory))) / wet_share - stop_chance

    return 0.0 if excess(0) <= 0 else min(brentq(excess, 0, 1), 0.9999)


def _persistent(random: np.random.Generator, steps: int, memory: float) -> np.ndarray:
    from scipy.signal import lfilter

    noise = random.standard_normal(steps + 1)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise[1:], zi=memory * noise[:1])[0] if steps else noise[:0]
