"""Paris-law growth of a trailing-edge crack under the wind.

    da/dt = scale · A · (Δs(u) · √(πa))^m

The length a is in m and t in years. A is the material parameter over its mean, and Δs the mean load range at wind
speed u. The scale takes in the mean of A and the constant factor (1 − R)^(−m(1 − λ)). With p = 1 − m/2 the law
integrates exactly, whatever the order of the loads:

    a^p = a0^p + p · scale · π^(m/2) · A · exposure,    exposure = ∫ Δs^m dt
"""

import math
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from ..errors import InputError
from ..files.tables import Problem, read_table
from ..files.yaml_files import Fields
from ..units import DAYS_IN_MONTH, WIND_BIN_M_S
from ..weather.site import Site
from ..weather.wind_chain import BIN_CENTRES_M_S

FITTED_GROWTH_SCALE = 0.3611  # from `lee cracks calibrate`


class Growth(Fields):
    """The crack model. Each quantity is lognormal about a mean that is itself lognormal; COV is deviation over mean."""

    scale: float = Field(default=FITTED_GROWTH_SCALE, ge=1e-30, le=1e30)
    exponent: float = Field(default=1.45, ge=0.5, le=1.9)
    initial_size_m: float = Field(default=0.005, ge=1e-6, le=1)
    initial_size_mean_cov: float = Field(default=0.5, ge=0, le=3)
    initial_size_cov: float = Field(default=0.9, ge=0.01, le=3)
    material_mean_cov: float = Field(default=0.3, ge=0, le=3)
    material_cov: float = Field(default=0.6, ge=0.01, le=3)
    failure_size_m: float = Field(default=3.0, gt=0, le=150)
    length_scatter: float = Field(default=0.1, ge=0.02, le=1)  # deviation of the log of a measured length
    detection_limit_m: float = Field(default=0.05, ge=1e-4, le=10)  # a logged length of 0 means less than this

    @model_validator(mode="after")
    def _starts_intact(self) -> Self:
        if self.failure_size_m < 10 * self.initial_size_m:
            raise ValueError("failure_size_m must be at least ten times initial_size_m")
        return self

    @property
    def power(self) -> float:
        """The power of the length that grows in proportion to exposure."""
        return 1 - self.exponent / 2

    @property
    def pace(self) -> float:
        """Growth of length ** power per unit of exposure, for the mean material."""
        return self.power * self.scale * math.pi ** (self.exponent / 2)

    def length_m(self, initial_m: float, material: float, exposure: float) -> float:
        return (initial_m**self.power + self.pace * material * exposure) ** (1 / self.power)

    def exposure_to_failure(self, initial_m: float, material: float) -> float:
        return max(0.0, self.failure_size_m**self.power - initial_m**self.power) / (self.pace * material)

    def draw(self, random: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Initial sizes in m and material parameters of new cracks, each about a mean of its own."""

        def about(mean: float | np.ndarray, cov: float) -> np.ndarray:
            variance = log_variance(cov)
            return mean * random.lognormal(-variance / 2, math.sqrt(variance), count)

        sizes = about(about(self.initial_size_m, self.initial_size_mean_cov), self.initial_size_cov)
        return sizes, about(about(1.0, self.material_mean_cov), self.material_cov)


def log_variance(*covs: float) -> float:
    """The variance of the log of a lognormal quantity, through all its levels."""
    return sum(math.log1p(cov**2) for cov in covs)


class Loads(NamedTuple):
    """The mean flapwise load range by hub wind speed: straight between the points, and 0 outside them."""

    wind_m_s: np.ndarray
    load_range: np.ndarray

    def exposure_rate(self, wind_m_s: np.ndarray, exponent: float) -> np.ndarray:
        """Exposure per year of steady wind."""
        return np.interp(wind_m_s, self.wind_m_s, self.load_range, left=0, right=0) ** exponent


def default_loads() -> Loads:
    """Ranges relative to that at rated wind, for a pitch-regulated turbine like the NREL 5 MW.

    At one turbulence intensity the range follows the thrust: up with the square of the wind from cut-in to rated, then
    down with its inverse as the blades pitch to hold the power.
    """
    rated_m_s = 11.4
    wind = np.linspace(3, 25, 221)
    return Loads(wind, np.minimum((wind / rated_m_s) ** 2, rated_m_s / wind))


def read_loads(path: str | Path | None) -> Loads:
    """A user's table of ``wind_speed`` in m/s and ``load_range``, or the default loads for None."""
    if path is None:
        return default_loads()
    table = read_table(path, {"wind_speed": ["wind_m_s", "wind_speed_m_s", "wind"], "load_range": ["range", "load"]})
    if (table.unit("wind_speed") or "m/s").lower().replace(" ", "") not in ("m/s", "ms-1", "ms^-1", "mps"):
        raise InputError(f"{table.name}: {table.headings['wind_speed']!r} must be in m/s")
    problems: list[Problem] = []
    wind = table.numbers("wind_speed", small=True, problems=problems)
    ranges = table.numbers("load_range", problems=problems)
    repeated = ~np.isin(np.arange(len(wind)), np.unique(wind, return_index=True, equal_nan=False)[1])
    problems += table.problems("wind_speed", (wind < 0) | (wind > 100), "is not from 0 to 100 m/s")
    problems += table.problems("wind_speed", repeated, "is given twice")
    problems += table.problems("load_range", (ranges < 0) | (ranges > 1e12), "is not from 0 to 1e12")
    table.refuse(problems)
    if len(wind) < 2:
        raise InputError(f"{table.name}: a load table needs at least two wind speeds")
    order = np.argsort(wind)
    return Loads(wind[order], ranges[order])


def yearly_exposure(growth: Growth, loads: Loads, site: Site) -> float:
    """The expected exposure of a year at the site."""
    within_bins = BIN_CENTRES_M_S[:, None] + WIND_BIN_M_S * np.linspace(-0.45, 0.45, 10)
    by_month = site.wind_shares @ loads.exposure_rate(within_bins, growth.exponent).mean(axis=1)
    return float(np.average(by_month, weights=DAYS_IN_MONTH))


def check_pace(growth: Growth, exposure_per_year: float) -> None:
    """Refuse a scale that cannot belong to the loads, as when a table is in kNm and the scale is the default."""
    years = growth.exposure_to_failure(growth.initial_size_m, 1) / exposure_per_year if exposure_per_year else math.inf
    if not 1 <= years <= 1000:
        raise InputError(
            f"with these loads and growth.scale an average crack fails after {years:.3g} years, not 1 to 1,000; "
            "give load ranges relative to that at rated wind, or fit their scale with `lee cracks calibrate`"
        )
