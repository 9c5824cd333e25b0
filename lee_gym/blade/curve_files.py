"""Power curves, rotor speed curves and rain erosion tests, from CSV files or workbooks."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .columns import ANGLE_UNITS, LENGTH_UNITS, SPEED_UNITS, Quantity, read_quantities, rising_rows
from .turbine import MAX_POWER_KW

_WIND = Quantity(("wind speed", "wind", "ws", "v"), SPEED_UNITS, 0, 60)
_POWER = Quantity(
    ("power", "GenPower", "electrical power", "p"), {"kW": 1, "MW": 1e3, "W": 1e-3}, 0, MAX_POWER_KW, False
)
_ROTOR_SPEED = Quantity(
    ("rotor speed", "RotSpeed", "omega", "rotor", ""), {"rpm": 1, "1/min": 1, "rad/s": 30 / math.pi}, 0, 100, False
)
_PITCH = Quantity(("pitch", "BldPitch", "blade pitch", "pitch angle"), ANGLE_UNITS, -10, 90)
_TEST_SPEED = Quantity(("speed", "impact speed", "velocity", "impact velocity", "v"), SPEED_UNITS, 10, 400)
_IMPINGEMENT = Quantity(("impingement", "impingement to failure", "h"), LENGTH_UNITS, 1e-6, 1e6)


class ErosionTests(NamedTuple):
    speed_m_s: np.ndarray
    impingement_m: np.ndarray
    states_units: bool


def read_power_curve(path: str | Path) -> np.ndarray:
    """Rows of wind speed (m/s) and electrical power (kW)."""
    table = read_quantities(path, {"wind speed": _WIND, "power": _POWER})
    curve = rising_rows(table, "wind speed", _WIND.read(table, "wind speed"), _POWER.read(table, "power"))
    if not curve[1].any() or curve[1, curve[0] < 0.5].any():
        raise InputError(f"{table.name}: the power is 0 at every wind speed, or is not 0 in a calm")
    return curve


def read_rotor_curve(path: str | Path) -> np.ndarray:
    """Rows of wind speed (m/s), rotor speed (rpm) and pitch (deg), which is 0 if the file has none."""
    table = read_quantities(path, {"wind speed": _WIND, "rotor speed": _ROTOR_SPEED}, pitch=_PITCH)
    pitch = _PITCH.read(table, "pitch") if "pitch" in table else np.zeros(len(table))
    wind, rpm = _WIND.read(table, "wind speed"), _ROTOR_SPEED.read(table, "rotor speed")
    return rising_rows(table, "wind speed", wind, rpm, pitch)


def read_erosion_tests(path: str | Path) -> ErosionTests:
    """Each test's speed and impingement to failure."""
    quantities = {"speed": _TEST_SPEED, "impingement": _IMPINGEMENT}
    table = read_quantities(path, quantities)
    stated = all(quantity.states_unit(table, column) for column, quantity in quantities.items())
    return ErosionTests(_TEST_SPEED.read(table, "speed"), _IMPINGEMENT.read(table, "impingement"), stated)
