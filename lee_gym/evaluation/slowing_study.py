"""What slowing in rain trades at a scenario's site: the work of ``lee slowing``."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, check_integer, check_number
from ..scenario import ScenarioLike, load_scenario
from ..simulation.model import Model, build_model
from ..simulation.records import RAIN_EDGES_MM_PER_H
from ..simulation.speed_limits import Point
from ..units import WIND_BIN_M_S, WIND_BINS

_SHARES = (1, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.25, 0.2, 0.15, 0.1, 0.06, 0.03, 0.01)


@dataclass(frozen=True, eq=False)
class SlowingStudy:
    model: Model

    @classmethod
    def of(cls, scenario: ScenarioLike) -> "SlowingStudy":
        """A scenario without ``slowing`` gets a perfect sensor."""
        chosen = load_scenario(scenario)
        return cls(build_model(chosen if chosen.slowing else load_scenario(chosen, slowing={})))

    def _rpm(self, limits: np.ndarray) -> np.ndarray:
        """No limit is the turbine's top speed, and a stop is 0."""
        return self.model.rotor_rad_s.reshape(len(self.model.front.wear), -1).max(axis=1)[limits] * 30 / np.pi

    def level(self, level: int) -> Point:
        """The control behind one of the scenario's levels."""
        level = check_integer("--level", level, 0, self.model.scenario.slowing_levels - 1)
        return self.model.front.point(self.model.packed["speed_cell"][0, level].reshape(-1, WIND_BINS) // WIND_BINS)

    def keeping(self, erosion_kept: float) -> Point:
        least = self.model.front.least_kept
        if check_number("--erosion-kept, a share,", erosion_kept, 0, 1) < least - 1e-9:
            raise InputError(f"--erosion-kept cannot be under {least:.3f}, the erosion that the sensor does not report")
        return self.model.front.keeping(erosion_kept)

    def described(self, point: Point) -> dict[str, Any]:
        """A point, and the best single threshold that keeps no more erosion."""
        rule, usual = self.model.front.single_threshold(point.erosion_kept), None
        if rule is not None and rule.limits.any():
            usual = _trade(rule) | {
                "rain_mm_per_h": float(RAIN_EDGES_MM_PER_H[rule.limits[1:, 0].nonzero()[0][0]]),
                "speed_limit_rpm": float(self._rpm(rule.limits[-1, 0])),
            }
        return _trade(point) | {"single_threshold": usual}

    def summary(self) -> dict[str, Any]:
        """The JSON of ``lee slowing``."""
        scenario, front = self.model.scenario, self.model.front
        points = (front.keeping(front.least_kept + share * (1 - front.least_kept)) for share in _SHARES)
        return {
            "scenario": scenario.name,
            "weather": self.model.source.name,
            "sensor": scenario.slowing and scenario.slowing.model_dump(exclude={"levels"}),
            "front": [self.described(point) for point in {one.erosion_kept: one for one in points}.values()],
            "levels": [{"level": level} | _trade(self.level(level)) for level in range(scenario.slowing_levels)],
            "warnings": [*self.model.warnings],
        }

    def controller_table(self, point: Point) -> dict[str, np.ndarray]:
        """A row for each class of rain and each wind bin in which the turbine runs. The last class has no upper end."""
        running = np.flatnonzero(self.model.rotor_rad_s[:WIND_BINS].any(axis=1))
        rain, wind = (grid.ravel() for grid in np.meshgrid(np.arange(len(RAIN_EDGES_MM_PER_H)), running, indexing="ij"))
        return {
            "rain_from_mm_per_h": RAIN_EDGES_MM_PER_H[rain],
            "rain_to_mm_per_h": np.append(RAIN_EDGES_MM_PER_H[1:], np.nan)[rain],
            "wind_from_m_s": wind * WIND_BIN_M_S,
            "wind_to_m_s": (wind + 1) * WIND_BIN_M_S,
            "speed_limit_rpm": self._rpm(point.limits[rain + 1, wind]).round(2),
        }


def _trade(point: Point) -> dict[str, Any]:
    return {"erosion_kept": point.erosion_kept, "energy_lost_percent": point.energy_lost_percent}
