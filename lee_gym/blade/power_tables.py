"""Power by wind speed: clean, eroded and slowed. By BEM where the blade is known, or else from a power curve."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, check_number
from ..units import DAMAGE_LEVELS, WIND_BIN_M_S, WIND_BINS
from .aerodynamics import Rotor, element_power_kw

SPEED_LIMITS = 12  # evenly spaced, from just under the top speed down to the turbine's minimum
_PITCHES_DEG = np.arange(-4.0, 41.0)
_RATIOS = 40
_STALL_EXPONENT = 1.5  # ours: both shipped blades keep more than this by BEM, over a year's winds

STATIONS = 6
ERODING_FROM = 2 / 3  # of the tip radius
REFERENCE_MEAN_WIND_M_S = 9.5  # FINO1 at 90 m
REFERENCE_WEIBULL_K = 2.3
_PLATEAU = 0.995  # of a power curve's maximum
_POINTS_PER_BIN = 5
WIND_M_S = (np.arange(WIND_BINS * _POINTS_PER_BIN) + 0.5) * WIND_BIN_M_S / _POINTS_PER_BIN
_LEVELS = np.linspace(0, 1, DAMAGE_LEVELS)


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


@dataclass(frozen=True, eq=False)
class Control:
    """The steady operating points and limits of a variable-speed, pitch-regulated turbine."""

    wind_m_s: np.ndarray
    rotor_rpm: np.ndarray
    pitch_deg: np.ndarray
    cut_in_m_s: float
    cut_out_m_s: float
    rated_kw: float
    efficiency: float = 1.0  # electrical over shaft power

    @property
    def running(self) -> np.ndarray:
        """Which of the sampled wind speeds lie between cut-in and cut-out."""
        return (self.cut_in_m_s <= WIND_M_S) & (self.cut_out_m_s >= WIND_M_S)

    def operating_points(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Wind (m/s), rotor speed (rad/s) and pitch (deg) at the sampled wind speeds.

        Pitch stays at its lowest value once it has reached it. A schedule's pitch above that wind speed sheds the
        clean rotor's surplus, which an eroded rotor would draw on, so the limit on power stands in for it.
        """
        wind = WIND_M_S[self.running]
        finest_at = self.wind_m_s[np.argmin(self.pitch_deg)]
        pitch = np.interp(np.minimum(wind, finest_at), self.wind_m_s, self.pitch_deg)
        return wind, np.interp(wind, self.wind_m_s, self.rotor_rpm) * np.pi / 30, pitch


class PowerTables(NamedTuple):
    station_radii_m: np.ndarray
    power_kw: np.ndarray
    loss_kw: np.ndarray


def _limited(available_kw: np.ndarray, rated_kw: float) -> np.ndarray:
    """Power after control. Once at rated power the blades pitch, so they never stall as the unpitched ones would."""
    pitching = np.maximum.accumulate(available_kw, axis=-1) >= rated_kw
    return np.where(pitching, rated_kw, np.maximum(available_kw, 0))


def _bin_means(values: np.ndarray, control: Control) -> np.ndarray:
    sampled = np.zeros((*values.shape[:-1], WIND_M_S.size))
    sampled[..., control.running] = values
    return sampled.reshape(*values.shape[:-1], WIND_BINS, _POINTS_PER_BIN).mean(axis=-1)


def _tabulate(radii_m: np.ndarray, available_kw: np.ndarray, lost_kw: np.ndarray, control: Control) -> PowerTables:
    """Apply the limits to unlimited power (winds,) and losses (stations, levels, winds), and average over the bins.

    What the limits leave of the whole blade's loss at a level is shared in proportion to the stations' own losses.
    """
    power = _limited(available_kw, control.rated_kw)
    together = lost_kw.sum(axis=0)
    felt = power - _limited(available_kw - together, control.rated_kw)
    share = np.divide(felt, together, out=np.zeros_like(felt), where=together != 0)
    return PowerTables(radii_m, _bin_means(power, control), _bin_means(lost_kw * share, control))


def bem_tables(rotor: Rotor, eroded_polars: np.ndarray, control: Control) -> PowerTables:
    """Tables for a blade whose outer third erodes from ``rotor.polars`` to ``eroded_polars``.

    Annuli are independent in BEM, so one solution per level gives every station's loss.
    """
    outer = np.flatnonzero(rotor.radius_m >= ERODING_FROM * rotor.tip_radius_m)
    if outer.size == 0:
        raise InputError("the blade has no point in its outer third, short of the tip")
    stations = np.array_split(outer, min(STATIONS, outer.size))
    points = control.operating_points()
    change = eroded_polars - rotor.polars
    try:
        shaft = [element_power_kw(replace(rotor, polars=rotor.polars + level * change), *points) for level in _LEVELS]
    except ArithmeticError as error:
        raise InputError(f"{error}; check the units of twist, chord and rotor speed") from None
    power = control.efficiency * np.array(shaft)  # (levels, winds, elements)
    lost = np.array([(power[0] - power)[..., elements].sum(axis=-1) for elements in stations])
    radii = np.array([np.average(rotor.radius_m[elements], weights=rotor.width_m[elements]) for elements in stations])
    return _tabulate(radii, power[0].sum(axis=-1), lost, control)


def slowed_table(rotor: Rotor, control: Control) -> np.ndarray:
    """Clean power under each speed limit, (limits, bins)."""
    wind, rotor_rad_s, pitch = control.operating_points()
    power = _limited(
        control.efficiency * element_power_kw(rotor, wind, rotor_rad_s, pitch).sum(axis=1), control.rated_kw
    )
    return _bin_means(bem_slowed_kw(rotor, control.efficiency, wind, rotor_rad_s, power), control)


def curve_tables(
    wind_m_s: np.ndarray, power_kw: np.ndarray, tip_radius_m: float, control: Control, lost_share: float
) -> PowerTables:
    """Tables from a power curve alone. Full erosion takes ``lost_share`` of the power available below rated.

    Ours: the stations are six equal rings of the outer third, which share the loss by swept area, and past the knee
    the available power grows with the cube of the wind.
    """
    wind = WIND_M_S[control.running]
    power = np.interp(wind, wind_m_s, power_kw)
    # Published curves wobble about their plateau, and some fall again in storms; erosion costs nothing in either.
    knee = np.argmax(power_kw >= _PLATEAU * power_kw.max())
    available = np.where(wind < wind_m_s[knee], power, power_kw[knee] * (wind / wind_m_s[knee]) ** 3)
    radii = tip_radius_m * (ERODING_FROM + (1 - ERODING_FROM) * (np.arange(STATIONS) + 0.5) / STATIONS)
    lost = lost_share * (radii / radii.sum())[:, None, None] * _LEVELS[:, None] * available
    tables = _tabulate(radii, available, lost, replace(control, rated_kw=power_kw[knee]))
    return tables._replace(power_kw=_bin_means(power, control))


def scaled_to_loss(
    tables_at: Callable[[float], PowerTables], max_scale: float, loss_percent: float, mean_wind_m_s: float
) -> PowerTables:
    """The tables at the scale, from 0 to ``max_scale``, where full erosion costs ``loss_percent`` of annual energy."""
    from scipy.optimize import brentq  # slow to import, and opening a turbine does not need it

    def excess(scale: float) -> float:
        tables = tables_at(scale)
        return full_erosion_loss_percent(tables.power_kw, tables.loss_kw, mean_wind_m_s) - loss_percent

    if (most := excess(max_scale)) < 0:
        raise InputError(f"erosion can cost this rotor at most {most + loss_percent:.1f} %, not {loss_percent:g} %")
    return tables_at(brentq(excess, 0, max_scale, xtol=1e-7))


def binned_curve(wind_m_s: np.ndarray, power_kw: np.ndarray) -> np.ndarray:
    """A power curve averaged over each wind bin, with no power beyond its ends."""
    return np.interp(WIND_M_S, wind_m_s, power_kw, left=0, right=0).reshape(WIND_BINS, -1).mean(axis=1)


def annual_energy_mwh(power_kw: np.ndarray, mean_wind_m_s: float = REFERENCE_MEAN_WIND_M_S) -> float:
    """A year's energy from power by wind bin, in Weibull wind, with no downtime."""
    return float(power_kw @ weibull_bin_shares(mean_wind_m_s)) * 8760 / 1000


def full_erosion_loss_percent(
    power_kw: np.ndarray, loss_kw: np.ndarray, mean_wind_m_s: float = REFERENCE_MEAN_WIND_M_S
) -> float:
    """The share of annual energy lost with every station fully eroded."""
    lost_mwh = annual_energy_mwh(loss_kw[:, -1].sum(axis=0), mean_wind_m_s)
    return 100 * lost_mwh / annual_energy_mwh(power_kw, mean_wind_m_s)


def weibull_bin_shares(mean_wind_m_s: float = REFERENCE_MEAN_WIND_M_S) -> np.ndarray:
    """The share of time in each wind bin, for a Weibull wind with the reference shape."""
    scale = check_number("the mean wind speed (m/s)", mean_wind_m_s, 3, 20) / math.gamma(1 + 1 / REFERENCE_WEIBULL_K)
    edges = np.append(np.arange(WIND_BINS) * WIND_BIN_M_S, np.inf)
    return -np.diff(np.exp(-((edges / scale) ** REFERENCE_WEIBULL_K)))
