"""The kernels that start lives and advance them by a month. The envs and the evaluator all run these.

``lives`` has shape (n,). ``blades``, ``actions`` and ``events`` have shape (policies, n), and ``observations``
(policies, n, 5): each life's weather is drawn once and met by the blade of every policy.
"""

import numpy as np

from ..jit import kernel
from ..units import STEPS_PER_HOUR
from .estimator import note_month, observe, start_estimate
from .layout import WEATHER
from .mission import run_mission
from .wear import wear
from .weather import draw_month, start_weather


@kernel
def start(models: np.ndarray, lives: np.ndarray, blades: np.ndarray, observations: np.ndarray) -> None:
    """Bring lives whose blades are zeroed to their first decision."""
    model = models[0]
    for slot in range(len(lives)):
        lives[slot].age_months = 0
        start_weather(model, lives[slot])
        for policy in range(len(blades)):
            start_estimate(model, blades[policy, slot].estimate)
            observe(model, blades[policy, slot].estimate, 0, observations[policy, slot])


@kernel
def advance(
    models: np.ndarray,
    recorded: np.ndarray,
    lives: np.ndarray,
    blades: np.ndarray,
    actions: np.ndarray,
    events: np.ndarray,
    observations: np.ndarray,
) -> None:
    """Run one month of every life that has not ended."""
    model = models[0]
    scratch = np.empty(1, WEATHER)
    for slot in range(len(lives)):
        life, weather = lives[slot], scratch[0]
        if life.age_months >= model.life_months:
            continue
        draw_month(model, recorded, life, weather)
        for policy in range(len(blades)):
            blade, happened = blades[policy, slot], events[policy, slot]

            mission_hours = run_mission(model, life, blade, actions[policy, slot], happened)
            was_sound = blade.largest_damage < model.failure_damage
            rough_mwh, stopped_mwh = wear(model, life, weather, blade)
            mission_mwh = weather.clean_mwh * mission_hours * STEPS_PER_HOUR / weather.steps

            happened.cost_aero = rough_mwh * model.price_gbp_per_mwh
            happened.cost_downtime = min(stopped_mwh + mission_mwh, weather.clean_mwh) * model.price_gbp_per_mwh
            happened.true_damage = blade.largest_damage
            happened.stopped = blade.largest_damage >= model.stop_damage
            happened.newly_failed = was_sound and blade.largest_damage >= model.failure_damage
            happened.clean_mwh, happened.lost_mwh = weather.clean_mwh, rough_mwh

            blade.cost_aero += happened.cost_aero
            blade.cost_maintenance += happened.cost_maintenance
            blade.cost_downtime += happened.cost_downtime
            blade.reliability_sum += model.failure_damage - blade.largest_damage
            blade.failures += happened.newly_failed
            blade.action_counts[happened.executed_action] += 1

            note_month(blade.estimate, happened.stopped)
            observe(model, blade.estimate, life.age_months + 1, observations[policy, slot])
        life.age_months += 1
