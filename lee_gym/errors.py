"""The error for input that a user can mend, and the checks on numbers that raise it."""

import math
from numbers import Real


class InputError(ValueError):
    """A file, option or argument cannot be used. The message names the cause."""


def check_number(name: str, value: object, low: float, high: float) -> float:
    """Return ``value`` as a float if it is a finite number from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high or math.isinf(value):  # type: ignore[operator]
        raise InputError(f"{name} must be a number from {low:,} to {high:,}, not {value!r}")
    return float(value)


def check_integer(name: str, value: object, low: int, high: int) -> int:
    """Return ``value`` as an int if it is a whole number from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high or value % 1:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}")
    return int(math.floor(value))


def check_seed(seed: object) -> int:
    """Return a seed that every random stream accepts."""
    return check_integer("seed", seed, 0, 2**63 - 1)
