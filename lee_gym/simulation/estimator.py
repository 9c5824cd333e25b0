"""The operator's running estimate of damage and erosion rate, which is what a policy observes."""

from typing import Any

import numpy as np

from ..actions import DAMAGE, MAX_RATE_PER_YEAR, MONTH, MONTHS_LEFT, MONTHS_SINCE_REPAIR, RATE
from ..jit import inner
from .records import calendar_month


@inner
def start_estimate(model: Any, estimate: Any) -> None:
    estimate.damage = 0.0
    estimate.rate = model.initial_rate
    estimate.weight_months = model.initial_weight_months
    estimate.damage_after_repair = 0.0
    estimate.months_since_repair = estimate.exposed_months = 0


@inner
def note_mission(model: Any, estimate: Any, measurement: float, repaired: bool) -> None:
    """Take in a successful mission: its measurement (NaN for none), and then the repair if it was one."""
    if not np.isnan(measurement):
        estimate.damage = (estimate.damage + measurement) / 2
        months = estimate.exposed_months
        if months > 0:
            sample = max(measurement - estimate.damage_after_repair, 0.0) * 12 / months
            estimate.weight_months += months
            estimate.rate += (sample - estimate.rate) * months / estimate.weight_months
            estimate.rate = min(estimate.rate, MAX_RATE_PER_YEAR)
    if repaired:
        estimate.damage = estimate.damage_after_repair = model.repair_damage_mean
        estimate.months_since_repair = estimate.exposed_months = 0


@inner
def note_month(estimate: Any, stopped: bool, erosion_kept: float = 1.0) -> None:
    """Let a month pass, in which slowing in rain kept this share of the usual erosion."""
    estimate.exposed_months += erosion_kept
    estimate.months_since_repair += 1
    estimate.damage = 1.0 if stopped else min(estimate.damage + erosion_kept * estimate.rate / 12, 1.0)


@inner
def observe(model: Any, estimate: Any, age_months: int, observation: np.ndarray) -> None:
    """Write the five numbers that a policy sees."""
    observation[MONTHS_SINCE_REPAIR] = estimate.months_since_repair
    observation[MONTHS_LEFT] = model.life_months - age_months
    observation[DAMAGE] = estimate.damage
    observation[MONTH] = calendar_month(model, age_months) + 1
    observation[RATE] = estimate.rate
