"""The check that every array of a site passes, whether it was fitted, loaded or given by a caller."""

import numpy as np

from ..errors import InputError


def freeze_array(
    owner: object, name: str, shape: tuple[int, ...], low: float, high: float, dtype: type = np.float64
) -> np.ndarray:
    """Replace a field of a frozen dataclass by a read-only copy, refusing a wrong shape or a value out of range."""
    array: np.ndarray = np.array(getattr(owner, name), dtype=dtype, order="C")
    if array.shape != shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    if not ((array >= low) & (array <= high)).all():
        raise InputError(f"{name} must hold numbers from {low:g} to {high:g}")
    array.flags.writeable = False
    object.__setattr__(owner, name, array)
    return array
