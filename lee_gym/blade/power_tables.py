"""Clean power and the loss per station and damage level, from BEM or from a power curve alone."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..units import DAMAGE_LEVELS, WIND_BIN_M_S, WIND_BINS
from .bem import Rotor, element_power_kw

STATIONS = 6
ERODING_FROM = 2 / 3  # of the tip radius
REFERENCE_MEAN_WIND_M_S = 9.5  # FINO1 at 90 m
REFERENCE_WEIBULL_K = 2.3
_POINTS_PER_BIN = 5
_WIND_M_S = (np.arange(WIND_BINS * _POINTS_PER_BIN) + 0.5) * WIND_BIN_M_S / _POINTS_PER_BIN
_LEVELS = np.linspace(0, 1, DAMAGE_LEVELS)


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
        return (self.cut_in_m_s <= _WIND_M_S) & (self.cut_out_m_s >= _WIND_M_S)

    def operating_points(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Wind (m/s), rotor speed (rad/s) and pitch (deg) at the sampled wind speeds.

        Pitch stays at its lowest value once it has reached it. A schedule's pitch above that wind speed sheds the
        clean rotor's surplus, which an eroded rotor would draw on, so the limit on power stands in for it.
        """
        wind = _WIND_M_S[self.running]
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
    sampled = np.zeros((*values.shape[:-1], _WIND_M_S.size))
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


def weibull_bin_shares(mean_wind_m_s: float = REFERENCE_MEAN_WIND_M_S) -> np.ndarray:
    """The share of time in each wind bin, for a Weibull wind with the reference shape."""
    scale = mean_wind_m_s / math.gamma(1 + 1 / REFERENCE_WEIBULL_K)
    edges = np.append(np.arange(WIND_BINS) * WIND_BIN_M_S, np.inf)
    return -np.diff(np.exp(-((edges / scale) ** REFERENCE_WEIBULL_K)))
