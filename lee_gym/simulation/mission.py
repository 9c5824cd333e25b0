"""The decision at the start of a month, and the mission that may follow."""

from typing import Any

import numpy as np

from ..actions import INSPECT, OPERATE, REPAIR
from ..jit import borrowing, inner
from ..random_bits import GATES, MEASUREMENT, REPAIR_QUALITY, bits, stream, truncated_normal, uniform
from ..units import SEVERITIES
from ..weather.sources.tape import WINDOW, Tape, look_for_window
from .estimator import note_mission
from .records import NO_MISSION, NO_WEATHER, SUCCESS, calendar_month


@inner
def executed_action(model: Any, age_months: int, stopped: bool, chosen: int) -> int:
    """A stop and the early inspections override the policy, in that order."""
    if stopped and model.stop_forces_repair:
        return REPAIR
    return INSPECT if model.forced_inspection[age_months] else chosen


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


@borrowing
def _gates_passed(model: Any, tape: Tape, month: Any, key: np.uint64, age: int, level: int) -> int:
    """How many of its three gates a mission passes: by the month's own weather, or by the scenario's chances."""
    if model.needs_window:
        found = look_for_window(tape, month, model.window[level])
        return 3 if found == WINDOW else found
    gates, passed = stream(key, GATES, age), 0
    while passed < 3 and uniform(gates, passed) < model.gate_chance[calendar_month(model, age), level, passed]:
        passed += 1
    return passed


@borrowing
def run_mission(
    model: Any, tape: Tape, month: Any, blade_key: np.uint64, age: int, blade: Any, chosen: int, events: Any
) -> float:
    """Carry out the month's action and record it in ``events``. Returns the hours for which the turbine stood."""
    action = executed_action(model, age, blade.largest_damage >= model.stop_damage, chosen)
    events.executed_action = action
    events.mission_outcome = NO_MISSION
    events.measurement = np.nan
    events.cost_maintenance = 0.0
    if action == OPERATE:
        return 0.0

    level = severity(model, action, blade.largest_damage)
    passed = _gates_passed(model, tape, month, blade_key, age, level)
    events.mission_outcome = NO_WEATHER + passed
    events.cost_maintenance = model.mission_cost[level, NO_WEATHER + passed]
    if events.mission_outcome != SUCCESS:
        return 0.0

    if action == INSPECT or model.repair_measures_damage:
        key = stream(blade_key, MEASUREMENT, age)
        events.measurement = truncated_normal(key, min(blade.largest_damage, 1.0), model.measurement_sd)
    note_mission(model, blade.estimate, events.measurement, action == REPAIR)
    if action == REPAIR:
        key = stream(blade_key, REPAIR_QUALITY, age)
        blade.largest_damage = 0.0
        for station in range(model.stations):
            left = truncated_normal(bits(key, station), model.repair_damage_mean, model.repair_damage_sd)
            blade.damage[station] = left
            blade.largest_damage = max(blade.largest_damage, left)
    return model.mission_hours[level]
