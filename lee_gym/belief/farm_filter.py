"""What the operators of simulated farms believe, in the form that ``lee advise`` gives for a real one.

A blade's erosion rate lies on a grid, and at each rate its damage is normal. The logarithm of a blade's rate is its
turbine's plus a deviation, and a turbine's is its farm's plus another. So every finding tells of every other blade.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..simulation.farm.model import FarmModel
from ..simulation.statistics import monthly_statistics
from ..units import BLADES
from .tracking import after_category

# All that planning needs of a belief: the mean damage, the mean rate, and how uncertain the damage will be when it
# matters, as the standard deviation of its logarithm.
OUTLOOK = np.dtype([("damage", "f8"), ("rate", "f8"), ("spread", "f8")])

_RATE_NODES, _DEVIATIONS = 65, 4
_EDGES = np.dtype([(edge, "f8") for edge in ("lowest", "low", "high", "highest")])
_OUTLIER_CHANCE = 1e-4
_TINY = 1e-30  # keeps products out of slow subnormal numbers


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
        self._model, self._climate, self._shared, self.rates = model, climate, shared, rate_nodes(model, climate)
        log_rates, section = np.log(self.rates), model.section

        def about(centres: np.ndarray, spread: float) -> np.ndarray:
            density = np.exp(-0.5 * np.minimum(((log_rates - centres[:, None]) / max(spread, 1e-6)) ** 2, 130))
            return density / density.sum(axis=1, keepdims=True)

        self._farm_prior = about(log_rates[[_RATE_NODES // 2]], climate.farm_spread)
        self._turbine_given_farm = about(log_rates, section.turbine_spread)
        self._blade_given_turbine = about(log_rates, section.blade_spread)
        shape = (lives, model.blades, _RATE_NODES)
        self._likelihood, self.mean, self.variance = np.ones(shape), np.zeros(shape), np.zeros(shape)
        self.weight = np.tile(self._farm_prior @ self._turbine_given_farm @ self._blade_given_turbine, (*shape[:2], 1))
        # The dose since `mean` and `variance` were last brought up to date, and its variance.
        self._since, self._stopped = np.zeros((2, *shape[:2])), np.zeros(shape[:2], bool)
        edges = (0, 0, *model.scenario.missions.severity_from_damage, 1, 1)
        self._edges = np.array([edges[max(category - 1, 0) :][:4] for category in range(6)], _EDGES)

    def learn(self, seen: np.ndarray, levels: np.ndarray, calendar_month: int) -> None:
        """Take in what was found at the start of a month, and then that month's weather at the turbines' levels."""
        scenario, climate = self._model.scenario, self._climate
        rules = (self._model.section.miss_chance, scenario.repair_damage_mean, scenario.repair_damage_sd**2)
        state = (self._likelihood, self.mean, self.variance, self._since, self._stopped)
        doses = np.array([climate.dose[:, calendar_month], climate.dose_variance[:, calendar_month]])
        for life in np.flatnonzero(_note(seen, levels, doses, self._edges, rules, self.rates, *state)):
            self.weight[life] = self._pooled(self._likelihood[life])

    def _pooled(self, likelihood: np.ndarray) -> np.ndarray:
        """Each blade's weights: its own findings, times what all others say of it."""
        by_blade = (likelihood @ self._blade_given_turbine.T).reshape(-1, BLADES, _RATE_NODES)
        by_turbine = np.maximum(by_blade.prod(axis=1), _TINY**2)
        farm = self._farm_prior
        if self._shared:
            of_farm = np.log(by_turbine @ self._turbine_given_farm.T)
            others = np.log(farm) + of_farm.sum(axis=0) - of_farm
            farm = np.exp(np.maximum(others - others.max(axis=1, keepdims=True), -130))
        turbine = (farm @ self._turbine_given_farm * by_turbine)[:, None] / by_blade
        weight = turbine.reshape(likelihood.shape) @ self._blade_given_turbine * likelihood
        return weight / weight.sum(axis=1, keepdims=True)

    def outlooks(self) -> np.ndarray:
        """(lives, blades) of OUTLOOK."""
        nodes = (part.reshape(-1, _RATE_NODES) for part in (self.weight, self.mean, self.variance))
        found = outlooks(self._model, self._climate, self.rates, *nodes, *self._since.reshape(2, -1))
        return found.reshape(self._stopped.shape)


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


@kernel
def _note(
    seen: np.ndarray,
    levels: np.ndarray,
    doses: np.ndarray,
    edges: np.ndarray,
    rules: tuple[float, float, float],
    rates: np.ndarray,
    likelihood: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
    since: np.ndarray,
    stopped: np.ndarray,
) -> np.ndarray:
    """Returns which lives had a finding."""
    miss_chance, repair_mean, repair_variance = rules
    learned = np.zeros(len(seen), np.bool_)
    for life in range(len(seen)):
        for blade in range(seen.shape[1]):
            news, first = seen[life, blade], blade - blade % BLADES
            worn_through = news.stopped and not stopped[life, blade]
            # A stop shows at least the worst category, and so it did, or nearly, when the month began.
            for category, missed in ((news.rated, miss_chance), (np.int8(5) if worn_through else news.found, 0.0)):
                if not category:
                    continue
                band, best, learned[life] = edges[category], 0.0, True
                for node in range(len(rates)):
                    at = (life, blade, node)
                    before = mean[at] + rates[node] * since[0, life, blade]
                    doubt = variance[at] + rates[node] ** 2 * since[1, life, blade]
                    mean[at], variance[at], chance = after_category(before, doubt, band, missed)
                    if not chance:
                        mean[at] = min(max(before, band.low), band.high)
                    likelihood[at] *= chance + _OUTLIER_CHANCE
                    best = max(best, likelihood[at])
                for node in range(len(rates)):
                    likelihood[life, blade, node] = max(likelihood[life, blade, node] / best, _TINY)
                since[0, life, blade] = since[1, life, blade] = 0.0
            if news.renewed:
                for node in range(len(rates)):
                    mean[life, blade, node], variance[life, blade, node] = repair_mean, repair_variance
                since[0, life, blade] = since[1, life, blade] = 0.0
            stopped[life, blade] = news.stopped
            if not (seen[life, first].stopped or seen[life, first + 1].stopped or seen[life, first + 2].stopped):
                since[0, life, blade] += doses[0, levels[life, blade // BLADES]]
                since[1, life, blade] += doses[1, levels[life, blade // BLADES]]
    return learned
