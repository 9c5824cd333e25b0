"""What measured lengths say of a crack and its time to failure, and when to inspect it next.

With x = a^p, growth reads ln x = start + ln(1 + speed · exposure), where start = ln x0 and speed = pace · A / x0.
The prior makes start and ln speed jointly normal, and for a given speed a measured log length is linear in start.
So the posterior is a grid over speed with one normal distribution of start at each node, and an update is a scalar
Kalman step.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from .growth import Growth, log_variance
from .logs import Entry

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


HORIZON_MONTHS = 600
QUANTILES = (0.05, 0.5, 0.95)
_SURPRISE = 1e-3  # the predictive tail beyond which the past no longer explains a length


class CrackForecast(NamedTuple):
    age_months: float  # of the blade's last row
    length_m: float | None  # the last one measured since any repair
    failed_by_month: np.ndarray  # the chance of failure within 0, 1, ... HORIZON_MONTHS months
    notes: list[str]

    def months_until(self, chance: float) -> int:
        """The first month by which failure is this likely; one more than the horizon if it never is."""
        return int(np.count_nonzero(self.failed_by_month < chance))

    def urgency(self, threshold: float) -> tuple[int, int]:
        """A key that sorts the most urgent blade first."""
        return self.months_until(threshold), self.months_until(0.5)


def safe_years(failed_by_year: np.ndarray, threshold: float) -> int:
    """The whole years before the one in which the threshold is reached, from the chances at each year's end.

    The next inspection opens that year. 0 means the current year, and so a repair.
    """
    return int(np.count_nonzero(failed_by_year < threshold))


def forecast_crack(growth: Growth, exposure_per_year: float, entries: Sequence[Entry]) -> CrackForecast:
    """Replay a blade's rows, which are in order of age. Of several cracks at one age the longest counts."""
    prior = belief = CrackBelief.prior(growth, len(entries))
    per_month = exposure_per_year / 12
    started = measured_at = age = 0.0
    length, notes = None, []
    for age, group in groupby(entries, lambda entry: entry.age_months):
        rows = list(group)
        if found := [entry for entry in rows if not np.isnan(entry.length_m)]:
            longest = max(found, key=lambda entry: entry.length_m)
            if side := _surprise(belief, (age - started) * per_month, longest.length_m):
                note = f"{longest.length_m:g} m at {age:g} months (line {longest.line}) is far {side} than expected"
                if length is not None:
                    # A start just after the last visit explains both an unrecorded repair and a sudden new crack.
                    belief, started = prior, measured_at
                    note += f"; taken as a new crack that started at {started:g} months"
                notes.append(note)
            length, measured_at = longest.length_m, age
            belief = belief.measured((age - started) * per_month, length)
        if any(entry.repaired for entry in rows):
            belief, started, length = prior, age, None

    if length is not None and length >= growth.failure_size_m:
        return CrackForecast(age, length, np.ones(HORIZON_MONTHS + 1), notes)
    exposures = (age - started + np.arange(HORIZON_MONTHS + 1)) * per_month
    return CrackForecast(age, length, belief.failed_by(exposures[0], exposures), notes)


def _surprise(belief: CrackBelief, exposure: float, length_m: float) -> str:
    below = belief.chance_to_measure_less(exposure, length_m or belief.growth.detection_limit_m)
    return "shorter" if below < _SURPRISE else "longer" if length_m and below > 1 - _SURPRISE else ""


def blade_plan(seen: CrackForecast, growth: Growth, threshold: float) -> dict[str, Any]:
    """A blade's plan, as ``lee cracks plan --json`` prints it. Times beyond the horizon are None."""

    def months_until(level: float) -> int | None:
        months = seen.months_until(level)
        return months if months <= HORIZON_MONTHS else None

    years = safe_years(seen.failed_by_month[12::12], threshold)
    failed = seen.length_m is not None and seen.length_m >= growth.failure_size_m
    return {
        "age_months": seen.age_months,
        "crack_length_m": seen.length_m,
        "action": "replace" if failed else "inspect" if years else "repair",
        "next_inspection_age_months": seen.age_months + 12 * years if years else None,
        "months_to_threshold": months_until(threshold),
        "pof_12_months": float(seen.failed_by_month[12]),
        "time_to_failure_quantiles_months": {f"{level:g}": months_until(level) for level in QUANTILES},
        "notes": seen.notes,
    }
