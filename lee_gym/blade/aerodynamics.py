"""A rotor's aerodynamics: polars clean and eroded, blade element momentum theory (BEM), and steady operating points.

BEM is one equation in the inflow angle per element, with a root that is always bracketed (Ning 2014), Prandtl's tip and
hub loss, and Buhl's high-induction correction. The blade is rigid and the wind uniform.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError

# Every polar is an array (2, angles) of lift and drag on this grid, so that polars blend by plain arithmetic.
ANGLE_STEP_DEG = 0.1
ANGLES_DEG = np.linspace(-180, 180, 3601)

MIN_LAST_ANGLE_DEG = 8
MAX_DRAG = 1.11 + 0.018 * 17  # Viterna's flat plate across the flow, at a blade's usual aspect ratio
_REVERSED_LIFT = 0.7  # of a cambered section upside down or trailing edge first
_STALLED_DEG = 25

MAX_LIFT_RATIO = 1.18 / 1.62  # eroded over clean, NACA64 (Contreras López et al. 2023)
# Ours. The proportion of the two is assumed; their size makes the NREL 5 MW lose the published share of its energy.
LIFT_LOSS = 0.054
DRAG_RISE = 1.08

AIR_DENSITY_KG_M3 = 1.225
_BISECTIONS = 36  # narrows a right angle to 2e-11 rad

_WIND_STEP_M_S = 0.5
_PITCHES_DEG = np.arange(0, 10.1, 0.25)  # above the lowest


def full_polar(angle_deg: np.ndarray, lift: np.ndarray, drag: np.ndarray) -> np.ndarray:
    """A polar on the common grid, from points at rising angles. Viterna's method extends a short one."""
    if angle_deg[0] > 0 or angle_deg[-1] < MIN_LAST_ANGLE_DEG:
        raise InputError(
            f"angles of attack run from {angle_deg[0]:g} to {angle_deg[-1]:g} degrees; "
            f"a polar must cover 0 to {MIN_LAST_ANGLE_DEG}, and should reach stall"
        )
    if angle_deg[-1] < 90:
        beyond = _viterna(angle_deg[-1], lift[-1], drag[-1], drag.min())
        angle_deg, lift, drag = np.hstack([[angle_deg, lift, drag], beyond])
    if angle_deg[0] > -90:
        # Tables often end before negative stall, so that side is the positive one mirrored, with less lift.
        mirrored = np.array([-angle_deg, -_REVERSED_LIFT * lift, drag])[:, ::-1]
        stall_deg = angle_deg[np.argmax(np.where(angle_deg <= _STALLED_DEG, lift, -np.inf))]
        mirrored = mirrored[:, mirrored[0] < min(angle_deg[0], -stall_deg)]
        angle_deg, lift, drag = np.hstack([mirrored, [angle_deg, lift, drag]])
    return np.array([np.interp(ANGLES_DEG, angle_deg, values) for values in (lift, drag)])


def _viterna(last_deg: float, last_lift: float, last_drag: float, min_drag: float) -> np.ndarray:
    """Angles, lift and drag past a table's last point: Viterna and Corrigan's flat plate, reflected beyond 90°."""
    angles = np.linspace(last_deg, 90, 181)
    sin, cos = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    lift = MAX_DRAG * sin * cos + (last_lift - MAX_DRAG * sin[0] * cos[0]) * sin[0] / cos[0] ** 2 * cos**2 / sin
    drag = MAX_DRAG * sin**2 + (last_drag - MAX_DRAG * sin[0] ** 2) / cos[0] * cos
    behind = np.array([180 - angles, -_REVERSED_LIFT * lift, drag])[:, -2::-1]
    return np.hstack([np.array([angles, lift, drag])[:, 1:], behind, [[180], [0], [min_drag]]])


def eroded_polar(clean: np.ndarray, scale: float = 1.0) -> np.ndarray:
    """A stand-in for a measured eroded polar: less lift, an earlier stall and more drag, all times ``scale``."""
    lift, drag = clean[..., 0, :], clean[..., 1, :]
    max_lift = np.abs(lift[..., np.abs(ANGLES_DEG) <= _STALLED_DEG]).max(axis=-1, keepdims=True)
    eroded_lift = np.clip(lift * (1 - LIFT_LOSS), -MAX_LIFT_RATIO * max_lift, MAX_LIFT_RATIO * max_lift)
    # Roughness adds friction, which does not grow with the pressure drag of a stalled section.
    added_drag = DRAG_RISE * drag.min(axis=-1, keepdims=True)
    return np.stack([lift + scale * (eroded_lift - lift), drag + scale * added_drag], axis=-2)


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


class SpeedLaw(NamedTuple):
    """The rotor keeps its tip speed ratio between its lowest and its rated speed."""

    tip_speed_ratio: float
    min_rpm: float
    rated_rpm: float
    min_pitch_deg: float


def operating_curve(rotor: Rotor, law: SpeedLaw, cut_in: float, cut_out: float, rated_shaft_kw: float) -> np.ndarray:
    """Rows of wind speed (m/s), rotor speed (rpm) and the pitch (deg) of most power, held from rated power on."""
    if not (2 <= law.tip_speed_ratio <= 20 and 0 <= law.min_rpm <= law.rated_rpm and abs(law.min_pitch_deg) <= 20):
        raise InputError(f"these are no turbine's settings: {law}; check their units, or give --rotor-speed")
    rpm_per_m_s = law.tip_speed_ratio / rotor.tip_radius_m * 30 / np.pi
    knees = np.array([law.min_rpm, law.rated_rpm]) / rpm_per_m_s
    wind = np.unique(np.r_[np.arange(cut_in, cut_out, _WIND_STEP_M_S), knees, cut_out].clip(cut_in, cut_out))
    rpm, pitches = (wind * rpm_per_m_s).clip(law.min_rpm, law.rated_rpm), law.min_pitch_deg + _PITCHES_DEG
    pitch = np.empty(len(wind))
    for at in range(len(wind)):
        winds, rad_s = np.full(len(pitches), wind[at]), np.full(len(pitches), rpm[at] * np.pi / 30)
        try:
            power_kw = element_power_kw(rotor, winds, rad_s, pitches).sum(axis=1)
        except ArithmeticError as error:
            raise InputError(f"{error}; check the units of twist, chord and rotor speed") from None
        if power_kw.max() >= rated_shaft_kw and at:
            break
        pitch[at:] = pitches[power_kw.argmax()]
    return np.array([wind, rpm, pitch])
