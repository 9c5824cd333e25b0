"""What beliefs say in numbers that people read: damage and rate with intervals, and the chance of failure."""

import numpy as np
from scipy.special import ndtr

INTERVAL = (0.05, 0.95)
_BISECTIONS = 16


def outlook(priors: np.ndarray, beliefs: np.ndarray, failure_damage: float) -> dict[str, np.ndarray]:
    """Each figure under its name in the advice, with one value for each belief."""
    prior = priors[0]
    rates, weights, means, variances = prior["rates"], beliefs["weight"], beliefs["mean"], beliefs["variance"]
    # Twelve months in a row hold each calendar month once, wherever they begin.
    later_sd = np.sqrt(variances + rates**2 * prior["dose_variance"].sum() + 1e-18)
    failing = ndtr((means + rates * prior["dose_mean"].sum() - failure_damage) / later_sd)
    damage_low, damage_high = (_damage_quantile(beliefs, level) for level in INTERVAL)
    rate_low, rate_high = (_rate_quantile(rates, weights, level) for level in INTERVAL)
    return {
        "damage": (weights * means).sum(axis=1),
        "damage_low": damage_low,
        "damage_high": damage_high,
        "rate": weights @ rates,
        "rate_low": rate_low,
        "rate_high": rate_high,
        "pof_12_months": (weights * np.where(means >= 1, 1.0, failing)).sum(axis=1),
    }


def _damage_quantile(beliefs: np.ndarray, level: float) -> np.ndarray:
    rows, nodes = np.nonzero(beliefs["weight"] > 1e-7)
    weights, means, variances = (beliefs[name][rows, nodes] for name in ("weight", "mean", "variance"))
    sd, quantile = np.sqrt(variances + 1e-18), np.full(len(beliefs), 0.5)
    for step in range(2, 2 + _BISECTIONS):
        below = np.bincount(rows, weights * ndtr((quantile[rows] - means) / sd), len(beliefs))
        quantile += np.where(below < level, 0.5**step, -(0.5**step))
    return quantile


def _rate_quantile(rates: np.ndarray, weights: np.ndarray, level: float) -> np.ndarray:
    """A node's weight is spread evenly over its cell in the logarithm of the rate."""
    cumulative, rows = weights.cumsum(axis=1), np.arange(len(weights))
    node = (cumulative < level).sum(axis=1)
    offset = 0.5 - (cumulative[rows, node] - level) / weights[rows, node]
    return rates[node] * (rates[1] / rates[0]) ** offset
