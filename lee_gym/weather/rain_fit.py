"""Fit the monthly wet/dry chains, the intensity of wet steps, and how rain goes with wind."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma, gammaln

from ..units import STEP_SECONDS, STEPS_PER_DAY
from .records import Series
from .timeline import follows, month_of, require_months, wet_shares

# Impingement is intensity over the drops' speed, which itself grows about as intensity ** 0.17.
IMPINGEMENT_EXPONENT = 0.83
# Where records do not say how long it rained, spells end at the rate fitted to KNMI's durations at Lauwersoog.
ASSUMED_STOP = 0.13
TRACE_MM = 0.05  # reanalyses drizzle without end; a gauge would show nothing below this

_FEWEST_WET_VALUES = 20
_WETTEST_SHARE = 0.99


class RainChains(NamedTuple):
    """Each is (12,), and is the site's field of the same name."""

    rain_start: np.ndarray
    rain_stop: np.ndarray
    rain_shape: np.ndarray
    rain_scale_mm_per_h: np.ndarray


def fit_rain(rain: Series) -> RainChains:
    """Fit records with a step of 10 minutes or more. Each month keeps the mean total of its records."""
    months = month_of(rain.time)
    require_months("rain data", months, rain.step_s)
    wet = _is_wet(rain)
    duration = wet_durations(rain)
    if rain.step_s == STEP_SECONDS:
        start, stop = _counted(wet, months, follows(rain))
    else:
        start, stop = np.transpose([_downscaled(duration[months == month], rain.step_s) for month in range(12)])
    rate_mm_per_h = rain.values * 3600 / rain.step_s
    shape, scale = np.ones(12), np.ones(12)
    for month in np.flatnonzero(start):
        sample = wet & (months == month)
        sample = sample if sample.sum() >= _FEWEST_WET_VALUES else wet
        shape[month] = _weibull_shape(rate_mm_per_h[sample] / duration[sample], duration[sample])
        wet_share = start[month] / (start[month] + stop[month])
        scale[month] = rate_mm_per_h[months == month].mean() / wet_share / gamma(1 + 1 / shape[month])
    return RainChains(start, stop, shape, np.maximum(scale, 1e-9))


def _is_wet(rain: Series) -> np.ndarray:
    return rain.values > 0 if rain.step_s == STEP_SECONDS else rain.values >= TRACE_MM


def wet_durations(rain: Series) -> np.ndarray:
    """The wet part of each record: 0 if dry, else as recorded or, failing that, as ``ASSUMED_STOP`` implies."""
    wet = _is_wet(rain)
    if rain.step_s == STEP_SECONDS or not wet.any():
        return wet.astype(float)
    steps, wet_records = rain.step_s / STEP_SECONDS, min(wet.mean(), _WETTEST_SHARE)

    def excess(start: float) -> float:
        return 1 - ASSUMED_STOP / (start + ASSUMED_STOP) * (1 - start) ** (steps - 1) - wet_records

    start = brentq(excess, 0, 1, xtol=1e-14)
    recorded = wet_shares(rain)
    return wet * np.where(recorded > 0, np.minimum(recorded, 1), start / (start + ASSUMED_STOP) / wet_records)


def _counted(wet: np.ndarray, months: np.ndarray, unbroken: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    require_months("unbroken rain data", months[1:][unbroken], STEP_SECONDS)
    pairs = np.bincount((months[1:] * 4 + wet[:-1] * 2 + wet[1:])[unbroken], minlength=48).reshape(12, 2, 2)
    # A month that had rain saw a spell begin and end, even if gaps hid both.
    starts = np.maximum(pairs[:, 0, 1], np.bincount(months, wet, minlength=12) > 0)
    stops = np.maximum(pairs[:, 1, 0], 1)
    return starts / np.maximum(starts + pairs[:, 0, 0], 1), stops / (stops + pairs[:, 1, 1])


def _downscaled(duration: np.ndarray, step_s: int) -> tuple[float, float]:
    """Start and stop chances that give both the wet share of the time and the share of wholly dry records."""
    wet_time, wet_records = min(duration.mean(), _WETTEST_SHARE), min((duration > 0).mean(), _WETTEST_SHARE)
    if wet_time == 0:
        return 0.0, 1.0
    # A record is dry if its first step is, and no spell starts in the others.
    start = 1 - ((1 - wet_records) / (1 - wet_time)) ** (1 / (step_s / STEP_SECONDS - 1))
    dry_odds = (1 - wet_time) / wet_time
    stop = min(max(start * dry_odds, 1 / STEPS_PER_DAY), 1, dry_odds)
    return min(stop / dry_odds, 1), stop


def _weibull_shape(intensity: np.ndarray, weights: np.ndarray) -> float:
    """The shape that keeps, beside the mean, the moment that erosion feels. Likelihood would keep neither."""
    relative = intensity / np.average(intensity, weights=weights)
    wanted = np.log(np.average(relative**IMPINGEMENT_EXPONENT, weights=weights))

    def excess(shape: float) -> float:
        return gammaln(1 + IMPINGEMENT_EXPONENT / shape) - IMPINGEMENT_EXPONENT * gammaln(1 + 1 / shape) - wanted

    low, high = 0.3, 10.0
    return low if excess(low) >= 0 else high if excess(high) <= 0 else brentq(excess, low, high, xtol=1e-12)
