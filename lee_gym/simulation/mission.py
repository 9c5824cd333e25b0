"""The decision at the start of a month, and the mission that may follow."""

from typing import Any

import numpy as np

from ..actions import INSPECT, OPERATE, REPAIR
from ..jit import inner, kernel
from ..units import SEVERITIES
from .estimator import note_mission
from .layout import NO_MISSION, NO_WEATHER, SUCCESS
from .streams import GATES, MEASUREMENT, REPAIR_QUALITY, bits, stream, truncated_normal, uniform
from .weather import calendar_month


@inner
def executed_action(model: Any, age_months: int, stopped: bool, chosen: int) -> int:
    """A stop and the early inspections override the policy, in that order."""
    if stopped and model.stop_forces_repair:
        return REPAIR
    return INSPECT if model.forced_inspection[age_months] else chosen


@kernel
def executed_actions(models: np.ndarray, ages: np.ndarray, stopped: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The chosen actions, after the scenario's rules have overridden them."""
    actions = chosen.copy()
    for row in range(len(actions)):
        actions[row] = executed_action(models[0], ages[row], stopped[row], chosen[row])
    return actions


@inner
def severity(model: Any, action: int, largest_damage: float) -> int:
    if action == INSPECT:
        return 0
    if largest_damage >= 1:
        return SEVERITIES - 1
    found = 1
    for band in range(4):
        found += largest_damage >= model.severity_from_damage[band]
    return found


@inner
def run_mission(model: Any, life: Any, blade: Any, chosen: int, events: Any) -> float:
    """Carry out the month's action and record it in ``events``. Returns the hours for which the turbine stood."""
    action = executed_action(model, life.age_months, blade.largest_damage >= model.stop_damage, chosen)
    events.executed_action = action
    events.mission_outcome = NO_MISSION
    events.measurement = np.nan
    events.cost_maintenance = 0.0
    if action == OPERATE:
        return 0.0

    level = severity(model, action, blade.largest_damage)
    month = calendar_month(model, life.age_months)
    gates = stream(life.key, GATES, life.age_months)
    passed = 0
    while passed < 3 and uniform(gates, passed) < model.gate_chance[month, level, passed]:
        passed += 1
    events.mission_outcome = NO_WEATHER + passed
    events.cost_maintenance = model.mission_gbp[level, NO_WEATHER + passed]
    if events.mission_outcome != SUCCESS:
        return 0.0

    if action == INSPECT or model.repair_measures_damage:
        key = stream(life.key, MEASUREMENT, life.age_months)
        events.measurement = truncated_normal(key, min(blade.largest_damage, 1.0), model.measurement_sd)
    note_mission(model, blade.estimate, events.measurement, action == REPAIR)
    if action == REPAIR:
        key = stream(life.key, REPAIR_QUALITY, life.age_months)
        blade.largest_damage = 0.0
        for station in range(model.stations):
            left = truncated_normal(bits(key, station), model.repair_damage_mean, model.repair_damage_sd)
            blade.damage[station] = left
            blade.largest_damage = max(blade.largest_damage, left)
    return model.mission_hours[level]
