"""Power curves and rotor speed curves, from tables or WAsP's turbine files."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..errors import InputError
from ..files.cells import TEXT
from ..files.encodings import decoded
from ..files.tables import Table
from ..files.text import unpack
from .aerodynamics import AIR_DENSITY_KG_M3
from .measures import (
    ANGLE_UNITS,
    RPM_UNITS,
    SPEED_UNITS,
    Measure,
    Reading,
    naming_other_formats,
    read_quantities,
    rising_rows,
)
from .turbine import MAX_POWER_KW

_WIND = Measure(
    ("wind speed", "wind", "ws", "v"), SPEED_UNITS, 0, 60,
    words="wind windspeed ws speed velocity windgeschwindigkeit vhub", foreign="tip rotor blade cut rated",
)  # fmt: skip
_POWER = Measure(
    ("power", "GenPower", "electrical power", "p"), {"kW": 1, "MW": 1e3, "W": 1e-3}, -MAX_POWER_KW, MAX_POWER_KW, False,
    words="power pwr output leistung", foreign="aero aerodynamic mech mechanical shaft reactive loss losses rated wind",
    preferred="electrical electric elec el generator gen grid",
)  # fmt: skip
_ROTOR_SPEED = Measure(
    ("rotor speed", "RotSpeed", "omega", "rotor", ""), RPM_UNITS, 0, 100, False,
    words="rotor rot rotational rotation speed lss drehzahl rotordrehzahl", foreign="generator gen hss rated",
    preferred="rotor",
)  # fmt: skip
_PITCH = Measure(
    ("pitch", "BldPitch", "blade pitch", "pitch angle"), ANGLE_UNITS, -10, 90, words="pitch", foreign="ptfm platform"
)
_MOST_STANDBY = 0.15  # of the rated power; more is another sign convention
_NOISE = 1e-6  # likewise
_MAX_WTG_BYTES = 2**24


class PowerCurve(NamedTuple):
    wind_m_s: np.ndarray
    power_kw: np.ndarray  # electrical
    figures: dict[str, float]  # what else the file states, by the names of `TurbineInputs`


def read_power_curve(path: str | Path, reading: Reading | None = None) -> PowerCurve:
    """What a turbine draws on standby counts as no output."""
    reading = reading or Reading()
    figures: dict[str, float] = {}
    with naming_other_formats(path):
        files = unpack(path)
        if files and b"<WindTurbineGenerator" in files[0][1][:4000].replace(b"\0", b""):
            table, figures = _wtg_table(*files[0], reading)
        else:
            table = read_quantities(path, {"wind speed": _WIND, "power": _POWER}, {}, reading)
    wind, power = _WIND.read(table, "wind speed"), _POWER.read(table, "power")
    rated = max(power.max(), 0)
    table.refuse(table.problems("power", power < -_MOST_STANDBY * rated, "is more negative than standby explains"))
    power[power < _NOISE * rated] = 0
    # A curve that is drawn with a vertical edge has cut-in or cut-out twice, once without power.
    kept = (power > 0) | ~np.isin(wind, wind[power > 0])
    power[~kept] = [power[wind == edge].max() for edge in wind[~kept]]
    wind, power = rising_rows(table, "wind speed", wind, power)
    if not power.any() or (power[wind < 0.5] > 0.01 * rated).any():
        raise InputError(f"{table.name}: the power is 0 at every wind speed, or is not 0 in a calm")
    return PowerCurve(wind, np.where(wind < 0.5, 0, power), figures)


def _wtg_table(name: str, content: bytes, reading: Reading) -> tuple[Table, dict[str, float]]:
    """Of a file's tables, the one nearest standard air; of its modes there, the one that yields most."""
    text = decoded(name, content[:_MAX_WTG_BYTES], reading.encoding)[0].decode()
    try:
        if "<!ENTITY" in text:
            raise ValueError("it defines entities")
        root = ElementTree.fromstring(re.sub(r'^\s*<\?xml[^>]*>| xmlns="[^"]*"', "", text))
        tables = [table for table in root.iter("PerformanceTable") if table.find(".//DataPoint") is not None]
        densities = [float(table.get("AirDensity", AIR_DENSITY_KG_M3)) for table in tables]
        yields = [sum(float(point.attrib["PowerOutput"]) for point in table.iter("DataPoint")) for table in tables]
        if not tables:
            raise ValueError("it has no PerformanceTable with points")
        at = min(range(len(tables)), key=lambda i: (abs(densities[i] - AIR_DENSITY_KG_M3), -yields[i]))
        points = [(point.attrib["WindSpeed"], point.attrib["PowerOutput"]) for point in tables[at].iter("DataPoint")]
        heights = [height.text for height in root.iter("Height")]
        strategy = next(tables[at].iter("StartStopStrategy"), root)
        stated = {
            "rotor_diameter_m": root.get("RotorDiameter"),
            "hub_height_m": heights[0] if len(heights) == 1 else None,
            "cut_in_m_s": strategy.get("LowSpeedCutIn"),
            "cut_out_m_s": strategy.get("HighSpeedCutOut"),
        }
        figures = {key: float(value) for key, value in stated.items() if value and float(value) > 0}
    except (ElementTree.ParseError, ValueError, KeyError) as error:
        raise InputError(f"{name}: the WAsP turbine file is damaged or incomplete ({error})") from None
    if len(tables) > 1 or densities[at] != AIR_DENSITY_KG_M3:
        mode = f", the most productive of {modes} there" if (modes := densities.count(densities[at])) > 1 else ""
        reading.note(name, f"read table {at + 1} of {len(tables)}, for air of {densities[at]:g} kg/m³{mode}")
    wind, power = np.array(points, TEXT).T
    headings = {"wind speed": "WindSpeed [m/s]", "power": "PowerOutput [W]"}
    return Table(name, np.arange(len(points)) + 1, headings, {"wind speed": wind, "power": power}, ","), figures


def read_rotor_curve(path: str | Path, reading: Reading | None = None) -> np.ndarray:
    """Rows of wind speed (m/s), rotor speed (rpm) and pitch (deg), which is 0 if the file has none."""
    with naming_other_formats(path):
        wanted = {"wind speed": _WIND, "rotor speed": _ROTOR_SPEED}
        table = read_quantities(path, wanted, {"pitch": _PITCH}, reading or Reading())
    pitch = _PITCH.read(table, "pitch") if "pitch" in table else np.zeros(len(table))
    wind, rpm = _WIND.read(table, "wind speed"), _ROTOR_SPEED.read(table, "rotor speed")
    return rising_rows(table, "wind speed", wind, rpm, pitch)
