"""Normal distributions of damage, and Bayes' rule for a measurement of it."""

import math

from ..jit import inner

RUNNING_DAMAGE = 1 - 1e-9  # a damage of 1 means a stop


@inner
def normal_cdf(score: float) -> float:
    return 0.5 * math.erfc(-score / math.sqrt(2))


@inner
def normal_pdf(score: float) -> float:
    return math.exp(-score * score / 2) / math.sqrt(2 * math.pi)


@inner
def kalman(mean: float, variance: float, measurement: float, sd: float) -> tuple[float, float, float]:
    """The damage's mean and variance after a measurement, and the measurement's density."""
    spread, miss = variance + sd * sd, measurement - mean
    density = math.exp(-miss * miss / spread / 2) / math.sqrt(2 * math.pi * spread)
    return mean + miss * variance / spread, variance * sd * sd / spread, density


@inner
def truncated_kalman(mean: float, variance: float, measurement: float, sd: float) -> tuple[float, float, float]:
    """The noise's density is divided by the share of it that falls inside [0, 1]; expand that about the update."""
    damage, left, density = kalman(mean, variance, measurement, sd)
    inside = normal_cdf((1 - damage) / sd) - normal_cdf(-damage / sd)
    slope = (normal_pdf(damage / sd) - normal_pdf((1 - damage) / sd)) / sd / inside
    return min(max(damage - left * slope, 0.0), max(mean, RUNNING_DAMAGE)), left, density / inside
