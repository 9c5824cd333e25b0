"""A leading-edge coating, whose life is the curve H = C1 · v^-C2, and the damage that rain does to it.

One step's damage at radius r is h / (C1 · v^-C2), with h = (I / v_drop) · Δt · v and v = ω · r. That is

    (I · Δt / v_drop)  ·  ω^(1 + C2)  ·  r^(1 + C2) / C1
      swept rain          by wind        by station

so the simulation sums one number, the *dose* (swept rain × wind term), and scales it for each station.

Where drops strike at the relative speed √(v² + U²) in a wind U, the wind term becomes ω · (ω² + U²/r²)^(C2/2), and so
differs between stations (Hannesdóttir et al. 2024).
"""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..files.yaml_files import Fields
from ..units import STEP_SECONDS

MAX_C2 = 25


class Coating(Fields):
    """Impingement to failure H (m) at local speed v (m/s), as a distribution over blades.

    C2 is normal with standard deviation ``c2_cv * c2``. C1 is normal with standard deviation ``c1_cv * c1``, or,
    if ``c1_distribution`` is ``lognormal``, has median ``c1`` and ``c1_cv`` as the standard deviation of its
    logarithm. ``correlation`` is that of the two underlying normal variables.

    ``endpoint`` says what H ends in: ``failure`` is a damage of 1, and ``incubation`` the first visible erosion,
    which is the scenario's ``incubation_damage``.
    """

    c1: float = Field(ge=1e-9, le=1e60)
    c2: float = Field(gt=0, le=MAX_C2)
    c1_cv: float = Field(default=0.05, ge=0, le=20)
    c2_cv: float = Field(default=0.02, ge=0, le=0.5)
    correlation: float = Field(default=0.0, ge=-1, le=1)
    c1_distribution: Literal["normal", "lognormal"] = "normal"
    endpoint: Literal["failure", "incubation"] = "failure"

    @model_validator(mode="after")
    def _stays_positive(self) -> Self:
        if self.c1_distribution == "normal" and self.c1_cv > 0.15:
            raise ValueError("c1_cv above 0.15 would draw negative C1; set c1_distribution: lognormal")
        return self

    def draw(self, fast: np.ndarray, neutral: np.ndarray, speed_m_s: float) -> tuple[np.ndarray, np.ndarray]:
        """(C1, C2) from two independent standard normal variables.

        They are rotated so that erosion at ``speed_m_s`` grows with ``fast`` and, to first order, does not depend
        on ``neutral``. That makes ``fast`` the variable to stratify and to integrate over.
        """
        own = np.sqrt(1 - self.correlation**2)
        c2_effect = self.c2 * self.c2_cv * np.log(speed_m_s)
        angle = np.arctan2(c2_effect * own, c2_effect * self.correlation - self.c1_cv)
        first = fast * np.cos(angle) - neutral * np.sin(angle)
        second = fast * np.sin(angle) + neutral * np.cos(angle)
        spread = self.c1_cv * first
        c1 = self.c1 * (np.exp(spread) if self.c1_distribution == "lognormal" else np.maximum(1 + spread, 0.01))
        return c1, self.c2 * (1 + self.c2_cv * (self.correlation * first + own * second))


COATINGS = {
    "GAG20": Coating(c1=1.45e11, c2=4.98),
    "GCG20": Coating(c1=3.35e9, c2=4.357),
    "3Layer": Coating(c1=1.52e18, c2=8.635),
    "GS": Coating(c1=4.57e23, c2=10.79),
}


def median_drop_diameter_mm(rain_mm_per_h: np.ndarray) -> np.ndarray:
    """D50 of Best's (1950) drop size distribution."""
    return 1.3 * rain_mm_per_h**0.232 * np.log(2) ** (1 / 2.25)


def swept_rain_s(
    rain_mm_per_h: np.ndarray, limit_m_s: float, deficit_m_s: float, decay_per_mm: float, minimum_m_s: float
) -> np.ndarray:
    """Impingement in one step per unit of blade speed, in m per (m/s), for the given law of drop velocity."""
    drop_m_s = limit_m_s - deficit_m_s * np.exp(-decay_per_mm * median_drop_diameter_mm(rain_mm_per_h))
    return rain_mm_per_h / 3.6e6 / np.maximum(drop_m_s, minimum_m_s) * STEP_SECONDS


def wind_terms(rotor_rad_s: np.ndarray, c2: np.ndarray) -> np.ndarray:
    """ω^(1 + C2) averaged over each wind bin: (bins, points in a bin) and (coatings,) give (coatings, bins)."""
    speeds, where = np.unique(rotor_rad_s, return_inverse=True)
    return (speeds ** (1 + c2[:, None]))[:, where.reshape(rotor_rad_s.shape)].mean(axis=2)


def relative_wind_terms(
    rotor_rad_s: np.ndarray, wind_m_s: np.ndarray, radii_m: np.ndarray, c2: np.ndarray
) -> np.ndarray:
    """The same for drops that strike at the relative speed, as (coatings, stations, bins)."""
    logs = np.log(np.hypot(rotor_rad_s, wind_m_s / radii_m[:, None, None]))
    terms = np.zeros((len(c2), *logs.shape[:2]))
    for point in range(rotor_rad_s.shape[1]):
        terms += rotor_rad_s[:, point] * np.exp(c2[:, None, None] * logs[..., point])
    return terms / rotor_rad_s.shape[1]


def station_terms(radii_m: np.ndarray, c1: np.ndarray, c2: np.ndarray) -> np.ndarray:
    """Damage per unit of dose, r^(1 + C2) / C1, as (coatings, stations)."""
    return radii_m ** (1 + c2[:, None]) / c1[:, None]
