"""Lift and drag over the whole circle of angles of attack, clean and eroded."""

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
