"""Power with the rotor held below a speed limit: by BEM where the blade is known, and cautiously where it is not."""

from contextlib import suppress

import numpy as np

from .bem import Rotor, element_power_kw

SPEED_LIMITS = 12  # evenly spaced, from just under the top speed down to the turbine's minimum
_PITCHES_DEG = np.arange(-4.0, 41.0)
_RATIOS = 40
_STALL_EXPONENT = 1.5  # ours: both shipped blades keep more than this by BEM, over a year's winds


def speed_limits(rotor_speeds: np.ndarray) -> np.ndarray:
    """The limits, falling, of a rotor that runs at these speeds."""
    return np.linspace(rotor_speeds.max(), rotor_speeds[rotor_speeds > 0].min(), SPEED_LIMITS + 1)[1:]


def _held(available_kw: np.ndarray, power_kw: np.ndarray, slowed: np.ndarray, rotor_rad_s: np.ndarray) -> np.ndarray:
    """Torque stays within its rated value, and a limit that the rotor does not reach changes nothing."""
    by_torque = power_kw.max() * slowed / rotor_rad_s.max()
    return np.where(slowed < rotor_rad_s, np.clip(available_kw, 0, np.minimum(by_torque, power_kw)), power_kw)


def bem_slowed_kw(
    rotor: Rotor, efficiency: float, wind_m_s: np.ndarray, rotor_rad_s: np.ndarray, power_kw: np.ndarray
) -> np.ndarray:
    """(limits, winds): power at the best pitch, given the usual speed and power at each wind."""
    slowed = np.minimum(rotor_rad_s, speed_limits(rotor_rad_s)[:, None])
    # Power over the cube of the wind depends on the ratio of the speeds alone, so one sweep serves every wind.
    ratios = np.geomspace((slowed / wind_m_s).min(), (slowed / wind_m_s).max(), _RATIOS)
    best_kw = np.zeros(_RATIOS)
    for pitch in _PITCHES_DEG:
        with suppress(ArithmeticError):  # a pitch at which the rotor is no turbine
            shaft_kw = element_power_kw(rotor, np.ones(_RATIOS), ratios, np.full(_RATIOS, pitch)).sum(axis=1)
            best_kw = np.maximum(best_kw, shaft_kw)
    return _held(
        efficiency * np.interp(slowed / wind_m_s, ratios, best_kw) * wind_m_s**3, power_kw, slowed, rotor_rad_s
    )


def approximate_slowed_kw(rotor_rad_s: np.ndarray, power_kw: np.ndarray) -> np.ndarray:
    """The same without a blade. Power falls faster than speed does, as if the blade began to stall at once.

    ``rotor_rad_s`` is (winds, points across each wind's bin), so that a limit which binds in part of a bin has a cost.
    """
    slowed = np.minimum(rotor_rad_s, speed_limits(rotor_rad_s)[:, None, None])
    share = np.divide(slowed, rotor_rad_s, out=np.ones_like(slowed), where=rotor_rad_s > 0)
    return _held(power_kw[:, None] * share**_STALL_EXPONENT, power_kw[:, None], slowed, rotor_rad_s).mean(axis=2)
