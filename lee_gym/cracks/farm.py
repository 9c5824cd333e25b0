"""The crack farm: its figures, whose defaults are the published case, and its weather in 3-hour steps."""

from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..files.stored import check_version
from ..files.yaml_files import Fields, overridden, read_yaml, validated, write_yaml
from ..logistics.vessels import STEP_HOURS, CrewVessel, LiftVessel, calm_steps, shift_windows
from ..units import STEPS_PER_HOUR
from ..weather.sources.source import Source, draw_years
from ..weather.synthetic import HOURS_PER_YEAR, HourlyWeather
from .growth import Growth, Loads

FORMAT_VERSION = 1
MAX_TURBINES = 2000


class Activity(Fields):
    cost_eur: float = Field(ge=0, le=1e9)
    hours: float = Field(ge=0.1, le=1000)
    technicians: int = Field(ge=1, le=100)  # in each shift


class _Hired(Fields):
    count: int = Field(ge=1, le=100)
    day_rate_eur: float = Field(ge=0, le=1e9)


class CrewVessels(CrewVessel, _Hired):
    pass


class HeavyLiftVessels(LiftVessel, _Hired):
    mobilisation_eur: float = Field(ge=0, le=1e9)


class Farm(Fields):
    """Each turbine is one critical blade with one crack."""

    turbines: int = Field(default=80, ge=1, le=MAX_TURBINES)
    years: int = Field(default=25, ge=2, le=60)
    first_inspection_year: int = Field(default=4, ge=1, le=59)  # after this many years
    distance_km: float = Field(default=50.0, ge=0, le=1000)
    technicians: int = Field(default=24, ge=2, le=1000)
    inspection: Activity = Activity(cost_eur=1_000, hours=6, technicians=3)
    repair: Activity = Activity(cost_eur=10_000, hours=24, technicians=3)
    replacement: Activity = Activity(cost_eur=400_000, hours=80, technicians=6)
    crew_vessels: CrewVessels = CrewVessels(
        count=4, wave_limit_m=1.5, wind_limit_m_s=None, speed_knots=20, day_rate_eur=1_000
    )
    heavy_lift_vessels: HeavyLiftVessels = HeavyLiftVessels(
        count=1,
        wave_limit_m=2,
        wind_limit_m_s=20,
        speed_knots=11,
        day_rate_eur=100_000,
        mobilisation_days=30,
        mobilisation_eur=250_000,
    )
    growth: Growth = Growth()
    weather: Literal["synthetic", "resampled", "replay"] | None = None

    @model_validator(mode="after")
    def _can_do_the_work(self) -> Self:
        crew = max(self.inspection.technicians, self.repair.technicians, 2 * self.replacement.technicians)
        if self.technicians < crew:
            raise ValueError(f"technicians must be at least {crew}, the largest crew (a replacement takes two shifts)")
        if self.first_inspection_year >= self.years:
            raise ValueError("first_inspection_year must be less than years")
        self.crew_vessels.check_reach(self.distance_km)
        return self

    def changed(self, changes: dict[str, Any], source: str | Path = "the farm") -> "Farm":
        """This farm with some figures replaced; a nested mapping replaces only the keys that it has."""
        return validated(Farm, overridden(self.model_dump(), changes), source)


def load_farm(path: str | Path | None) -> Farm:
    """The default farm, with whatever figures a YAML file gives."""
    if path is None:
        return Farm()
    changes = read_yaml(path)
    check_version(path, "farm", changes.pop("format_version", FORMAT_VERSION), FORMAT_VERSION)
    return Farm().changed(changes, path)


def save_farm(farm: Farm, path: str | Path) -> None:
    """Write every figure, for ``--farm``."""
    write_yaml(path, {"format_version": FORMAT_VERSION, **farm.model_dump()}, "A farm for `lee cracks --farm`.")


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
