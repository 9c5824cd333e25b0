"""The two ways to plan inspections and repairs. Times are in years of the farm's life."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .farm import Farm
from .next_inspection import CrackBelief, safe_years

_LENGTHS_OF_A_CRACK = 3  # the usual number, which sizes the posterior's grid


class Schedule(Protocol):
    """One turbine's decisions through one life."""

    def after_renewal(self, now: float) -> int:
        """The year that opens with the next inspection, for a blade that is new or just repaired."""

    def after_inspection(self, now: float, length_m: float) -> int | None:
        """The year that opens with the next inspection, or None for a repair now."""


@dataclass(frozen=True)
class FixedInterval:
    """Inspect on a fixed calendar, and repair a crack above a size."""

    interval_years: int
    repair_size_m: float

    def __str__(self) -> str:
        return f"{self.interval_years} y, {self.repair_size_m:g} m"

    def schedule(self, farm: Farm, exposure_per_year: float) -> Schedule:
        return _Calendar(self, farm.first_inspection_year)


@dataclass(frozen=True)
class RiskBased:
    """Inspect in the year in which the chance of failure reaches a threshold, and repair if that is this year."""

    threshold: float

    def __str__(self) -> str:
        return f"risk {100 * self.threshold:g} %"

    def schedule(self, farm: Farm, exposure_per_year: float) -> Schedule:
        return _Forecast(self.threshold, farm, exposure_per_year)


Strategy = FixedInterval | RiskBased


class _Calendar:
    def __init__(self, strategy: FixedInterval, first_year: int) -> None:
        self._strategy, self._first_year = strategy, first_year

    def after_renewal(self, now: float) -> int:
        interval = self._strategy.interval_years
        return self._first_year + interval * max(0, math.floor((now - self._first_year) / interval) + 1)

    def after_inspection(self, now: float, length_m: float) -> int | None:
        return None if length_m > self._strategy.repair_size_m else self.after_renewal(now)


class _Forecast:
    """Knows the site's mean loads and the measured lengths, not the weather that the blade has had or will have."""

    def __init__(self, threshold: float, farm: Farm, exposure_per_year: float) -> None:
        self._threshold, self._farm, self._per_year = threshold, farm, exposure_per_year
        self._prior = self._belief = CrackBelief.prior(farm.growth, _LENGTHS_OF_A_CRACK)
        self._started = 0.0

    def after_renewal(self, now: float) -> int:
        self._belief, self._started = self._prior, now
        first = self._farm.first_inspection_year
        return first if now == 0 else max(first, math.floor(now) + max(1, self._safe_years(now)))

    def after_inspection(self, now: float, length_m: float) -> int | None:
        self._belief = self._belief.measured((now - self._started) * self._per_year, length_m)
        years = self._safe_years(now)
        return math.floor(now) + years if years else None

    def _safe_years(self, now: float) -> int:
        year_ends = np.arange(math.floor(now) + 1, self._farm.years + 1)
        exposures = (year_ends - self._started) * self._per_year
        return safe_years(self._belief.failed_by((now - self._started) * self._per_year, exposures), self._threshold)
