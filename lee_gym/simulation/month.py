"""The kernels that start lives and advance them by a month. The envs and the evaluator all run these.

A life is one run of weather. It is met by one or more blades, each with its own coating and luck, and each blade lives
once under every policy. ``lives`` has shape (n,) and the coatings' arrays begin with (blades,), where a life's blades
are neighbours. ``blades``, ``actions`` and ``events`` are (policies, blades), and ``observations`` has 5 more.
"""

from typing import Any

import numpy as np

from ..actions import MISSIONS
from ..jit import borrowing, inner, kernel
from ..units import STEPS_PER_HOUR
from ..weather.sources.source import draw_month, start_weather
from ..weather.sources.tape import Tape, sum_over_steps
from .estimator import note_month, observe, start_estimate
from .mission import run_mission
from .rain_sensor import limit_rotor, sense_rain, slowed_mwh
from .records import SCRATCH
from .wear import take_doses, wear


@kernel
def start(
    models: np.ndarray,
    sources: np.ndarray,
    tape: Tape,
    lives: np.ndarray,
    blades: np.ndarray,
    observations: np.ndarray,
    chosen: np.ndarray,
) -> None:
    """Bring the chosen lives, whose blades are zeroed, to their first decision."""
    model, sisters = models[0], blades.shape[1] // len(lives)
    for number in chosen:
        lives[number].age_months = 0
        start_weather(sources[0], tape, lives[number].key, model.start_month, lives[number].weather)
        for slot in range(number * sisters, (number + 1) * sisters):
            for policy in range(len(blades)):
                start_estimate(model, blades[policy, slot].estimate)
                observe(model, blades[policy, slot].estimate, 0, observations[policy, slot])


@inner
def _settle(model: Any, age: int, mwh: tuple[float, float, float, float], blade: Any, events: Any) -> None:
    """Price the month's lost energy, and add the month to the blade's totals at its present value."""
    clean_mwh, rough_mwh, idle_mwh, given_up_mwh = mwh
    output, worth = model.output_share[age], model.present_value[age]
    events.cost_aero = (rough_mwh * output + clean_mwh * (1 - output)) * model.price_per_mwh
    events.cost_downtime = min(idle_mwh, clean_mwh - given_up_mwh) * output * model.price_per_mwh
    events.cost_slowing = given_up_mwh * output * model.price_per_mwh
    events.clean_mwh, events.lost_mwh = clean_mwh, rough_mwh
    blade.cost_aero += events.cost_aero * worth
    blade.cost_maintenance += events.cost_maintenance * worth
    blade.cost_downtime += events.cost_downtime * worth
    blade.cost_slowing += events.cost_slowing * worth
    blade.slowed_months += events.slowing_level > 0
    blade.reliability_sum += model.failure_damage - blade.largest_damage
    blade.failures += events.newly_failed
    blade.action_counts[events.executed_action] += 1


@borrowing
def _live_month(
    model: Any,
    tape: Tape,
    scratch: Any,
    age: int,
    key: np.uint64,
    wind_terms: np.ndarray,
    station_terms: np.ndarray,
    action: int,
    blade: Any,
    events: Any,
) -> None:
    """One blade's month under one policy: the mission, then the weather."""
    month, clean_mwh, (level, mission) = scratch.month, scratch.clean_mwh, divmod(action, MISSIONS)
    mission_hours = run_mission(model, tape, month, key, age, blade, mission, events)
    was_sound = blade.largest_damage < model.failure_damage
    rough_mwh, stopped_mwh, steps = 0.0, clean_mwh, 0
    if blade.largest_damage < model.stop_damage:
        cells = scratch.sensed.speed_cell[: limit_rotor(model, level, scratch.sensed)]
        if scratch.dosed_level != level:
            take_doses(tape, month, wind_terms, cells, month.steps, scratch.doses)
        rough_mwh, steps = wear(model, tape, month, wind_terms, cells, station_terms, scratch.doses, blade, 1.0, 1.0)
        # The next policy's blade can use these doses at this level, unless a stop has cut them short.
        scratch.dosed_level, stopped_mwh = level if blade.largest_damage < model.stop_damage else -1, 0.0
        if steps < month.steps:
            stopped_mwh = max(clean_mwh - sum_over_steps(tape, month, model.clean_mwh, steps), 0.0)
    events.slowing_level = level
    events.true_damage = blade.largest_damage
    events.stopped = blade.largest_damage >= model.stop_damage
    events.newly_failed = was_sound and blade.largest_damage >= model.failure_damage
    idle_mwh = stopped_mwh + clean_mwh * mission_hours * STEPS_PER_HOUR / month.steps
    _settle(
        model, age, (clean_mwh, rough_mwh, idle_mwh, slowed_mwh(model, level, scratch.sensed, steps)), blade, events
    )
    counted = steps > 0 or model.counts_stopped_months
    note_month(blade.estimate, events.stopped, counted * model.erosion_kept[level])


@kernel
def advance(
    models: np.ndarray,
    sources: np.ndarray,
    tape: Tape,
    lives: np.ndarray,
    keys: np.ndarray,
    wind_terms: np.ndarray,
    station_terms: np.ndarray,
    blades: np.ndarray,
    actions: np.ndarray,
    events: np.ndarray,
    observations: np.ndarray,
) -> None:
    """Run one month of every life that has not ended."""
    model, room, sisters = models[0], np.empty(1, SCRATCH), len(keys) // len(lives)
    for number in range(len(lives)):
        life, scratch, age = lives[number], room[0], lives[number].age_months
        if age >= model.life_months:
            continue
        draw_month(sources[0], tape, life.key, model.start_month, age, life.weather, scratch.month)
        scratch.clean_mwh = sum_over_steps(tape, scratch.month, model.clean_mwh, scratch.month.steps)
        if model.slowing_levels > 1:
            sense_rain(tape, scratch.month, life.key, age, model.sensor, scratch.sensed)
        for slot in range(number * sisters, (number + 1) * sisters):
            scratch.dosed_level, by_wind, by_station = -1, wind_terms[slot], station_terms[slot]
            for policy in range(len(blades)):
                blade, action, happened = blades[policy, slot], actions[policy, slot], events[policy, slot]
                _live_month(model, tape, scratch, age, keys[slot], by_wind, by_station, action, blade, happened)
                observe(model, blade.estimate, age + 1, observations[policy, slot])
        life.age_months += 1
