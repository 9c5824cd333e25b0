"""Wind from hour to hour, with the memory of days that waves and mission windows depend on.

It is an autoregression of the wind's normal score within its month. The coefficients vary with the score, because
calms last longer than storms; with constant ones, 18-hour windows come out about 4 points too rare.
"""

import numpy as np

NORMAL_SCORES = np.linspace(-4, 4, 65)  # where distributions are tabulated
TREND_TERMS = 10
SPREAD_TERMS = 3

_MEMORIES_S = (6 * 3600, 48 * 3600)  # of the two running means
_LEAST_SPREAD = 1e-3


def _trend_terms(last: np.ndarray, before: np.ndarray, third: np.ndarray, means: np.ndarray) -> np.ndarray:
    regime, (short, long) = np.tanh(last), means
    constant_terms = [np.ones_like(last), last, last - before, before - third, short, long]
    return np.array([*constant_terms, regime, regime * last, regime * short, regime * long])


def _spread_terms(last: np.ndarray) -> np.ndarray:
    regime = np.tanh(last)
    return np.array([np.ones_like(last), regime, regime**2])


def fit_slow_wind(scores: np.ndarray, unbroken: np.ndarray, step_s: int) -> dict[str, np.ndarray]:
    """The wave model's fields for wind, from normal scores and whether each is followed without a gap."""
    from scipy.signal import lfilter
    from scipy.special import ndtr

    rows = 3 + np.flatnonzero(unbroken[2:] & unbroken[1:-1] & unbroken[:-2])
    means = np.array([lfilter([rate], [1, rate - 1], scores) for rate in step_s / np.array(_MEMORIES_S)])
    terms = _trend_terms(scores[rows - 1], scores[rows - 2], scores[rows - 3], means[:, rows - 1])
    trend = np.linalg.lstsq(terms.T, scores[rows], rcond=1e-6)[0]
    residuals = scores[rows] - trend @ terms
    terms = _spread_terms(scores[rows - 1])
    spread = np.linalg.lstsq(terms.T, np.abs(residuals), rcond=1e-6)[0]
    shocks = np.quantile(residuals / np.maximum(spread @ terms, _LEAST_SPREAD), ndtr(NORMAL_SCORES))
    return {"wind_trend": trend, "wind_spread": spread, "wind_shocks": shocks}


def run_slow_wind(trend: np.ndarray, spread: np.ndarray, shocks: np.ndarray, step_s: int) -> np.ndarray:
    """Scores (steps, runs) from shocks of the same shape, starting at the median."""
    scores = np.zeros_like(shocks)
    means, rates = np.zeros((2, shocks.shape[1])), step_s / np.array(_MEMORIES_S)[:, None]
    for step in range(3, len(scores)):
        last = scores[step - 1]
        expected = trend @ _trend_terms(last, scores[step - 2], scores[step - 3], means)
        shock = shocks[step] * np.maximum(spread @ _spread_terms(last), _LEAST_SPREAD)
        scores[step] = np.minimum(np.maximum(expected + shock, -5), 5)
        means += rates * (scores[step] - means)
    return scores
