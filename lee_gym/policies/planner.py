"""The planner: it forms a belief from measurements alone, and acts on the values of beliefs."""

import math
from typing import Any

import numpy as np

from ..actions import MISSIONS
from ..errors import InputError
from ..jit import inner, kernel
from ..planning.bound import NO_FOCUS, Extras, VarFocus, mission_cost, solve_bound
from ..planning.grid import MonthlyModel
from ..simulation.mission import executed_action
from ..simulation.model import Model
from ..simulation.records import calendar_month
from .base import Findings
from .belief import make_prior, new_beliefs, update_beliefs
from .belief_values import (
    BLEND,
    CHANCES,
    COLUMNS,
    SLICE_WEIGHTS,
    SLICES,
    BeliefValues,
    add_prospects,
    find_blends,
    place_exposure,
    slice_damage,
    solve_beliefs,
    value_actions,
    weather_variance,
)

_NEGLIGIBLE = 1e-6  # a chance; times the largest regret, this is a few pounds


class Planner:
    """A policy with a memory, which needs no training. ``start(n)`` gives the actor for n new blades."""

    def __init__(self, model: Model, failure_penalty: float | None = None, focus: VarFocus = NO_FOCUS) -> None:
        penalty = model.scenario.failure_penalty if failure_penalty is None else failure_penalty
        self.model, self.bound = model, solve_bound(model, penalty, focus=focus)
        self._values = solve_beliefs(model, penalty, focus)
        doses = self.bound.statistics.slowed_dose_shares
        self.priors = make_prior(self.bound.statistics, self.bound.grid).repeat(len(doses))  # one for each level
        self.priors["dose_mean"], self.priors["dose_variance"] = doses.mean(axis=2), doses.var(axis=2)

    def start(self, count: int) -> "PlannerActor":
        return PlannerActor(self, count)

    def act(self, observations: np.ndarray) -> np.ndarray:
        raise InputError("the planner remembers measurements: use the actor that start(n) returns")

    def action_costs(self, beliefs: np.ndarray, age_months: int) -> np.ndarray:
        """Each action's expected cost above that of action 0, (n, actions), with the failure penalty."""
        tables = (self.model.packed, self.bound.monthly, self.bound.extras, self._values, self.bound.grid.rates)
        return _action_costs(*tables, np.ascontiguousarray(beliefs), age_months)

    def update(self, beliefs: np.ndarray, age_months: int, findings: Findings, levels: np.ndarray | int = 0) -> None:
        """Take the month at this age into ``beliefs``. ``levels`` are those of slowing that each blade ran at."""
        month, used = self.model.calendar_month(age_months), np.unique(levels)
        if len(used) == 1:
            update_beliefs(self.model.packed, self.priors[used], beliefs, month, *findings)
            return
        for level in used:
            own = beliefs[levels == level]
            self.update(own, age_months, Findings(*(part[levels == level] for part in findings)), level)
            beliefs[levels == level] = own


class PlannerActor:
    """The planner's beliefs about a batch of blades of one age."""

    def __init__(self, planner: Planner, count: int) -> None:
        self._planner = planner
        self._age_months, self._levels = 0, np.zeros(count, np.int64)
        self.beliefs = new_beliefs(planner.priors[:1], count)

    def act(self, observations: np.ndarray) -> np.ndarray:
        """The cheapest actions. The beliefs already hold all that the observations tell."""
        model = self._planner.model
        if self._age_months >= model.scenario.life_months:
            raise InputError("these lives have ended: call start(n) for new ones")
        costs = self._planner.action_costs(self.beliefs, self._age_months)
        actions = costs.argmin(axis=1)
        if model.scenario.slowing:
            actions = _levels_for_forced_missions(model.packed, costs, actions, self._age_months)
        self._levels = actions // MISSIONS
        return actions

    def observe(self, findings: Findings) -> None:
        """Take in the month, in which the rotor slowed as the last ``act`` said."""
        parts = [np.array(part, kind, ndmin=1) for part, kind in zip(findings, (bool, float, bool), strict=True)]
        if any(part.shape != self.beliefs.shape for part in parts):
            raise InputError(f"findings must hold one value for each of the {len(self.beliefs)} blades")
        self._planner.update(self.beliefs, self._age_months, Findings(*parts), self._levels)
        self._age_months += 1


@kernel
def _levels_for_forced_missions(models: np.ndarray, costs: np.ndarray, actions: np.ndarray, age: int) -> np.ndarray:
    """The best level of slowing beside the mission that will take place."""
    for blade in range(len(actions)):
        mission = executed_action(models[0], age, False, actions[blade] % MISSIONS)
        actions[blade] = mission + MISSIONS * costs[blade, mission::MISSIONS].argmin()
    return actions


@inner
def _summed_up(model: Any, space: Any, rates: np.ndarray, belief: Any) -> tuple[float, float, float]:
    """A belief's exposure, log rate and variance."""
    rate = log_mean = log_square = damage = square = 0.0
    for node in range(len(rates)):
        share, mean, log_rate = belief.weight[node], belief.mean[node], space.log_rates[node]
        rate, damage = rate + share * rates[node], damage + share * mean
        log_mean, log_square = log_mean + share * log_rate, log_square + share * log_rate**2
        square += share * (mean**2 + belief.variance[node])
    gain, spread = max(damage - model.repair_damage_mean, 0.0), max(log_square - log_mean**2, 0.0)
    # After a surprise the damage can be more, and in more doubt, than its rate explains. Both count as the rate's.
    rate = max(rate, gain / space.exposures[-1])
    explained = gain**2 * math.expm1(spread + weather_variance(space, gain / rate))
    spread += math.log1p(max(square - damage**2 - explained, 0.0) / (damage**2 + 0.01))
    return gain / rate, math.log(rate), spread


@kernel
def _action_costs(
    models: np.ndarray,
    monthly: MonthlyModel,
    extras: Extras,
    values: BeliefValues,
    rates: np.ndarray,
    beliefs: np.ndarray,
    age: int,
) -> np.ndarray:
    """This month's regrets come from the whole belief, and the later ones from its three numbers."""
    model, space, levels = models[0], values.spaces[0], models[0].slowing_levels
    inspection, success = mission_cost(model, monthly, age)[0], monthly.success_chance[calendar_month(model, age)]
    costs, actions = np.empty((len(beliefs), MISSIONS * levels)), np.empty((MISSIONS, levels))
    prospects, blends, places = np.empty(costs.shape[1] + CHANCES), np.empty(2, BLEND), np.empty((2, levels), COLUMNS)
    doses, later = values.doses[calendar_month(model, age)], values.regrets[age + 1]
    place_exposure(space, 0.0, doses, places[0])
    for blade in range(len(beliefs)):
        belief, own, prospects[:] = beliefs[blade], costs[blade], 0.0
        for node in range(len(rates)):
            if belief.weight[node] > _NEGLIGIBLE:
                mean, sd = belief.mean[node], math.sqrt(belief.variance[node])
                for part in range(SLICES):
                    damage, weight = slice_damage(model, mean, sd, part), belief.weight[node] * SLICE_WEIGHTS[part]
                    if weight > _NEGLIGIBLE:
                        add_prospects(model, extras, inspection, success, age, node, damage, weight, prospects)
        exposure, log_rate, variance = _summed_up(model, space, rates, belief)
        find_blends(model, space, exposure, log_rate, variance, blends)
        place_exposure(space, exposure, doses, places[1])
        value_actions(model, later, blends, places[1], places[0], prospects, success, actions)
        for action in range(len(own)):
            own[action] = actions[action % MISSIONS, action // MISSIONS] - actions[0, 0]
    return costs
