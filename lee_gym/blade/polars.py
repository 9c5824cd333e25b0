"""Lift and drag over the whole circle of angles of attack, clean and eroded."""

import numpy as np

from ..errors import InputError

# Every polar is an array (2, angles) of lift and drag on this grid, so that polars blend by plain arithmetic.
ANGLE_STEP_DEG = 0.1
ANGLES_DEG = np.linspace(-180, 180, 3601)

MAX_LIFT_RATIO = 1.18 / 1.62  # eroded over clean, NACA64 (Contreras López et al. 2023)
# Ours. The proportion of the two is assumed; their size makes the NREL 5 MW lose the published share of its energy.
LIFT_LOSS = 0.054
DRAG_RISE = 1.08


def eroded_polar(clean: np.ndarray, scale: float = 1.0) -> np.ndarray:
    """A stand-in for a measured eroded polar: less lift, an earlier stall and more drag, all times ``scale``."""
    lift, drag = clean[..., 0, :], clean[..., 1, :]
    max_lift = np.abs(lift[..., np.abs(ANGLES_DEG) <= 25]).max(axis=-1, keepdims=True)
    eroded_lift = np.clip(lift * (1 - LIFT_LOSS), -MAX_LIFT_RATIO * max_lift, MAX_LIFT_RATIO * max_lift)
    # Roughness adds friction, which does not grow with the pressure drag of a stalled section.
    added_drag = DRAG_RISE * drag.min(axis=-1, keepdims=True)
    return np.stack([lift + scale * (eroded_lift - lift), drag + scale * added_drag], axis=-2)
