"""Backward induction over beliefs: the least expected regret of an operator who will stay uncertain.

Any policy costs the bound plus the regrets of its choices, and no choice changes the bound. So a belief's value holds
only the regrets still to come. The millions that a fast coating costs whatever is done stay out of it, where the
smallest error in a summed-up belief's tail would outweigh an inspection.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..actions import INSPECT, MISSIONS, OPERATE, REPAIR
from ..jit import borrowing, inlined, inner, kernel
from ..planning.bound import Extras, add_extra_costs, mission_cost, solve_bound, to_regrets
from ..planning.grid import MonthlyModel
from ..simulation.mission import executed_action, severity
from ..simulation.model import Model
from ..simulation.records import calendar_month
from .belief_space import (
    BLEND,
    COLUMNS,
    EXPOSURES,
    ROWS,
    SLICE_WEIGHTS,
    SLICES,
    find_blends,
    look_up,
    make_space,
    place_exposure,
    rate_shares,
    row_beliefs,
    slice_damage,
)

# A belief's *prospects* are what each action costs this month by the bound's values, and then these chances.
_MENDED, _FORCED = -2, -1  # that a repair attempt succeeds; that the turbine stands, and so gets an attempt anyway
CHANCES = 2


class BeliefValues(NamedTuple):
    spaces: np.ndarray  # one SPACE record
    doses: np.ndarray  # (12, levels): the exposure that a month adds
    regrets: np.ndarray  # (age + 1, rows, exposures): from that month's decision on


@lru_cache(maxsize=4)
def solve_beliefs(model: Model, failure_penalty: float) -> BeliefValues:
    bound = solve_bound(model, failure_penalty)
    spaces, doses = make_space(bound.statistics, bound.grid), bound.statistics.slowed_dose_shares.mean(axis=2)
    regrets = np.zeros((model.scenario.life_months + 1, ROWS, EXPOSURES), np.float32)
    values = BeliefValues(spaces, np.ascontiguousarray(doses.T), regrets)
    _induct(model.packed, bound.monthly, bound.extras, row_beliefs(spaces[0]), rate_shares(spaces[0]), values)
    return values


@inlined
def add_prospects(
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
    """Add ``weight`` times the prospects at a known damage and at one of the bound's rates."""
    add_extra_costs(model, extras, inspection_cost, success, age, rate, damage, weight, into)
    into[_MENDED] += weight * success[severity(model, REPAIR, damage)]
    if damage >= 1 and model.stop_forces_repair:
        into[_FORCED] += weight


@inlined
def value_actions(
    model: Any,
    later: np.ndarray,
    blends: np.ndarray,
    onward: np.ndarray,
    afresh: np.ndarray,
    prospects: np.ndarray,
    success: np.ndarray,
    into: np.ndarray,
) -> None:
    """Write each action's prospect plus the regrets that follow it, (missions, levels).

    ``later`` is next month's table. ``onward`` are the belief's COLUMNS in it, and ``afresh`` those after a repair.
    """
    look_up(later, blends[0], onward, into[OPERATE])
    look_up(later, blends[1], onward, into[INSPECT])
    look_up(later, blends[1 if model.repair_measures_damage else 0], afresh, into[REPAIR])
    forced = prospects[_FORCED]
    for level in range(into.shape[1]):
        unchanged, inspected, repaired = into[OPERATE, level], into[INSPECT, level], into[REPAIR, level]
        left_alone = unchanged + forced * success[-1] * (repaired - unchanged)
        into[OPERATE, level] = left_alone
        into[INSPECT, level] = left_alone + (1 - forced) * success[0] * (inspected - unchanged)
        into[REPAIR, level] = unchanged + prospects[_MENDED] * (repaired - unchanged)
        for mission in range(MISSIONS):
            into[mission, level] = prospects[MISSIONS * level + mission] + model.present_value[1] * into[mission, level]


@borrowing
def _mix(shares: np.ndarray, by_rate: np.ndarray, into: np.ndarray) -> None:
    for column in range(len(into)):
        into[column] = 0.0
    for rate in range(len(shares)):
        share, row = shares[rate], by_rate[rate]
        if share > 0:
            for column in range(len(into)):
                into[column] += share * row[column]


@inner
def _regrets_by_rate(
    model: Any, space: Any, extras: Extras, inspection_cost: float, success: np.ndarray, age: int
) -> np.ndarray:
    """The prospects as regrets, (rates, exposures * prospects), where only the past weather is in doubt."""
    rates, width = np.exp(space.log_rates), MISSIONS * model.slowing_levels + CHANCES
    table, one = np.zeros((len(rates), EXPOSURES * width)), np.empty(width)
    for rate, e, part in np.ndindex(len(rates), EXPOSURES, SLICES):
        mean = model.repair_damage_mean + rates[rate] * space.exposures[e]
        sd = rates[rate] * math.sqrt(space.weather_years * space.exposures[e])
        damage, one[:] = slice_damage(model, mean, sd, part), 0.0
        add_prospects(model, extras, inspection_cost, success, age, rate, damage, 1.0, one)
        to_regrets(model, age, damage >= 1, one[:-CHANCES])
        for column in range(width):
            table[rate, e * width + column] += SLICE_WEIGHTS[part] * one[column]
    return table


@borrowing
def _choose(
    model: Any,
    age: int,
    later: np.ndarray,
    blends: np.ndarray,
    places: np.ndarray,
    prospects: np.ndarray,
    success: np.ndarray,
    actions: np.ndarray,
    into: np.ndarray,
) -> None:
    """Write the least regret at each exposure of a row. Interpolation must not take it below 0."""
    width, forced = actions.size + CHANCES, executed_action(model, age, False, OPERATE)
    first, end = (OPERATE, MISSIONS) if forced == OPERATE else (forced, forced + 1)
    for e in range(EXPOSURES):
        own, least = prospects[e * width : (e + 1) * width], math.inf
        value_actions(model, later, blends[e], places[e], places[0], own, success, actions)
        for mission in range(first, end):
            for level in range(actions.shape[1]):
                least = min(least, actions[mission, level])
        into[e] = max(least, 0.0)


@kernel
def _induct(
    models: np.ndarray,
    monthly: MonthlyModel,
    extras: Extras,
    rows: np.ndarray,
    shares: np.ndarray,
    values: BeliefValues,
) -> None:
    """Fill ``values.regrets``. Each month's are in that month's money."""
    model, space, levels = models[0], values.spaces[0], models[0].slowing_levels
    blends, places = np.empty((ROWS, EXPOSURES, 2), BLEND), np.empty((EXPOSURES, levels), COLUMNS)
    for row, e in np.ndindex(ROWS, EXPOSURES):
        find_blends(model, space, space.exposures[e], rows[row, 0], rows[row, 1], blends[row, e])
    actions, width = np.empty((MISSIONS, levels)), MISSIONS * levels + CHANCES
    prospects = np.empty(EXPOSURES * width)
    for age in range(model.life_months - 1, -1, -1):
        when, later = calendar_month(model, age), values.regrets[age + 1]
        inspection, success = mission_cost(model, monthly, age)[0], monthly.success_chance[when]
        by_rate = _regrets_by_rate(model, space, extras, inspection, success, age)
        for e in range(EXPOSURES):
            place_exposure(space, space.exposures[e], values.doses[when], places[e])
        for row in range(ROWS):
            _mix(shares[row], by_rate, prospects)
            _choose(model, age, later, blends[row], places, prospects, success, actions, values.regrets[age, row])
