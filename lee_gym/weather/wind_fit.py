"""Fit the monthly 10-minute wind chains: by counting, or by downscaling coarser records."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from ..units import STEP_SECONDS, WIND_BIN_M_S, WIND_BINS
from .chains import BIN_CENTRES_M_S, step_deviation_m_s, transitions_from_pairs, wind_bin
from .records import Series
from .timeline import follows, month_of, require_months

# From one measured year of 10-minute wind (DTU, PyWake). The first two are shares of the wind's standard deviation.
STEP_DEVIATION_SHARE = 0.165
WITHIN_HOUR_DEVIATION_SHARE = 0.144
STEP_DOUBLING_M_S = 10.0  # a step at this speed is about twice as large as in a calm

_RAREST_SHARE = 1e-7  # a bin visited less often, about once in 2,000 such months, counts as unseen


def fit_wind(wind: Series) -> np.ndarray:
    """(12, 64, 64) transition matrices from hub-height records with a step of 10 minutes or more."""
    months = month_of(wind.time)
    if wind.step_s > STEP_SECONDS:
        require_months("wind", months, wind.step_s)
        return transitions_from_pairs(np.array([_downscaled(wind.values[months == month]) for month in range(12)]))
    unbroken = follows(wind)
    require_months("unbroken wind", months[1:][unbroken], wind.step_s)
    bins = wind_bin(wind.values)
    cells = ((months[1:] * WIND_BINS + bins[:-1]) * WIND_BINS + bins[1:])[unbroken]
    return transitions_from_pairs(np.bincount(cells, minlength=12 * WIND_BINS**2).reshape(12, WIND_BINS, WIND_BINS))


def _downscaled(speeds_m_s: np.ndarray) -> np.ndarray:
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
