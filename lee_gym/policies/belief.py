"""A Bayesian belief about one blade's damage and erosion rate, from what its operator has seen.

The rate is on a grid. Given the rate, the damage is normal: each month adds the mean and variance of that month's
weather, and a measurement is a Kalman update, corrected for the truncation of its noise to [0, 1].
"""

import math
from typing import Any

import numpy as np

from ..jit import inner, kernel
from ..simulation.statistics import MonthlyStatistics
from .bound import RATE_NODES
from .grid import RateGrid

BELIEF = np.dtype([(name, "f8", RATE_NODES) for name in ("weight", "mean", "variance")])
PRIOR = np.dtype(
    [("rates", "f8", RATE_NODES), ("weight", "f8", RATE_NODES), ("dose_mean", "f8", 12), ("dose_variance", "f8", 12)]
)

# A finding this many standard deviations from the prediction is not noise: the model has missed something.
SURPRISE_SCORE = 3.5
# Dismissing an inspection that finds heavy damage is the costliest mistake, so less evidence will do.
ALARM_DAMAGE, ALARM_SCORE = 0.5, 1.5


def make_prior(statistics: MonthlyStatistics, grid: RateGrid) -> np.ndarray:
    """One PRIOR record."""
    doses = statistics.dose_shares
    return np.array([(grid.rates, grid.prior, doses.mean(axis=1), doses.var(axis=1))], PRIOR)


def new_beliefs(priors: np.ndarray, count: int) -> np.ndarray:
    """BELIEF records of new blades."""
    beliefs = np.zeros(count, BELIEF)
    beliefs["weight"] = priors["weight"]
    return beliefs


@inner
def normal_cdf(score: float) -> float:
    return 0.5 * math.erfc(-score / math.sqrt(2))


@inner
def _normal_pdf(score: float) -> float:
    return math.exp(-score * score / 2) / math.sqrt(2 * math.pi)


@inner
def _normalise(belief: Any) -> None:
    total = belief.weight.sum()
    for node in range(RATE_NODES):
        # The floor keeps every rate reachable, and the arithmetic out of slow subnormal numbers.
        belief.weight[node] = max(belief.weight[node] / total, 1e-100)


@inner
def damage_moments(belief: Any) -> tuple[float, float]:
    """The damage's mean and variance over all rates."""
    mean = square = 0.0
    for node in range(RATE_NODES):
        mean += belief.weight[node] * belief.mean[node]
        square += belief.weight[node] * (belief.mean[node] ** 2 + belief.variance[node])
    return mean, max(square - mean**2, 0.0)


@inner
def measure(prior: Any, belief: Any, measurement: float, sd: float, by_inspection: bool) -> bool:
    """Take in a measurement whose noise has deviation ``sd``. Returns whether it was a surprise.

    After a surprise the finding wins: the damage may have jumped (hail), and the past says little about the rate (a
    repair with other material).
    """
    mean, variance = damage_moments(belief)
    score = (measurement - mean) / math.sqrt(variance + sd * sd)
    alarm = by_inspection and measurement >= ALARM_DAMAGE and score > ALARM_SCORE
    surprised = abs(score) > SURPRISE_SCORE or alarm
    jump_variance = max(measurement - mean, mean - measurement, 3 * sd) ** 2 if surprised else 0.0

    for node in range(RATE_NODES):
        own_variance = belief.variance[node] + jump_variance
        spread = own_variance + sd * sd
        miss = measurement - belief.mean[node]
        damage = min(max(belief.mean[node] + miss * own_variance / spread, 0.0), 1.0)
        left = own_variance * sd * sd / spread
        # The noise's density is divided by the share of it that falls inside [0, 1]; expand that about the update.
        inside = normal_cdf((1 - damage) / sd) - normal_cdf(-damage / sd)
        slope = (_normal_pdf(damage / sd) - _normal_pdf((1 - damage) / sd)) / sd / inside
        belief.mean[node], belief.variance[node] = min(max(damage - left * slope, 0.0), 1.0), left

        if surprised:
            belief.weight[node] = 0.99 * prior.weight[node] + 0.01 / RATE_NODES
            spread -= 0.75 * jump_variance  # a faster coating explains the finding as readily as a jump
        belief.weight[node] *= math.exp(-miss * miss / spread / 2) / math.sqrt(spread) / inside + 1e-100
    _normalise(belief)
    return surprised


@inner
def mend(model: Any, belief: Any) -> None:
    """Take in a successful repair."""
    belief.mean[:] = model.repair_damage_mean
    belief.variance[:] = model.repair_damage_sd**2


@inner
def pass_month(prior: Any, belief: Any, month: int, stopped: bool) -> None:
    """Let a calendar month (from 0) pass, at whose end the turbine is known to run or to stand."""
    for node in range(RATE_NODES):
        mean = belief.mean[node] + prior.rates[node] * prior.dose_mean[month]
        variance = belief.variance[node] + prior.rates[node] ** 2 * prior.dose_variance[month] + 1e-12
        if stopped:
            if belief.mean[node] < 1:
                belief.weight[node] *= normal_cdf((mean - 1) / math.sqrt(variance)) + 1e-100
            mean, variance = 1.0, 0.0
        elif mean > 1 or (1 - mean) ** 2 < 25 * variance:
            sd = math.sqrt(variance)
            room = max((1 - mean) / sd, -8.0)
            running = normal_cdf(room)
            pull = _normal_pdf(room) / running
            belief.weight[node] *= running
            mean, variance = min(mean - sd * pull, 1 - 1e-9), variance * (1 - pull * (room + pull))
        belief.mean[node], belief.variance[node] = mean, variance
    _normalise(belief)


@kernel
def update_beliefs(
    models: np.ndarray,
    priors: np.ndarray,
    beliefs: np.ndarray,
    month: int,
    repaired: np.ndarray,
    measurement: np.ndarray,
    stopped: np.ndarray,
) -> None:
    """Take in one calendar month (from 0) of each blade: its mission, then its weather."""
    model, prior = models[0], priors[0]
    for blade in range(len(beliefs)):
        if not np.isnan(measurement[blade]):
            measure(prior, beliefs[blade], measurement[blade], model.measurement_sd, not repaired[blade])
        if repaired[blade]:
            mend(model, beliefs[blade])
        pass_month(prior, beliefs[blade], month, stopped[blade])
