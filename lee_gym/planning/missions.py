"""What a repair is worth, from the bound's backward induction on a grid of rates that any real farm fits on."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..belief.paths import Assumed
from ..belief.posterior import Beliefs, Lines
from ..inspections.visits import NONE
from ..jit import inner, kernel
from ..scenario import Scenario, changed
from ..simulation.model import Model
from ..simulation.statistics import MonthlyStatistics, monthly_statistics
from .bound import Bound, at_damage, solve_bound

_WIDE_MEDIAN, _WIDE_SPREAD = 0.2, 1.0  # of the coating whose grid is used: it spans 0.002 to 24 a year
_NEGLIGIBLE = 1e-5  # a rate's weight
# A lost blade costs so much that a small chance of a very fast rate would have every blade repaired, even one that was
# mended last month. The answer to doubt is to look. So a repair must pay with no rate above this multiple of the
# median; if it pays only with rates up to this quantile, the blade is inspected.
_LIKELY_FACTOR, _FEARED_QUANTILE = 1.5, 0.95
_LEAST_SHARE = 0.3  # of the failure damage: with less, a crew would find nothing to repair
SCORES, SCORE_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
SCORE_WEIGHTS = SCORE_WEIGHTS / SCORE_WEIGHTS.sum()

PLAN = np.dtype(
    [
        ("urgency", "f8"),  # the expected gain of a repair attempt now, by a table in which worse is never less
        ("in_doubt", "?"),  # a repair would pay now if the rate were among the fastest that are possible
        ("inspection_pays", "?"),  # the gain of a repair in the cases that need one exceeds an inspection's cost
        ("months_to_repair", "i8"),  # NONE if no repair falls due within the life
        ("waiting", "f8"),  # the expected cost of waiting a month, with the failure penalty
        ("waiting_without_penalty", "f8"),
    ]
)


class _Ahead(NamedTuple):
    """The running sums of doses, from the as-of month on."""

    total: np.ndarray
    variance: np.ndarray


@dataclass(frozen=True, eq=False)
class Planning:
    scenario: Scenario
    bound: Bound  # of the wide coating, on a rotor that is never slowed
    assumed: Assumed
    assumed_mean_rate: float
    central_rate: float
    build: Callable[[Scenario], Model]

    @property
    def statistics(self) -> MonthlyStatistics:
        return self.bound.statistics

    @property
    def rates(self) -> np.ndarray:
        return self.bound.grid.rates

    def model(self, start_month: int) -> Model:
        """For turbines that were commissioned in this calendar month, from 0."""
        return self.build(changed(self.statistics.model.scenario, start_month=start_month + 1))

    def plan(self, beliefs: Beliefs, lines: Lines, commissioned: np.ndarray) -> np.ndarray:
        """One PLAN for each blade, as if it were the only one on its turbine. Past the end of life it is empty."""
        plans, ages = np.zeros(len(commissioned), PLAN), beliefs.as_of - commissioned
        plans["months_to_repair"] = NONE
        now, month = beliefs.as_of - beliefs.doses.first_month, beliefs.as_of % 12
        ahead = _Ahead(*(sums[now:] - sums[now] for sums in (beliefs.doses.total, beliefs.doses.variance)))
        weights = likely_weights(lines, self.rates), likely_weights(lines, self.rates, _FEARED_QUANTILE)
        least, moments = _LEAST_SHARE * self.scenario.failure_damage, lines[1:]
        in_life = ages < self.scenario.life_months
        monthly = self.bound.monthly
        inspection = monthly.attempt_cost[month, 0] / max(monthly.success_chance[month, 0], 1e-9)
        for start in np.unique(commissioned[in_life] % 12).tolist():
            tables = _tables(self.bound, self.model(start))
            own = np.flatnonzero(in_life & (commissioned % 12 == start))
            _plan(tables, inspection, least, self.rates, ahead, own, ages, *weights, *moments, plans)
        return plans


@lru_cache(maxsize=1)
def _tables(bound: Bound, model: Model) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    penalised, plain = (bound.repair_extras(model, penalty) for penalty in (model.scenario.failure_penalty, 0))
    return _steady(penalised, bound.monthly.attempt_cost[:, 1].mean()), penalised, plain


@kernel
def _steady(extras: np.ndarray, ripple: float) -> np.ndarray:
    """A repair's extra cost by (age, rate, damage), made to fall as the rate or the damage rises.

    The true one does not. It ripples, as the number of repairs left in a life changes; there the envelopes from both
    sides are averaged. And past the failure damage a repair may cost more than it saves; there the lower one holds.
    """
    (ages, rates, cells), steady = extras.shape, np.empty_like(extras)
    lower, upper = np.full((rates + 1, cells + 1), np.inf), np.full((rates + 1, cells + 1), -np.inf)
    for age in range(ages):
        for rate in range(rates):
            for cell in range(cells):
                lower[rate + 1, cell + 1] = min(extras[age, rate, cell], lower[rate, cell + 1], lower[rate + 1, cell])
        for rate in range(rates - 1, -1, -1):
            for cell in range(cells - 1, -1, -1):
                least = lower[rate + 1, cell + 1]
                own = min(extras[age, rate, cell], least + ripple)
                upper[rate, cell] = max(own, upper[rate + 1, cell], upper[rate, cell + 1])
                steady[age, rate, cell] = (least + upper[rate, cell]) / 2
    return steady


def _quantile(grid: np.ndarray, weights: np.ndarray, level: float) -> np.ndarray:
    """Of each row of weights on an even grid. A point's weight is spread evenly over its cell."""
    cumulative, rows = weights.cumsum(axis=1), np.arange(len(weights))
    point = (cumulative < level).sum(axis=1)
    return grid[point] + (0.5 - (cumulative[rows, point] - level) / weights[rows, point]) * (grid[1] - grid[0])


def likely_weights(lines: Lines, rates: np.ndarray, at_least_quantile: float = 0.5) -> np.ndarray:
    """With the weights of all rates above a limit moved to that limit."""
    weights, log_rates = lines.weight, np.log(rates)
    limits = _quantile(log_rates, weights, 0.5) + np.log(_LIKELY_FACTOR)
    limits = np.maximum(limits, _quantile(log_rates, weights, at_least_quantile))
    kept = np.clip((limits[:, None] - log_rates) / (log_rates[1] - log_rates[0]) + 1, 0, 1)
    kept[:, 0] = 1
    at_least = weights[:, ::-1].cumsum(axis=1)[:, ::-1] * kept
    return -np.diff(at_least, append=0)


def prepare_planning(scenario: Scenario, start_month: int, build: Callable[[Scenario], Model]) -> Planning:
    """``start_month``, from 0, is one that a plan will need. ``build`` makes the model of a scenario."""
    free = changed(scenario, exposure_factor=1, slowing=None)
    own = monthly_statistics(build(free))
    usual = own.rates_at(np.array([-1.0, 0.0, 1.0]))[:, -1]
    c1 = float(np.clip(scenario.coating.c1 * usual[1] / _WIDE_MEDIAN, 1e-9, 1e60))
    coating = {"c1": c1, "c1_cv": _WIDE_SPREAD, "c2_cv": 0, "correlation": 0, "c1_distribution": "lognormal"}
    wide = build(changed(free, coating=coating, start_month=start_month + 1))
    bound = solve_bound(wide, scenario.failure_penalty)
    slow, central, fast = np.log(np.maximum(scenario.exposure_factor * usual, 1e-300))
    log_median = float(np.clip(central, *np.log(bound.grid.rates[[0, -1]])))
    assumed, mean_rate = Assumed(log_median, abs(fast - slow) / 2), scenario.exposure_factor * own.mean_tip_rate()
    return Planning(scenario, bound, assumed, mean_rate, scenario.exposure_factor * usual[1], build)


@inner
def _gain(
    extras: np.ndarray,
    nodes: np.ndarray,
    rates: np.ndarray,
    dose: float,
    doubt: float,
    weight: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
) -> tuple[float, float]:
    """The expected gain of a repair attempt after a further dose; and that for one who sees the blade first."""
    blind = seeing = 0.0
    for node in nodes:
        centre, sd = mean[node] + rates[node] * dose, math.sqrt(variance[node] + rates[node] ** 2 * doubt)
        for point in range(len(SCORES)):
            gain = -weight[node] * SCORE_WEIGHTS[point] * at_damage(extras[node], centre + sd * SCORES[point])
            blind, seeing = blind + gain, seeing + max(gain, 0.0)
    return blind, seeing


@kernel
def _plan(
    tables: tuple[np.ndarray, np.ndarray, np.ndarray],
    inspection_cost: float,
    least_damage: float,
    rates: np.ndarray,
    ahead: _Ahead,
    blades: np.ndarray,
    ages: np.ndarray,
    weights: np.ndarray,
    feared: np.ndarray,
    means: np.ndarray,
    variances: np.ndarray,
    plans: np.ndarray,
) -> None:
    steady, penalised, plain = tables
    for blade in blades:
        plan, age, belief = plans[blade], ages[blade], (weights[blade], means[blade], variances[blade])
        nodes = np.flatnonzero(weights[blade] > _NEGLIGIBLE)
        plan.urgency = _gain(steady[age], nodes, rates, 0.0, 0.0, *belief)[0]
        wider = np.flatnonzero(feared[blade] > _NEGLIGIBLE)
        blind, seeing = _gain(steady[age], wider, rates, 0.0, 0.0, feared[blade], means[blade], variances[blade])
        plan.in_doubt, plan.inspection_pays = blind > 0, seeing > inspection_cost
        damage, rate = (weights[blade] * means[blade]).sum(), (weights[blade] * rates).sum()
        if damage >= least_damage:
            plan.waiting = max(_gain(penalised[age], nodes, rates, 0.0, 0.0, *belief)[0], 0.0)
            plan.waiting_without_penalty = min(
                max(_gain(plain[age], nodes, rates, 0.0, 0.0, *belief)[0], 0.0), plan.waiting
            )
        for months in range(len(steady) - age):
            dose, doubt = ahead.total[months], ahead.variance[months]
            if (
                damage + rate * dose >= least_damage
                and _gain(steady[age + months], nodes, rates, dose, doubt, *belief)[0] > 0
            ):
                plan.months_to_repair = months
                break
