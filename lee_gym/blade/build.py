"""From a user's files to a turbine: by BEM where the blade is known, and from a power curve where it is not."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError, check_integer, check_number
from .bem import Rotor
from .blade_files import read_blade, read_polars
from .curve_files import read_power_curve, read_rotor_curve
from .polars import eroded_polar
from .power_tables import (
    ERODING_FROM,
    REFERENCE_MEAN_WIND_M_S,
    Control,
    PowerTables,
    bem_tables,
    curve_tables,
    scaled_to_loss,
)
from .turbine import MAX_POWER_KW, MAX_TIP_SPEED_M_S, Turbine, check_wind_range

_USUAL_WIND_RANGE_M_S = (3.0, 25.0)
_CURVE_SHORTFALL_M_S = 1  # how far a curve's end value may be held to reach cut-in or cut-out
_MAX_POLAR_SCALE = 5
_MAX_LOST_SHARE = 0.5


@dataclass(frozen=True)
class BladeInputs:
    """What BEM needs beyond the rotor's diameter and speed. docs/turbine.md describes the files."""

    blade: Path
    hub_radius_m: float
    polars: Path | None = None  # by default the blade's own workbook
    eroded_polars: Path | None = None
    airfoils: Sequence[str] = ()
    rated_kw: float | None = None  # by default the power curve's maximum
    efficiency: float = 0.95
    blades: int = 3
    cone_deg: float = 0.0
    tilt_deg: float = 0.0


def build_turbine(
    name: str,
    *,
    hub_height_m: float,
    rotor_diameter_m: float,
    rotor_speed: Path,
    blade: BladeInputs | None = None,
    power_curve: Path | None = None,
    cut_in_m_s: float | None = None,
    cut_out_m_s: float | None = None,
    full_erosion_loss_percent: float | None = None,
    mean_wind_m_s: float = REFERENCE_MEAN_WIND_M_S,
    source: str = "",
) -> Turbine:
    """Make power tables from ``blade``, or without it from ``power_curve`` and ``full_erosion_loss_percent``."""
    tip_radius_m = check_number("--rotor-diameter", rotor_diameter_m, 10, 500) / 2
    check_number("--hub-height", hub_height_m, max(tip_radius_m, 10), 400)
    check_number("--mean-wind", mean_wind_m_s, 3, 20)
    loss = full_erosion_loss_percent
    if loss is not None:
        check_number("--full-erosion-loss, in percent,", loss, 0.1, 25)

    curve = None if power_curve is None else read_power_curve(power_curve)
    first, last = _USUAL_WIND_RANGE_M_S if curve is None else curve[0, curve[1] > 0][[0, -1]].round(2).tolist()
    cut_in, cut_out = first if cut_in_m_s is None else cut_in_m_s, last if cut_out_m_s is None else cut_out_m_s
    check_wind_range(cut_in, cut_out)
    if curve is not None and not np.interp(np.linspace(cut_in + 0.1, cut_out - 0.1), curve[0], curve[1], 0, 0).any():
        raise InputError(f"{power_curve}: the curve has no power between --cut-in and --cut-out")
    wind, rpm, pitch = _running_rotor(rotor_speed, tip_radius_m, cut_in, cut_out)
    rated_kw = None if curve is None else float(curve[1].max())

    if blade is not None:
        rated_kw = rated_kw if blade.rated_kw is None else blade.rated_kw
        if rated_kw is None:
            raise InputError("--blade needs --rated-power or --power-curve")
        check_number("--rated-power, in kW,", rated_kw, 50, MAX_POWER_KW)
        control = Control(
            wind, rpm, pitch, cut_in, cut_out, rated_kw, check_number("--efficiency", blade.efficiency, 0.5, 1)
        )
        tables = _from_blade(blade, tip_radius_m, control, loss, mean_wind_m_s)
    elif curve is not None and rated_kw is not None and loss is not None:
        _check_covers(power_curve, curve[0], cut_in, cut_out)
        control = Control(wind, rpm, pitch, cut_in, cut_out, rated_kw)
        tables = scaled_to_loss(
            lambda share: curve_tables(curve[0], curve[1], tip_radius_m, control, share),
            _MAX_LOST_SHARE,
            loss,
            mean_wind_m_s,
        )
    else:
        raise InputError("give either --blade, or --power-curve with --full-erosion-loss")
    radii, power, lost = tables
    return Turbine(name, float(hub_height_m), float(cut_in), float(cut_out), radii, wind, rpm, power, lost, source)


def _check_covers(path: Path | None, wind_m_s: np.ndarray, cut_in: float, cut_out: float) -> None:
    if wind_m_s[0] > cut_in + _CURVE_SHORTFALL_M_S or wind_m_s[-1] < cut_out - _CURVE_SHORTFALL_M_S:
        raise InputError(
            f"{path}: the curve covers {wind_m_s[0]:g} to {wind_m_s[-1]:g} m/s, but the turbine runs from "
            f"{cut_in:g} to {cut_out:g}; add rows, or set --cut-in and --cut-out"
        )


def _running_rotor(path: Path, tip_radius_m: float, cut_in: float, cut_out: float) -> np.ndarray:
    """The rotor speed curve without its parked points, towards which nothing should be interpolated."""
    curve = read_rotor_curve(path)
    curve = curve[:, curve[1] > 0]
    if curve.shape[1] < 2:
        raise InputError(f"{path}: the rotor must turn at two or more wind speeds")
    _check_covers(path, curve[0], cut_in, cut_out)
    tip_speed = curve[1].max() * np.pi / 30 * tip_radius_m
    if not 20 <= tip_speed <= MAX_TIP_SPEED_M_S:
        raise InputError(f"{path}: the tip would move at {tip_speed:.0f} m/s; check the unit and --rotor-diameter")
    return curve


def _read_rotor(inputs: BladeInputs, tip_radius_m: float) -> tuple[Rotor, np.ndarray | None]:
    """The clean rotor, and its elements' eroded polars if the user has them."""
    hub_radius_m = check_number("--hub-radius", inputs.hub_radius_m, 0.05, tip_radius_m / 4)
    blades = check_integer("--blades", inputs.blades, 1, 6)
    cone, tilt = check_number("--cone", inputs.cone_deg, -15, 15), check_number("--tilt", inputs.tilt_deg, -15, 15)
    blade = read_blade(inputs.blade, hub_radius_m, inputs.airfoils)
    if not 0.95 <= blade.radius_m[-1] / tip_radius_m <= 1.002:
        raise InputError(
            f"{inputs.blade}: the last point is {blade.radius_m[-1]:g} m out, but the tip {tip_radius_m:g} m; "
            "check --rotor-diameter and --hub-radius"
        )
    margin_m = 1e-4 * tip_radius_m  # a point at the very hub or tip carries no load
    loaded = (blade.radius_m > hub_radius_m + margin_m) & (blade.radius_m < tip_radius_m - margin_m)
    radius, shares = blade.radius_m[loaded], blade.airfoil_shares[loaded]
    polars = read_polars(inputs.polars or inputs.blade, blade.airfoils)
    chord, twist, blended = blade.chord_m[loaded], blade.twist_deg[loaded], np.tensordot(shares, polars, 1)
    rotor = Rotor(radius, chord, twist, blended, hub_radius_m, tip_radius_m, blades, cone, tilt)
    if inputs.eroded_polars is None:
        return rotor, None
    eroding = np.flatnonzero(shares[radius >= ERODING_FROM * tip_radius_m].any(axis=0))
    if eroding.size:
        polars[eroding] = read_polars(inputs.eroded_polars, [blade.airfoils[airfoil] for airfoil in eroding])
    return rotor, np.tensordot(shares, polars, 1)


def _from_blade(
    inputs: BladeInputs, tip_radius_m: float, control: Control, loss_percent: float | None, mean_wind_m_s: float
) -> PowerTables:
    if inputs.eroded_polars is not None and loss_percent is not None:
        raise InputError("--eroded-polars settle the loss; leave out --full-erosion-loss")
    rotor, eroded = _read_rotor(inputs, tip_radius_m)
    tables = bem_tables(rotor, eroded_polar(rotor.polars) if eroded is None else eroded, control)
    if tables.power_kw.max() < 0.999 * control.rated_kw:
        raise InputError(
            f"this rotor reaches {tables.power_kw.max():,.0f} kW, not the rated {control.rated_kw:,.0f} kW; "
            "check the twist, the pitch, the rotor speed and the order of --airfoils"
        )
    if loss_percent is None:
        return tables
    return scaled_to_loss(
        lambda scale: bem_tables(rotor, eroded_polar(rotor.polars, scale), control),
        _MAX_POLAR_SCALE,
        loss_percent,
        mean_wind_m_s,
    )
