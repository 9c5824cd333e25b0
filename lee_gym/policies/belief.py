"""A Bayesian belief about one blade's damage and erosion rate, from what its operator has seen.

The rate is on a grid. Given the rate, the damage is normal: each month adds the mean and variance of that month's
weather, and a measurement is a Kalman update, corrected for the truncation of its noise to [0, 1].
"""

import math
from typing import Any

import numpy as np

from ..belief.normal import RUNNING_DAMAGE, kalman, normal_cdf, normal_pdf, truncated_kalman
from ..jit import inner, kernel
from ..planning.bound import RATE_NODES
from ..planning.grid import RateGrid
from ..simulation.statistics import MonthlyStatistics
from ..units import ALARM_DAMAGE, HEAVY_DAMAGE

BELIEF = np.dtype([(name, "f8", RATE_NODES) for name in ("weight", "mean", "variance")])
PRIOR = np.dtype(
    [("rates", "f8", RATE_NODES), ("weight", "f8", RATE_NODES), ("dose_mean", "f8", 12), ("dose_variance", "f8", 12)]
)

# A finding with less chance than this (3.5 standard deviations) is not noise: the model has missed something.
SURPRISE_CHANCE = 2.3e-4
# Dismissing a finding of ALARM_DAMAGE is the costliest mistake, so less evidence (2.5 deviations) will do.
ALARM_CHANCE = 0.006
# An inspection that finds HEAVY_DAMAGE is never explained away, even if it is no surprise: it overrules a belief of
# less than ALARM_DAMAGE, and voids a past of slower erosion than this (damage a year).
GENTLE_RATE = 0.3

_UNFORESEEN_SHARE = 0.1  # of the coatings that a repair may bring: spread over all rates, however unusual
_SUDDEN_STOP_CHANCE = 1e-6  # in a month and at any rate, so that a stop that erosion cannot explain leaves the rate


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
def _chance_of_more(belief: Any, measurement: float, sd: float) -> float:
    """The predicted chance of a higher finding. Summed over rates, since their mixture is far from normal."""
    chance = 0.0
    for node in range(RATE_NODES):
        if belief.weight[node] > 1e-9:
            spread = math.sqrt(belief.variance[node] + sd * sd)
            chance += belief.weight[node] * normal_cdf((belief.mean[node] - measurement) / spread)
    return chance


@inner
def _doubt_rate(prior: Any, belief: Any, faster: bool, share: float) -> None:
    """Move a share of the belief to other coatings: only faster ones, or only slower ones."""
    others, passed, total = np.empty(RATE_NODES), 0.0, 0.0
    for step in range(RATE_NODES):
        node = step if faster else RATE_NODES - 1 - step
        passed += belief.weight[node]
        others[node] = passed * ((1 - _UNFORESEEN_SHARE) * prior.weight[node] + _UNFORESEEN_SHARE / RATE_NODES)
        total += others[node]
    for node in range(RATE_NODES):
        belief.weight[node] = (1 - share) * belief.weight[node] + share * others[node] / total


@inner
def _let_finding_win(belief: Any, measurement: float, sd: float, only_faster: bool) -> None:
    """The damage becomes what was found. A rate gains if it explains that, but a jump is as likely an explanation.

    With ``only_faster``, no rate gains on a faster one.
    """
    by_erosion = 0.0
    for node in range(RATE_NODES):
        density = kalman(belief.mean[node], belief.variance[node], measurement, sd)[2]
        by_erosion = max(by_erosion, density) if only_faster else density
        belief.weight[node] *= by_erosion + 1.0  # after a jump, any finding from 0 to 1 is as likely as another
        belief.mean[node], belief.variance[node] = min(measurement, RUNNING_DAMAGE), sd * sd


@inner
def measure(prior: Any, belief: Any, measurement: float, sd: float, by_inspection: bool) -> bool:
    """Take in a measurement whose noise has deviation ``sd``. Returns whether it was a surprise.

    After a surprise the finding wins: the damage may have jumped (hail), and the past may say little about the rate
    (a repair with other material).
    """
    more = _chance_of_more(belief, measurement, sd)
    too_high = more < (ALARM_CHANCE if by_inspection and measurement >= ALARM_DAMAGE else SURPRISE_CHANCE)
    too_low = 1 - more < SURPRISE_CHANCE
    heavy = by_inspection and measurement >= HEAVY_DAMAGE
    past_is_void = heavy and (belief.weight * prior.rates).sum() < GENTLE_RATE
    doubted = too_high or too_low or past_is_void
    if doubted:
        _doubt_rate(prior, belief, past_is_void or too_high, 1.0 if past_is_void else 0.5)
    if doubted or (heavy and damage_moments(belief)[0] < ALARM_DAMAGE):
        _let_finding_win(belief, measurement, sd, past_is_void)
    else:
        for node in range(RATE_NODES):
            mean, variance, density = truncated_kalman(belief.mean[node], belief.variance[node], measurement, sd)
            belief.mean[node], belief.variance[node] = mean, variance
            belief.weight[node] *= density + 1e-100
    _normalise(belief)
    return too_high or too_low


@inner
def mend(model: Any, belief: Any) -> None:
    """Take in a successful repair."""
    belief.mean[:] = model.repair_damage_mean
    belief.variance[:] = model.repair_damage_sd**2


@inner
def pass_month(prior: Any, belief: Any, month: int, stopped: bool) -> bool:
    """Let a calendar month (from 0) pass, at whose end the turbine is known to run or to stand.

    Returns whether it stands to the belief's surprise.
    """
    for node in range(RATE_NODES):
        mean = belief.mean[node] + prior.rates[node] * prior.dose_mean[month]
        variance = belief.variance[node] + prior.rates[node] ** 2 * prior.dose_variance[month] + 1e-12
        if stopped:
            if belief.mean[node] < 1:
                belief.weight[node] *= normal_cdf((mean - 1) / math.sqrt(variance)) + _SUDDEN_STOP_CHANCE
            mean, variance = 1.0, 0.0
        elif mean > 1 or (1 - mean) ** 2 < 25 * variance:
            sd = math.sqrt(variance)
            room = max((1 - mean) / sd, -8.0)
            running = normal_cdf(room)
            pull = normal_pdf(room) / running
            belief.weight[node] *= running
            mean, variance = min(mean - sd * pull, RUNNING_DAMAGE), variance * (1 - pull * (room + pull))
        belief.mean[node], belief.variance[node] = mean, variance
    surprised = stopped and belief.weight.sum() < SURPRISE_CHANCE
    _normalise(belief)
    return surprised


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
