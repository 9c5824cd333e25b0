"""What a vessel can do, and when the weather lets it. Series are means over STEP_HOURS, with time on the last axis."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from ..errors import InputError
from ..files.yaml_files import Fields

STEP_HOURS = 3  # limits apply to means over so many hours
SHIFT_START_HOUR = 6
SHIFT_HOURS = 12
_KM_PER_NAUTICAL_MILE = 1.852


class Vessel(Fields):
    wave_limit_m: float | None = Field(gt=0, le=30)
    wind_limit_m_s: float | None = Field(gt=0, le=100)  # at hub height
    speed_knots: float = Field(ge=1, le=100)

    def transit_hours(self, distance_km: float) -> float:
        """One way between base and farm."""
        return distance_km / (self.speed_knots * _KM_PER_NAUTICAL_MILE)


class CrewVessel(Vessel):
    """It sails and returns within the day's shift."""

    crews: int = Field(default=1, ge=1, le=20)  # that it carries at once

    def full_day_hours(self, distance_km: float) -> float:
        """What a calm shift leaves for work."""
        return SHIFT_HOURS - 2 * self.transit_hours(distance_km)

    def check_reach(self, distance_km: float) -> None:
        if self.full_day_hours(distance_km) < 1:
            raise ValueError("at this distance_km and speed_knots a crew has less than an hour of its shift for work")


class LiftVessel(Vessel):
    """It is chartered to replace blades, and works round the clock."""

    mobilisation_days: int = Field(ge=0, le=730)  # from the order until it arrives
    charter_days: int = Field(default=0, ge=0, le=365)  # the fewest that are paid


STEPS_IN_DAY = 24 // STEP_HOURS


class Shifts(NamedTuple):
    """Each day's longest calm spell within the shift."""

    sail_h: np.ndarray  # the hour of the day at which it starts
    workable_h: np.ndarray  # what it leaves for work after the passage out and back


def calm_steps(vessel: Vessel, wind_m_s: np.ndarray, wave_m: np.ndarray) -> np.ndarray:
    calm = (wave_m <= (vessel.wave_limit_m or np.inf)) & (wind_m_s <= (vessel.wind_limit_m_s or np.inf))
    _check_ever(calm)
    return calm


def shift_windows(calm: np.ndarray, vessel: CrewVessel, distance_km: float) -> Shifts:
    first = SHIFT_START_HOUR // STEP_HOURS
    by_day = calm.reshape(*calm.shape[:-1], -1, STEPS_IN_DAY)
    calm_ahead = by_day[..., first : first + SHIFT_HOURS // STEP_HOURS].astype(int)
    for step in reversed(range(calm_ahead.shape[-1] - 1)):
        calm_ahead[..., step] *= 1 + calm_ahead[..., step + 1]
    workable_h = np.maximum(calm_ahead.max(axis=-1) * STEP_HOURS - 2 * vessel.transit_hours(distance_km), 0.0)
    _check_ever(workable_h)
    return Shifts((first + calm_ahead.argmax(axis=-1)) * STEP_HOURS, workable_h)


def _check_ever(possible: np.ndarray) -> None:
    if not possible.any():
        raise InputError("the site's weather is never within the vessels' limits for long enough to work")
