"""What measured lengths say about a crack, and so about its time to failure.

With x = a^p, growth reads ln x = start + ln(1 + speed · exposure), where start = ln x0 and speed = pace · A / x0.
The prior makes start and ln speed jointly normal, and for a given speed a measured log length is linear in start.
So the posterior is a grid over speed with one normal distribution of start at each node, and an update is a scalar
Kalman step.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from .growth import Growth, log_variance

_REACH = 9.0  # of the grid, in prior deviations
_MAX_NODES = 20_000


@dataclass(frozen=True, eq=False)
class CrackBelief:
    """The distribution of one crack. Exposure counts from the crack's start."""

    growth: Growth
    speed: np.ndarray
    log_weight: np.ndarray  # up to a constant
    start_mean: np.ndarray
    start_variance: np.ndarray

    @classmethod
    def prior(cls, growth: Growth, measurements: int = 1) -> "CrackBelief":
        """A crack that has not been measured, on a grid as fine as so many measurements will need."""
        size_variance = log_variance(growth.initial_size_mean_cov, growth.initial_size_cov)
        material_variance = log_variance(growth.material_mean_cov, growth.material_cov)
        mean = growth.power * (math.log(growth.initial_size_m) - size_variance / 2)
        variance = growth.power**2 * size_variance
        speed_variance = variance + material_variance
        start_variance = variance * material_variance / speed_variance
        # The narrowest feature along the grid is as wide as the posterior of start.
        narrowest = min(start_variance, (growth.power * growth.length_scatter) ** 2 / max(1, measurements))
        nodes = min(_MAX_NODES, max(101, math.ceil(2 * _REACH * math.sqrt(speed_variance / narrowest))))
        standard = np.linspace(-_REACH, _REACH, nodes)
        offset = standard * math.sqrt(speed_variance)
        return cls(
            growth,
            growth.pace * np.exp(offset - material_variance / 2 - mean),
            -(standard**2) / 2,
            mean - variance / speed_variance * offset,
            np.full(nodes, start_variance),
        )

    @property
    def weights(self) -> np.ndarray:
        weights = np.exp(self.log_weight - self.log_weight.max())
        return weights / weights.sum()

    def _margin(self, exposure: float, length_m: float) -> np.ndarray:
        """How far ``length_m`` lies above each node's expectation, in ln x."""
        return self.growth.power * math.log(length_m) - self.start_mean - np.log1p(self.speed * exposure)

    def _measured_variance(self) -> np.ndarray:
        return self.start_variance + (self.growth.power * self.growth.length_scatter) ** 2

    def measured(self, exposure: float, length_m: float) -> "CrackBelief":
        """The posterior after a measurement. A length of 0 says that the crack is below the detection limit."""
        variance = self._measured_variance()
        if length_m > 0:
            margin = self._margin(exposure, length_m)
            log_chance = -(margin**2 / variance + np.log(variance)) / 2
            shift, narrowing = margin / variance, 1 / variance
        else:
            # Not normal any more: each node keeps the exact weight, mean and variance.
            z = self._margin(exposure, self.growth.detection_limit_m) / np.sqrt(variance)
            log_chance = log_ndtr(z)
            hazard = np.exp(-(z**2) / 2 - log_chance) / math.sqrt(2 * math.pi)
            shift, narrowing = -hazard / np.sqrt(variance), np.clip(hazard * (hazard + z), 0, 1) / variance
        return CrackBelief(
            self.growth,
            self.speed,
            self.log_weight + log_chance,
            self.start_mean + self.start_variance * shift,
            self.start_variance * (1 - self.start_variance * narrowing),
        )

    def chance_to_measure_less(self, exposure: float, length_m: float) -> float:
        """The predictive distribution of a measurement, which shows how surprising one is."""
        return float(self.weights @ ndtr(self._margin(exposure, length_m) / np.sqrt(self._measured_variance())))

    def failed_by(self, exposure_now: float, exposures: np.ndarray) -> np.ndarray:
        """The chance of failure by each of ``exposures``, for a blade that is whole at ``exposure_now``."""
        weights = self.weights
        live = weights > 1e-14
        room = self.growth.power * math.log(self.growth.failure_size_m) - self.start_mean[live]
        grown = np.log1p(np.append(exposure_now, exposures)[:, None] * self.speed[live])
        whole = ndtr((room - grown) / np.sqrt(self.start_variance[live])) @ weights[live]
        return np.clip(1 - whole[1:] / whole[0], 0, 1) if whole[0] > 0 else np.ones(len(exposures))
