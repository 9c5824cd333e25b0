"""Steady blade element momentum theory.

One equation in the inflow angle per element, with a root that is always bracketed (Ning 2014), Prandtl's tip and hub
loss, and Buhl's high-induction correction. The blade is rigid and the wind uniform.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .polars import ANGLE_STEP_DEG

AIR_DENSITY_KG_M3 = 1.225
_BISECTIONS = 36  # narrows a right angle to 2e-11 rad


@dataclass(frozen=True, eq=False)
class Rotor:
    """Blade elements strictly between the hub and the tip, where the loads are zero."""

    radius_m: np.ndarray  # (elements,) along the blade from the rotor's axis, rising
    chord_m: np.ndarray
    twist_deg: np.ndarray
    polars: np.ndarray  # (elements, 2, angles)
    hub_radius_m: float
    tip_radius_m: float
    blades: int = 3
    cone_deg: float = 0.0
    tilt_deg: float = 0.0

    @property
    def width_m(self) -> np.ndarray:
        """Each element's weight in the trapezoidal rule."""
        radii = np.concatenate([[self.hub_radius_m], self.radius_m, [self.tip_radius_m]])
        return (radii[2:] - radii[:-2]) / 2


class _Flow(NamedTuple):
    residual: np.ndarray
    axial_gain: np.ndarray  # 1 / (1 - axial induction)
    driving: np.ndarray  # force coefficient in the direction of rotation


def axial_gain(loading: np.ndarray, loss: np.ndarray) -> np.ndarray:
    """1 / (1 - a) from the loading σ·cn / (4 F sin²φ) and the loss factor F.

    Momentum theory holds up to a = 0.4. Above, Buhl's thrust parabola, written in g = 1 / (1 - a), is
    2 g² - (20/3 - 4 F) g + 50/9 - 4 F = 4 F · loading, whose larger root has no singular case.
    """
    half = 5 / 3 - loss
    buhl = half + np.sqrt(np.maximum(half**2 + 2 * loss * (1 + loading) - 25 / 9, 0))
    return np.where(loading <= 2 / 3, 1 + loading, buhl)


def _flow(rotor: Rotor, inflow: np.ndarray, speed_ratio: np.ndarray, pitch_deg: np.ndarray) -> _Flow:
    radius, sin, cos = rotor.radius_m, np.sin(inflow), np.cos(inflow)
    position = (np.degrees(inflow) - rotor.twist_deg - pitch_deg + 180) % 360 / ANGLE_STEP_DEG
    below = np.minimum(position.astype(np.intp), rotor.polars.shape[-1] - 2)
    element, part = np.arange(radius.size), position - below
    lift, drag = (
        table[element, below] * (1 - part) + table[element, below + 1] * part for table in rotor.polars.swapaxes(0, 1)
    )
    driving = lift * sin - drag * cos

    tip = np.arccos(np.exp(-rotor.blades / 2 * (rotor.tip_radius_m - radius) / (radius * sin)))
    hub = np.arccos(np.exp(-rotor.blades / 2 * (radius - rotor.hub_radius_m) / (rotor.hub_radius_m * sin)))
    loss = tip * hub * (2 / np.pi) ** 2
    weight = rotor.blades * rotor.chord_m / (2 * np.pi * radius) / (4 * loss * sin)
    gain = axial_gain(weight * (lift * cos + drag * sin) / sin, loss)
    return _Flow(sin * gain - (cos - weight * driving) / speed_ratio, gain, driving)


def element_power_kw(rotor: Rotor, wind_m_s: np.ndarray, rotor_rad_s: np.ndarray, pitch_deg: np.ndarray) -> np.ndarray:
    """Shaft power of each element on all blades, (operating points, elements), for a turning rotor.

    Raises ``ArithmeticError`` if an element has no solution as a wind turbine, with inflow from 0 to 90 degrees.
    """
    cone, tilt = np.cos(np.radians([rotor.cone_deg, rotor.tilt_deg]))
    axial = (wind_m_s * tilt * cone)[:, None]
    tangential = rotor_rad_s[:, None] * rotor.radius_m * cone
    speed_ratio, pitch = tangential / axial, pitch_deg[:, None]

    # Slow elements at the root can meet the wind from slightly behind, so the bracket may reach past a right angle.
    low, high = np.full(tangential.shape, 1e-6), np.full(tangential.shape, np.pi / 2)
    high[_flow(rotor, high, speed_ratio, pitch).residual < 0] = np.pi - 1e-6
    at_low, at_high = (_flow(rotor, end, speed_ratio, pitch).residual for end in (low, high))
    unsolved = ~((at_low <= 0) & (at_high >= 0))
    if unsolved.any():
        point, element = np.argwhere(unsolved)[0]
        raise ArithmeticError(f"no BEM solution at {rotor.radius_m[element]:.1f} m in {wind_m_s[point]:.1f} m/s wind")
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = _flow(rotor, middle, speed_ratio, pitch).residual > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)

    flow = _flow(rotor, high, speed_ratio, pitch)
    relative_speed = axial / (flow.axial_gain * np.sin(high))
    force_n = 0.5 * AIR_DENSITY_KG_M3 * relative_speed**2 * rotor.chord_m * flow.driving * rotor.width_m
    return rotor.blades * force_n * tangential / 1000
