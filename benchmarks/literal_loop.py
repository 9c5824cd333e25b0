"""The model's equations as one would first write them in numba: the yardstick for the tuned kernel."""

from collections.abc import Callable

import numba
import numpy as np

from lee_gym.simulation.model import Model
from lee_gym.units import DAYS_IN_MONTH
from lee_gym.weather.site import load_site


@numba.njit
def _run(
    years: int,
    wind_cdf: np.ndarray,
    rain: np.ndarray,
    curve: np.ndarray,
    radii: np.ndarray,
    power: np.ndarray,
    loss: np.ndarray,
    coating: np.ndarray,
) -> float:
    np.random.seed(0)
    c1, c2, exposure = coating
    damage, wind_bin, wet, energy = np.zeros(len(radii)), 18, False, 0.0
    for age in range(12 * years):
        month = age % 12
        if damage.max() > 0.3:
            damage[:] = 0.05
        start, stop, shape, scale = rain[month]
        for _ in range(DAYS_IN_MONTH[month] * 144):
            wind_bin = min(np.searchsorted(wind_cdf[month, wind_bin], np.random.random()), 63)
            wind = (wind_bin + np.random.random()) * 0.5
            wet = np.random.random() < (1 - stop if wet else start)
            if not 3 <= wind <= 25:
                continue
            energy += power[wind_bin]
            for station in range(len(radii)):
                energy -= loss[station, int(max(damage[station] - 0.3, 0) / 0.07 + 0.5), wind_bin]
            if wet:
                intensity = scale * np.random.weibull(shape)
                diameter = 1.3 * intensity**0.232 * np.log(2) ** (1 / 2.25)
                drop = max(9.65 - 10.3 * np.exp(-0.6 * diameter), 0.5)
                rotor = curve[1, min(np.searchsorted(curve[0], wind), curve.shape[1] - 1)]
                for station in range(len(radii)):
                    speed = rotor * radii[station]
                    damage[station] += exposure * intensity / 3.6e6 / drop * 600 * speed / (c1 * speed**-c2)
    return energy


def literal_loop(model: Model) -> Callable[[int], float]:
    """A function that simulates so many years. It erodes only in wet steps, which flatters it."""
    scenario, turbine, site = model.scenario, model.turbine, load_site(model.scenario.site)
    arrays = (
        np.cumsum(site.wind_transitions, axis=2),
        np.column_stack([site.rain_start, site.rain_stop, site.rain_shape, site.rain_scale_mm_per_h]),
        np.array([turbine.curve_wind_m_s, turbine.curve_rotor_rpm * np.pi / 30]),
        turbine.station_radii_m,
        turbine.power_kw,
        turbine.loss_kw,
        np.array([scenario.coating.c1, scenario.coating.c2, scenario.exposure_factor]),
    )
    return lambda years: _run(years, *arrays)
