"""Monthly statistics of the 10-minute model, for the bound and the planner to reason with."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..jit import kernel
from ..units import STEPS_PER_DAY, WIND_BINS
from .layout import WEATHER
from .lives import Lives
from .model import Model
from .streams import STATISTICS_SEED
from .weather import calendar_month, draw_month

YEARS = 2048  # the mean annual dose then has a standard error near 0.2 %


@dataclass(frozen=True, eq=False)
class MonthlyStatistics:
    model: Model
    dose_shares: np.ndarray  # (12, YEARS), each row sorted: a month's dose over the mean annual dose
    wind_steps: np.ndarray  # (12, bins): the mean number of steps in each wind bin
    swept_rain: np.ndarray  # (bins,): the mean annual swept rain that falls in each wind bin

    def station_rates(self, by_wind: np.ndarray, by_station: np.ndarray) -> np.ndarray:
        """Mean damage a year, (coatings, stations), from the coatings' erosion terms."""
        return (by_wind * self.swept_rain).sum(axis=1, keepdims=True) * by_station

    def rates_at(self, fast_scores: np.ndarray) -> np.ndarray:
        """Mean damage a year, (coatings, stations), of the coatings at these standard normal scores."""
        return self.station_rates(*self.model.erosion_terms(fast_scores, np.zeros_like(fast_scores)))

    def mean_tip_rate(self) -> float:
        """The outermost station's damage a year, averaged over coatings."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(24)
        fast, neutral = (grid.ravel() for grid in np.meshgrid(nodes, nodes))
        rates = self.station_rates(*self.model.erosion_terms(fast, neutral))[:, -1]
        return float(np.average(rates, weights=np.outer(weights, weights).ravel()))


@kernel
def _sample(
    models: np.ndarray,
    recorded: np.ndarray,
    lives: np.ndarray,
    doses: np.ndarray,
    steps: np.ndarray,
    by_bin: np.ndarray,
) -> None:
    model, life, scratch = models[0], lives[0], np.empty(1, WEATHER)
    for age in range(doses.size):
        life.age_months = age
        month, weather = calendar_month(model, age), scratch[0]
        draw_month(model, recorded, life, weather)
        doses[month, age // 12] = weather.dose
        for wind_bin in range(WIND_BINS):
            steps[month, wind_bin] += weather.counts_before_day[weather.steps // STEPS_PER_DAY, wind_bin]
        before = 0.0
        for wet in range(weather.wet_steps):
            by_bin[weather.wind_bin[weather.wet_step[wet]]] += weather.dose_so_far[wet] - before
            before = weather.dose_so_far[wet]


@lru_cache(maxsize=8)
def monthly_statistics(model: Model) -> MonthlyStatistics:
    """Run the 10-minute weather for ``YEARS`` years, on a seed of its own, with the central coating."""
    batch = Lives(model, 1)
    batch.start(STATISTICS_SEED, np.zeros(1, np.int64))
    wind_term = model.erosion_terms(np.zeros(1), np.zeros(1))[0][0]
    batch.lives["wind_term"] = wind_term
    doses, steps, by_bin = np.zeros((12, YEARS)), np.zeros((12, WIND_BINS)), np.zeros(WIND_BINS)
    _sample(model.packed, model.recorded, batch.lives, doses, steps, by_bin)
    swept = np.divide(by_bin, wind_term, out=np.zeros(WIND_BINS), where=wind_term > 0) / YEARS
    return MonthlyStatistics(model, np.sort(doses, axis=1) / (doses.sum() / YEARS or 1.0), steps / YEARS, swept)
