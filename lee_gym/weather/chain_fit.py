"""Fit the monthly 10-minute Markov chains of wind and of rain: by counting, or by downscaling coarser records."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma, gammaln, ndtr

from ..units import STEP_SECONDS, STEPS_PER_DAY, WIND_BIN_M_S, WIND_BINS
from .records import Series, follows, month_of, require_months, wet_shares
from .site import IMPINGEMENT_EXPONENT
from .wind_chain import BIN_CENTRES_M_S, step_deviation_m_s, transitions_from_pairs, wind_bin

# From one measured year of 10-minute wind (DTU, PyWake). The first two are shares of the wind's standard deviation.
STEP_DEVIATION_SHARE = 0.165
WITHIN_HOUR_DEVIATION_SHARE = 0.144
STEP_DOUBLING_M_S = 10.0  # a step at this speed is about twice as large as in a calm

_RAREST_SHARE = 1e-7  # a bin visited less often, about once in 2,000 such months, counts as unseen

# Where records do not say how long it rained, spells end at the rate fitted to KNMI's durations at Lauwersoog.
ASSUMED_STOP = 0.13
TRACE_MM = 0.05  # reanalyses drizzle without end; a gauge would show nothing below this

_FEWEST_WET_VALUES = 20
_WETTEST_SHARE = 0.99


def fit_wind(wind: Series) -> np.ndarray:
    """(12, 64, 64) transition matrices from hub-height records with a step of 10 minutes or more."""
    months = month_of(wind.time)
    if wind.step_s > STEP_SECONDS:
        require_months("wind", months, wind.step_s)
        return transitions_from_pairs(np.array([_downscaled_wind(wind.values[months == month]) for month in range(12)]))
    unbroken = follows(wind)
    require_months("unbroken wind", months[1:][unbroken], wind.step_s)
    bins = wind_bin(wind.values)
    cells = ((months[1:] * WIND_BINS + bins[:-1]) * WIND_BINS + bins[1:])[unbroken]
    return transitions_from_pairs(np.bincount(cells, minlength=12 * WIND_BINS**2).reshape(12, WIND_BINS, WIND_BINS))


def _downscaled_wind(speeds_m_s: np.ndarray) -> np.ndarray:
    """The weights of (bin, next bin) with the distribution of the records and the step size of 10-minute wind.

    Coarse records say how often each speed occurs, but not how fast 10-minute wind moves between speeds.
    """
    deviation_m_s = max(float(speeds_m_s.std()), WIND_BIN_M_S)
    shares = _blurred_shares(speeds_m_s, WITHIN_HOUR_DEVIATION_SHARE * deviation_m_s)
    seen = shares > _RAREST_SHARE
    centres = BIN_CENTRES_M_S[seen]
    distance = np.abs(centres[:, None] - centres) / (1 + (centres[:, None] + centres) / 2 / STEP_DOUBLING_M_S)

    def pairs_for(width_m_s: float) -> np.ndarray:
        pairs = np.zeros((WIND_BINS, WIND_BINS))
        # Exponential tails, since measured steps are far more peaked than a Gaussian.
        pairs[np.ix_(seen, seen)] = _with_margins(np.exp(-np.minimum(distance / width_m_s, 30)), shares[seen])
        return pairs

    def excess(width_m_s: float) -> float:
        return step_deviation_m_s(pairs_for(width_m_s)) - STEP_DEVIATION_SHARE * deviation_m_s

    narrowest, widest = 0.08, 5.0  # narrower steps would hardly ever leave a bin
    if excess(narrowest) >= 0 or excess(widest) <= 0:
        return pairs_for(narrowest)
    return pairs_for(brentq(excess, narrowest, widest, xtol=1e-12))


def _blurred_shares(speeds_m_s: np.ndarray, blur_m_s: float) -> np.ndarray:
    """The share of each bin once the variation that coarse records average away is put back."""
    speeds, counts = np.unique(np.round(speeds_m_s, 2), return_counts=True)
    edges = np.arange(WIND_BINS) * WIND_BIN_M_S
    below = ndtr((edges - speeds[:, None]) / blur_m_s) - ndtr((-edges - speeds[:, None]) / blur_m_s)  # folded at calm
    return np.diff(counts @ below / counts.sum(), append=1)


def _with_margins(kernel: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Scale a symmetric kernel until its rows and columns add up to ``shares`` (Sinkhorn's iteration)."""
    scale = np.sqrt(shares)
    for _ in range(100):
        scale = np.sqrt(scale * shares / (kernel @ scale))
    return scale[:, None] * kernel * scale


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
        start, stop = np.transpose([_downscaled_rain(duration[months == month], rain.step_s) for month in range(12)])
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


def _downscaled_rain(duration: np.ndarray, step_s: int) -> tuple[float, float]:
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
