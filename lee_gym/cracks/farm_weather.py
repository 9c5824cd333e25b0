"""A farm's weather in 3-hour steps: a pool of years, and lives bootstrapped from it."""

import numpy as np

from ..logistics.vessels import STEP_HOURS
from ..logistics.windows import calm_steps, shift_windows
from ..units import STEPS_PER_HOUR
from ..weather.sources.source import Source, draw_years
from ..weather.synthetic import HOURS_PER_YEAR, HourlyWeather
from .farm import Farm
from .growth import Loads


def hourly_years(source: Source, years: int, seed: int) -> HourlyWeather:
    """Hourly means of years drawn from a source that has waves."""
    drawn = draw_years(source, years, seed)
    parts = (np.reshape(part, (years, -1, STEPS_PER_HOUR)) for part in (drawn.wind_m_s, np.asarray(drawn.wave_m)))
    return HourlyWeather(*(part.mean(axis=2, dtype=float) for part in parts))


class WeatherPool:
    """Years of weather as the farm feels them. Arrays are (years, steps) or (years, days)."""

    def __init__(self, hourly: HourlyWeather, farm: Farm, loads: Loads) -> None:
        def by_step(values: np.ndarray) -> np.ndarray:
            return values.reshape(len(values), -1, STEP_HOURS).mean(axis=2)

        wind_m_s, wave_m = by_step(hourly.wind_hub_m_s), by_step(hourly.wave_height_m)
        rates = loads.exposure_rate(hourly.wind_hub_m_s, farm.growth.exponent)
        self.exposure = by_step(rates) * STEP_HOURS / HOURS_PER_YEAR
        self.lift_calm = calm_steps(farm.heavy_lift_vessels, wind_m_s, wave_m)
        self.shifts = shift_windows(
            calm_steps(farm.crew_vessels, wind_m_s, wave_m), farm.crew_vessels, farm.distance_km
        )


class LifeWeather:
    """The given years of a pool, end to end. Times are hours from the start of the life."""

    def __init__(self, pool: WeatherPool, years: np.ndarray) -> None:
        self.years = years
        self.end_h = len(years) * HOURS_PER_YEAR
        self.sail_h: list[int] = pool.shifts.sail_h[years].ravel().tolist()
        self.workable_h: list[float] = pool.shifts.workable_h[years].ravel().tolist()
        self.lift_calm = pool.lift_calm[years].ravel()
        self._exposure = np.append(0, pool.exposure[years].cumsum())

    def exposure_at(self, hour: float) -> float:
        """The exposure since the start of the life."""
        step = min(int(hour / STEP_HOURS), len(self._exposure) - 2)
        before, after = self._exposure[step : step + 2].tolist()
        return before + (after - before) * (hour / STEP_HOURS - step)

    def hour_of(self, exposure: float) -> float:
        """When an exposure is first reached; infinite if not within the life."""
        step = max(0, int(self._exposure.searchsorted(exposure)) - 1)
        if step == len(self._exposure) - 1:
            return np.inf
        before, after = self._exposure[step : step + 2].tolist()
        return STEP_HOURS * (step + ((exposure - before) / (after - before) if after > before else 0))
