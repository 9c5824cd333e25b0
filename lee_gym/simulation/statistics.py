"""Monthly statistics of the 10-minute model, for the bound and the planner to reason with."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..jit import kernel
from ..units import WIND_BINS
from ..weather.sources.source import draw_month
from ..weather.sources.tape import Tape, sum_over_rain, wet_steps
from .lives import Lives
from .model import Model
from .rain_sensor import limit_rotor, sense_rain, slowed_mwh
from .records import SCRATCH, calendar_month
from .streams import STATISTICS_SEED

YEARS = 2048  # the mean annual dose then has a standard error of 0.2 % on the chains, and 0.5 % on records


@dataclass(frozen=True, eq=False)
class MonthlyStatistics:
    model: Model
    slowed_dose_shares: np.ndarray  # (levels, 12, YEARS), sorted: a month's dose over a free rotor's mean annual dose
    slowing_mwh: np.ndarray  # (levels, 12): the mean energy given up
    wind_steps: np.ndarray  # (12, bins): the mean number of steps in each wind bin
    swept_rain: np.ndarray  # (bins,): the mean annual swept rain that falls in each wind bin

    @property
    def dose_shares(self) -> np.ndarray:
        """Those of a free rotor, (12, YEARS)."""
        return self.slowed_dose_shares[0]

    def station_rates(self, by_wind: np.ndarray, by_station: np.ndarray) -> np.ndarray:
        """Mean damage a year, (coatings, stations), from the coatings' erosion terms."""
        return (by_wind[..., :WIND_BINS] * self.swept_rain).sum(axis=2) * by_station

    def true_rates(self, batch: Lives) -> np.ndarray:
        """Mean damage a year, (blades, stations), of the coatings in a batch. No policy may see them."""
        return self.station_rates(batch.wind_terms, batch.station_terms)

    def rates_at(self, fast_scores: np.ndarray) -> np.ndarray:
        """Mean damage a year, (coatings, stations), of the coatings at these standard normal scores."""
        return self.station_rates(*self.model.erosion_terms(fast_scores, np.zeros_like(fast_scores)))

    def mean_tip_rate(self) -> float:
        """The outermost station's damage a year, averaged over coatings."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(24)
        fast, neutral = (grid.ravel() for grid in np.meshgrid(nodes, nodes))
        rates = self.station_rates(*self.model.erosion_terms(fast, neutral))[:, -1]
        return float(np.average(rates, weights=np.outer(weights, weights).ravel()))

    def impinged_m_per_year(self) -> float:
        """The depth of water that the outermost station meets, with the exposure factor."""
        rotor_rad_s = self.model.rotor_rad_s[:WIND_BINS].mean(axis=1)
        return float(self.swept_rain @ rotor_rad_s * self.model.turbine.station_radii_m[-1])


@kernel
def _sample(
    models: np.ndarray,
    sources: np.ndarray,
    tape: Tape,
    lives: np.ndarray,
    wind_term: np.ndarray,
    doses: np.ndarray,
    given_up: np.ndarray,
    steps: np.ndarray,
    swept: np.ndarray,
) -> None:
    model, life, scratch = models[0], lives[0], np.empty(1, SCRATCH)
    for age in range(doses[0].size):
        when, month, sensed = calendar_month(model, age), scratch[0].month, scratch[0].sensed
        draw_month(sources[0], tape, life.key, model.start_month, age, life.weather, month)
        if len(doses) > 1:
            sense_rain(tape, month, life.key, age, model.sensor, sensed)
        for level in range(len(doses)):
            cells = sensed.speed_cell[: limit_rotor(model, level, sensed)]
            doses[level, when, age // 12] = sum_over_rain(tape, month, wind_term, cells, month.steps)
            given_up[level, when] += slowed_mwh(model, level, sensed, month.steps)
        for wind_bin in range(WIND_BINS):
            steps[when, wind_bin] += month.steps_in_bin[wind_bin]
        for stretch in range(month.stretches):
            for at in wet_steps(tape, month, stretch):
                swept[tape.wet[at].wind_bin] += tape.wet[at].swept_s


@lru_cache(maxsize=8)
def monthly_statistics(model: Model) -> MonthlyStatistics:
    """Run the 10-minute weather for ``YEARS`` years, on a seed of its own, with the central coating."""
    batch, source = Lives(model, 1), model.source
    batch.start(STATISTICS_SEED, np.zeros(1, np.int64))
    wind_term = np.ascontiguousarray(model.erosion_terms(np.zeros(1), np.zeros(1))[0][0, -1])
    doses = np.zeros((model.scenario.slowing_levels, 12, YEARS))
    sums = np.zeros(doses.shape[:2]), np.zeros((12, WIND_BINS)), np.zeros(WIND_BINS)
    _sample(model.packed, source.packed, source.tape(), batch.lives, wind_term, doses, *sums)
    shares = np.sort(doses, axis=2) / (doses[0].sum() / YEARS or 1.0)
    return MonthlyStatistics(model, shares, *(total / YEARS for total in sums))
