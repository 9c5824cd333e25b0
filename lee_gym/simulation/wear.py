"""What a month of weather does to a blade: damage, lost energy, and a stop.

The result is that of stepping through the month, since each change of a station's level and the stop are placed at
the 10-minute step in which they happen. Only those few steps are looked up.
"""

from typing import Any

from ..jit import inner
from ..units import DAMAGE_LEVELS
from .weather import steps_to_reach, sum_over_steps

_TOP_LEVEL = DAMAGE_LEVELS - 1


@inner
def damage_level(model: Any, damage: float) -> int:
    """0 through incubation, then the nearest tenth of the way to a damage of 1."""
    share = (min(damage, 1.0) - model.incubation_damage) / (1 - model.incubation_damage)
    return int(max(share, 0.0) * _TOP_LEVEL + 0.5)


@inner
def wear(model: Any, life: Any, weather: Any, blade: Any) -> tuple[float, float]:
    """Erode the blade. Returns the MWh lost to roughness and the MWh lost to a stop."""
    if blade.largest_damage >= model.stop_damage:
        return 0.0, weather.clean_mwh

    dose, steps, stopping_station = weather.dose, weather.steps, -1
    for station in range(model.stations):
        if blade.damage[station] + dose * life.station_term[station] >= model.stop_damage:
            dose = (model.stop_damage - blade.damage[station]) / life.station_term[station]
            stopping_station = station
    stopped_mwh = 0.0
    if stopping_station >= 0:
        steps = steps_to_reach(weather, dose)
        stopped_mwh = max(weather.clean_mwh - sum_over_steps(weather, model.clean_mwh, steps), 0.0)

    rough_mwh = 0.0
    for station in range(model.stations):
        before = blade.damage[station]
        after = model.stop_damage if station == stopping_station else before + dose * life.station_term[station]
        blade.damage[station] = after
        blade.largest_damage = max(blade.largest_damage, after)
        if after <= model.incubation_damage:
            continue
        last_level, start = damage_level(model, after), 0
        for level in range(damage_level(model, before), last_level + 1):
            end = steps
            if level < last_level:
                next_from = model.incubation_damage + (1 - model.incubation_damage) * (level + 0.5) / _TOP_LEVEL
                end = min(steps_to_reach(weather, (next_from - before) / life.station_term[station]), steps)
            if level > 0:
                lost = model.lost_mwh[station, level]
                rough_mwh += sum_over_steps(weather, lost, end)
                if start > 0:
                    rough_mwh -= sum_over_steps(weather, lost, start)
            start = end
    return rough_mwh, stopped_mwh
