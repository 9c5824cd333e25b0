"""The same model, month by month, for the operators of simulated farms. They are told their scenario's habits."""

import math
from typing import NamedTuple

import numpy as np

from ..inspections.scales import load_scale
from ..jit import kernel
from ..simulation.farm.model import FarmModel
from ..simulation.statistics import monthly_statistics
from ..units import BLADES
from .chain import CELLS, NEW, REPAIRED, GrowthTables, average, grow, see
from .habits import Prior, rating_likelihoods, start_chances
from .pooling import FINER, Deviations, Family, Pool, deviation_chances, log_medians, relative

# All that planning needs of a belief: the mean damage, the mean rate, and how uncertain the damage will be when it
# matters, as the standard deviation of its logarithm.
OUTLOOK = np.dtype([("damage", "f8"), ("rate", "f8"), ("spread", "f8")])

_RATE_NODES, _DEVIATIONS = 65, 4
_NOISE = 1e-4  # the simulated blades follow their weather exactly
_DOSE_STEP = 0.02  # in the logarithm: waits that are so alike share a table


class Climate(NamedTuple):
    """A *dose* is erosion in units of an average year's. Arrays are by level of slowing and calendar month."""

    log_median_rate: float  # over all farms
    farm_spread: float
    dose: np.ndarray
    dose_variance: np.ndarray


def climate_of(model: FarmModel) -> Climate:
    statistics = monthly_statistics(model.single)
    slow, median, fast = np.log(np.maximum(statistics.rates_at(np.array([-1.0, 0.0, 1.0]))[:, -1], 1e-9))
    shares = statistics.slowed_dose_shares
    return Climate(float(median), float(abs(fast - slow) / 2), shares.mean(axis=2), shares.var(axis=2))


def total_spread(model: FarmModel, climate: Climate) -> float:
    """Of the logarithm of any blade's rate, before anything is seen."""
    return math.hypot(climate.farm_spread, model.section.turbine_spread, model.section.blade_spread)


def rate_nodes(model: FarmModel, climate: Climate) -> np.ndarray:
    scores = np.linspace(-_DEVIATIONS, _DEVIATIONS, _RATE_NODES)
    return np.exp(climate.log_median_rate + max(total_spread(model, climate), 0.05) * scores)


class FarmBeliefs:
    """Of so many lives. Without ``shared``, a turbine learns from its own three blades alone."""

    def __init__(self, model: FarmModel, climate: Climate, lives: int, shared: bool) -> None:
        self._model, self._climate, self._log_rates = model, climate, np.log(rate_nodes(model, climate))
        scenario, section, log_rates = model.scenario, model.section, self._log_rates
        scale, spacing = load_scale("severity", scenario.missions.severity_from_damage), np.ptp(log_rates[:2])
        prior = Prior(scenario, scale, 0)
        curves, edges = prior.curves(prior.habits()), np.array(scale.level_ratings)[:6, :4]
        down, up = np.array([section.miss_chances, (0, 0)]).T[..., None]
        self._sights = rating_likelihoods(curves, edges, up, down).astype("f4")  # of drones and teams, by category
        self._starts, self._life = start_chances(curves, scenario)[0, ..., None].astype("f4"), curves.life[0, 0]
        damage, shift = curves.line(scenario, spacing)
        self.rates, self._values = np.exp(log_rates + shift * spacing), np.array([damage, damage**2], "f4")

        turbines, same = np.arange(section.turbines), np.eye(2 * _RATE_NODES - 1)[[_RATE_NODES - 1]]
        blades = np.arange(model.blades)
        self._family = Family(0 * blades, blades, blades, turbines.repeat(BLADES), turbines * (not shared))
        spreads = np.array([section.blade_spread, section.turbine_spread])
        self._deviations = Deviations(
            same, deviation_chances(log_rates, spreads[0]), deviation_chances(log_rates, spreads[1], finer=FINER)
        )
        scores = (log_medians(log_rates) - climate.log_median_rate) / max(climate.farm_spread, 1e-3)
        self._log_prior, count = -(scores[None] ** 2) / 2, lives * model.blades
        self._states = np.tile(self._starts[NEW], (count, 1, _RATE_NODES))
        self._moments = np.tile(self._values @ self._states[0], (count, 1, 1))
        self._logs = np.zeros((lives, model.blades, _RATE_NODES))
        self._weights = np.tile(self._pooled(self._logs[0]), (lives, 1, 1))
        # The dose since each state was last brought up to date, and its variance; and the factor on each one's rate.
        self._since, self._factors, self._stopped = np.zeros((2, count)), np.ones(count), np.zeros(count, bool)

    def learn(self, seen: np.ndarray, levels: np.ndarray, calendar_month: int) -> None:
        """Take in what was found at the start of a month, and then that month's weather at the turbines' levels."""
        news, climate = seen.ravel(), self._climate
        # A stop shows at least the worst category, and so it did, or nearly, when the month began.
        found = np.where(news["stopped"] & ~self._stopped, 5, news["found"])
        for sights, categories in zip(self._sights, (news["rated"], found), strict=True):
            if len(blades := np.flatnonzero(categories)):
                self._see(blades, sights[categories[blades]])
        for life in np.flatnonzero((news["rated"] | found).reshape(seen.shape).any(axis=1)):
            self._weights[life] = self._pooled(self._logs[life])
        if len(renewed := np.flatnonzero(news["renewed"])):
            self._states[renewed], self._moments[renewed] = (
                self._starts[REPAIRED],
                self._values @ self._starts[REPAIRED],
            )
            self._since[:, renewed] = 0
            self._factors[renewed] = np.where(news["found"][renewed], self._model.section.repaired_rate_factor, 1)
        self._stopped = news["stopped"].copy()
        runs = ~self._stopped.reshape(-1, BLADES).any(axis=1)
        for power, doses in enumerate((climate.dose, climate.dose_variance)):
            self._since[power] += (runs * doses[levels.ravel(), calendar_month]).repeat(BLADES) * self._factors ** (
                power + 1
            )

    def _see(self, blades: np.ndarray, sights: np.ndarray) -> None:
        dose = np.maximum(self._since[0, blades], 1e-9)
        waits = np.log(dose / self._life) + 1j * np.sqrt(np.log1p(self._since[1, blades] / dose**2))
        waits, kinds = np.unique((waits / _DOSE_STEP).round() * _DOSE_STEP, return_inverse=True)
        growth = GrowthTables(self._log_rates, waits.real, waits.imag**2, np.zeros(len(waits)), _NOISE)
        logs = self._logs.reshape(len(self._states), -1)
        _update(blades, growth.tables, kinds, sights, self._values, self._states, self._moments, logs)
        self._since[:, blades] = 0

    def _pooled(self, logs: np.ndarray) -> np.ndarray:
        return Pool(logs, self._family, self._deviations, self._log_prior).priors(self._family.blades) * relative(logs)

    def outlooks(self) -> np.ndarray:
        """(lives, blades) of OUTLOOK."""
        mean, square = (self._moments[:, power].astype("f8") for power in range(2))
        belief = (self._weights.reshape(mean.shape), mean, square - mean**2, *self._since)
        found = outlooks(self._model, self._climate, self.rates, *belief)
        found["rate"] *= self._factors
        return found.reshape(self._weights.shape[:2])


@kernel
def _update(
    blades: np.ndarray,
    growth: np.ndarray,
    kinds: np.ndarray,
    sights: np.ndarray,
    values: np.ndarray,
    states: np.ndarray,
    moments: np.ndarray,
    logs: np.ndarray,
) -> None:
    grown, chances = np.empty((CELLS + 1, _RATE_NODES), np.float32), np.empty(_RATE_NODES, np.float32)
    for place, blade in enumerate(blades):
        grow(states[blade], growth[kinds[place]], grown)
        see(grown, sights[place], states[blade], chances)
        average(states[blade], values, moments[blade])
        for node in range(_RATE_NODES):
            logs[blade, node] += np.log(chances[node])


def outlooks(model: FarmModel, climate: Climate, rates: np.ndarray, *belief: np.ndarray) -> np.ndarray:
    """From weights, means and variances as (blades, rates), and each blade's dose since then with its variance."""
    found = np.empty(len(belief[0]), OUTLOOK)
    _summarise(decisive_damage(model), climate.dose_variance[0].sum(), rates, *belief, found)
    return found


def decisive_damage(model: FarmModel) -> float:
    """About where a repair falls due: in the middle of the last category that is a minor one."""
    return sum(model.scenario.missions.severity_from_damage[1:3]) / 2


@kernel
def _summarise(
    decisive: float,
    yearly_variance: float,
    rates: np.ndarray,
    weight: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
    doses: np.ndarray,
    doubts: np.ndarray,
    found: np.ndarray,
) -> None:
    for blade in range(len(weight)):
        rate = damage = rate_2 = damage_2 = product = 0.0
        for node in range(len(rates)):
            chance, now = weight[blade, node], mean[blade, node] + rates[node] * doses[blade]
            rate += chance * rates[node]
            rate_2 += chance * rates[node] ** 2
            damage += chance * now
            damage_2 += chance * (now**2 + variance[blade, node])
            product += chance * now * rates[node]
        years = max((decisive - damage) / rate, 0.5)
        square = damage_2 + 2 * years * product + rate_2 * (years**2 + doubts[blade] + years * yearly_variance)
        found[blade].damage, found[blade].rate = max(damage, 0.0), rate
        found[blade].spread = math.sqrt(max(math.log(square / (damage + years * rate) ** 2), 0.0))
