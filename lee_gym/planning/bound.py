"""The bound: the least expected cost of an operator who knows the blade's true damage and erosion rate.

Such an operator never inspects by choice, so the solution is how much more a repair attempt costs than carrying on,
and each level of slowing than the best. Tuning and training read regrets from it.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..actions import INSPECT, MISSIONS, OPERATE, REPAIR
from ..jit import borrowing, inlined, inner, kernel
from ..simulation.lives import Lives
from ..simulation.mission import executed_action, severity
from ..simulation.model import Model
from ..simulation.records import calendar_month
from ..simulation.statistics import MonthlyStatistics, monthly_statistics
from .grid import MonthlyModel, RateGrid, monthly_model, rate_grid

DAMAGE_CELLS, RATE_NODES = 200, 97

# A weight, and the normal score of the erosion rate whose lives end at the VaR. See `solve_bound`.
VarFocus = tuple[float, float]
NO_FOCUS, _FOCUS_WIDTH = (0.0, 0.0), 0.12
_HEAVY_LIFT = 5  # the severity from which a repair replaces the blade


class Extras(NamedTuple):
    repair: np.ndarray  # (age, rates, cells + 1): an attempt's expected cost minus that of operating, each at its best
    level: np.ndarray  # (age, rates, levels, cells + 1): a month at this level minus one at the best
    routine: np.ndarray  # (rates,): how many times a mission short of a heavy lift counts; 1 but for a `VarFocus`


@dataclass(frozen=True, eq=False)
class Bound:
    statistics: MonthlyStatistics
    grid: RateGrid
    monthly: MonthlyModel
    extras: Extras
    new_blade_cost: np.ndarray  # (rates,): the expected cost of a whole life

    @property
    def expected_cost(self) -> float:
        """The expected lifetime cost over all coatings, with the failure penalty that it was solved for."""
        return float(self.grid.prior @ self.new_blade_cost)

    def repair_extras(self, model: Model, failure_penalty: float) -> np.ndarray:
        """``extras.repair`` with another penalty, for a model that differs in its start month alone."""
        extras = self.extras._replace(repair=np.empty_like(self.extras.repair), level=np.empty_like(self.extras.level))
        _induct(model.packed, self.monthly, float(failure_penalty), extras)
        return extras.repair

    def rate_positions(self, batch: Lives) -> np.ndarray:
        """Where each life's true rate lies on the grid, as a fractional index."""
        rates = self.statistics.true_rates(batch)
        log_rates = np.log(np.maximum(rates[:, -1], 1e-300))
        return np.interp(log_rates, np.log(self.grid.rates), np.arange(len(self.grid.rates)))

    def regrets(self, age_months: int, rate_positions: np.ndarray, true_damage: np.ndarray) -> np.ndarray:
        """What each action costs above the best one, (n, actions) in that month's money.

        Over a life, their present values add up to the cost minus the bound.
        """
        tables = (self.statistics.model.packed, self.monthly, self.extras)
        return _regrets(*tables, age_months, rate_positions, np.ascontiguousarray(true_damage))


def solve_bound(
    model: Model, failure_penalty: float, cells: int = DAMAGE_CELLS, nodes: int = RATE_NODES, focus: VarFocus = NO_FOCUS
) -> Bound:
    """Backward induction over (month, damage, rate). The penalty is charged each time the blade fails.

    With a ``focus``, the costs of a blade that has not failed count up to its weight times more near its rate.
    """
    return _solve(model, float(failure_penalty), cells, nodes, focus if focus[0] else NO_FOCUS)


@lru_cache(maxsize=4)
def _reduced(model: Model, cells: int, nodes: int) -> tuple[MonthlyStatistics, RateGrid, MonthlyModel]:
    statistics = monthly_statistics(model)
    grid = rate_grid(statistics, nodes)
    return statistics, grid, monthly_model(statistics, grid, cells)


@lru_cache(maxsize=8)
def _solve(model: Model, failure_penalty: float, cells: int, nodes: int, focus: VarFocus) -> Bound:
    statistics, grid, monthly = _reduced(model, cells, nodes)
    shape, levels = (model.scenario.life_months, nodes), model.scenario.slowing_levels
    scores = ndtri(np.clip(grid.prior.cumsum() - grid.prior / 2, 0, 1))
    routine = 1 + focus[0] * np.exp(-(((scores - focus[1]) / _FOCUS_WIDTH) ** 2) / 2)
    sound = np.arange(cells + 1) + 0.5 < cells * model.scenario.failure_damage
    weighted = monthly._replace(running_cost=monthly.running_cost * np.where(sound, routine[:, None], 1))
    extras = Extras(
        np.empty((*shape, cells + 1), np.float32), np.zeros((*shape, levels, cells + 1), np.float32), routine
    )
    return Bound(statistics, grid, monthly, extras, _induct(model.packed, weighted, failure_penalty, extras))


def plain_bound(model: Model) -> tuple[float, float]:
    """The bound on reported cost, and how far a grid half as fine in both directions moves it."""
    fine = solve_bound(model, 0.0).expected_cost
    return fine, abs(fine - solve_bound(model, 0.0, DAMAGE_CELLS // 2, RATE_NODES // 2 + 1).expected_cost)


@inlined
def _place_damage(cells: int, damage: float) -> tuple[int, float]:
    """The cell whose centre lies below a damage, and the next one's share. After the last comes the stopped turbine."""
    if damage >= 1:
        return cells - 1, 1.0
    position = max(damage, 0.0) * cells - 0.5
    lower = min(int(position), cells - 2)
    return lower, min(position - lower, 1.0)


@inlined
def _between(by_cell: np.ndarray, place: tuple[int, float]) -> float:
    lower, share = np.uint64(place[0]), place[1]
    return by_cell[lower] * (1 - share) + by_cell[lower + np.uint64(1)] * share


@borrowing
def at_damage(by_cell: np.ndarray, damage: float) -> float:
    """Interpolate between cell centres. The last entry is the stopped turbine's."""
    return _between(by_cell, _place_damage(len(by_cell) - 1, damage))


@inner
def mission_cost(model: Any, monthly: MonthlyModel, age: int) -> np.ndarray:
    """The expected cost of an attempt at each severity."""
    month = calendar_month(model, age)
    return monthly.attempt_cost[month] - (1 - model.output_share[age]) * monthly.downtime_cost[month]


@borrowing
def _after_mission(
    model: Any, monthly: MonthlyModel, penalty: float, age: int, rate: int, value: np.ndarray, into: np.ndarray
) -> None:
    """Each level's cost from this month's weather on, given next month's values."""
    month, output = calendar_month(model, age), model.output_share[age]
    for level in range(len(into)):
        own, running, failing = (
            into[level],
            monthly.running_cost[level, month, rate],
            monthly.failing_chance[level, month, rate],
        )
        for cell in range(len(own)):
            own[cell] = output * running[cell] + penalty * failing[cell] + (1 - output) * monthly.clean_income[month]
        for step in range(len(own)):
            chance = monthly.step_chance[level, month, rate, step] * model.present_value[1]
            if chance > 0:
                later = value[step:]
                for cell in range(len(own)):
                    own[cell] += chance * later[cell]


@kernel
def _induct(models: np.ndarray, monthly: MonthlyModel, penalty: float, extras: Extras) -> np.ndarray:
    """Fill ``extras``, and return a new blade's cost at each rate. Each month's values are in that month's money."""
    model, (ages, rates, levels, states) = models[0], extras.level.shape
    cells, operating, mended = states - 1, np.empty((levels, states)), np.empty(levels)
    new_blade = np.empty(rates)
    for rate in range(rates):
        value = np.zeros(2 * states)  # from the next decision on; the second half repeats the stopped state
        for age in range(ages - 1, -1, -1):
            cost, success = mission_cost(model, monthly, age), monthly.success_chance[calendar_month(model, age)]
            cost[:_HEAVY_LIFT] *= extras.routine[rate]
            _after_mission(model, monthly, penalty, age, rate, value, operating)
            for level in range(levels):
                mended[level] = at_damage(operating[level], model.repair_damage_mean)
            for cell in range(states):
                found, staying, repairing = severity(model, REPAIR, (cell + 0.5) / cells), np.inf, np.inf
                for level in range(levels):
                    own = operating[level, cell]
                    staying, repairing = min(staying, own), min(repairing, own + success[found] * (mended[level] - own))
                for level in range(levels if levels > 1 else 0):
                    extras.level[age, rate, level, cell] = operating[level, cell] - staying
                extra = cost[found] + repairing - staying
                extras.repair[age, rate, cell] = extra
                action = executed_action(model, age, cell == cells, REPAIR if extra < 0 else OPERATE)
                value[cell] = staying + (extra if action == REPAIR else cost[0] if action == INSPECT else 0.0)
            value[states:] = value[cells]
        new_blade[rate] = at_damage(value[:states], 0.0)
    return new_blade


@inlined
def add_extra_costs(
    model: Any,
    extras: Extras,
    inspection_cost: float,
    success: np.ndarray,
    age: int,
    rate: int,
    damage: float,
    weight: float,
    into: np.ndarray,
) -> None:
    """Add ``weight`` times what each action costs above operating at the best level, at a known damage and rate."""
    cells, levels = extras.repair.shape[2] - 1, extras.level.shape[2]
    now = _place_damage(cells, damage)
    extra, inspection_cost = _between(extras.repair[age, rate], now), inspection_cost * extras.routine[rate]
    if levels == 1:  # the loops below would give the same, at several times the cost
        into[INSPECT] += weight * inspection_cost
        into[REPAIR] += weight * extra
        return
    chance, least = success[severity(model, REPAIR, damage)], np.inf
    mended = _place_damage(cells, model.repair_damage_mean)
    for level in range(levels):
        by_cell = extras.level[age, rate, level]
        staying = _between(by_cell, now)
        repairing = staying + chance * (_between(by_cell, mended) - staying)
        into[MISSIONS * level + OPERATE] += weight * staying
        into[MISSIONS * level + INSPECT] += weight * (staying + inspection_cost)
        into[MISSIONS * level + REPAIR] += weight * repairing
        least = min(least, repairing)
    for level in range(levels):
        into[MISSIONS * level + REPAIR] += weight * (extra - least)


@borrowing
def to_regrets(model: Any, age: int, stopped: bool, costs: np.ndarray) -> None:
    least = np.inf
    for action in range(len(costs)):
        level, mission = divmod(action, MISSIONS)
        costs[action] = costs[MISSIONS * level + executed_action(model, age, stopped, mission)]
        least = min(least, costs[action])
    for action in range(len(costs)):
        costs[action] -= least


@kernel
def as_regrets(models: np.ndarray, age: int, stopped: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Turn (n, actions) costs into their excess over the least, in place. A forced mission replaces the chosen one."""
    for life in range(len(costs)):
        to_regrets(models[0], age, stopped[life], costs[life])
    return costs


@kernel
def _regrets(
    models: np.ndarray, monthly: MonthlyModel, extras: Extras, age: int, positions: np.ndarray, damage: np.ndarray
) -> np.ndarray:
    model, regrets = models[0], np.zeros((len(damage), MISSIONS * extras.level.shape[2]))
    inspection, success = mission_cost(model, monthly, age)[0], monthly.success_chance[calendar_month(model, age)]
    for life in range(len(damage)):
        lower = min(int(positions[life]), extras.repair.shape[1] - 2)
        share, own = positions[life] - lower, regrets[life]
        add_extra_costs(model, extras, inspection, success, age, lower, damage[life], 1 - share, own)
        add_extra_costs(model, extras, inspection, success, age, lower + 1, damage[life], share, own)
        to_regrets(model, age, damage[life] >= 1, own)
    return regrets
