"""The front of erosion against energy, and the speed limits behind each of its points.

Damage adds up step by step, so the best control is pointwise: in each wind and rain, take the speed with the least
lost energy + price × damage. One price traces the whole front (Bech, Hasager and Bak 2018 describe the mode).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..units import WIND_BINS
from ..weather.sources.source import Source, draw_month, start_weather
from ..weather.sources.tape import MONTH, STATE, Tape, wet_steps
from .rain_sensor import sense_rain
from .records import RAIN_CLASSES, SENSED

SAMPLE_YEARS = 1000
_BINS = np.arange(WIND_BINS)


class Point(NamedTuple):
    erosion_kept: float  # the outermost station's, as a share of a free rotor's
    energy_lost_percent: float
    limits: np.ndarray  # (rain classes, wind bins): the index of the speed limit; 0 for none


@kernel
def _sample(sources: np.ndarray, tape: Tape, sensors: np.ndarray, swept: np.ndarray, reports: np.ndarray) -> np.ndarray:
    states, months, room, key = np.zeros(1, STATE), np.empty(1, MONTH), np.empty(1, SENSED), np.uint64(1)
    steps = np.zeros(WIND_BINS)
    start_weather(sources[0], tape, key, 0, states[0])
    for age in range(12 * SAMPLE_YEARS):
        month, sensed, wet = months[0], room[0], 0
        draw_month(sources[0], tape, key, 0, age, states[0], month)
        sense_rain(tape, month, key, age, sensors[0], sensed)
        for wind_bin in range(WIND_BINS):
            steps[wind_bin] += month.steps_in_bin[wind_bin]
        for stretch in range(month.stretches):
            for at in wet_steps(tape, month, stretch):
                swept[sensed.wet_cell[wet]] += tape.wet[at].swept_s
                wet += 1
        for report in range(sensed.reports):
            reports[sensed.report_cell[report]] += 1
    return steps


@dataclass(frozen=True, eq=False)
class Front:
    wear: np.ndarray  # (limits, bins): damage per unit of swept rain, up to a factor
    lost_mwh: np.ndarray  # (limits, bins): in one step
    swept: np.ndarray  # (rain classes, bins): the sample's swept rain, by what the sensor showed at the time
    reports: np.ndarray  # (rain classes, bins): the steps in which it showed that
    clean_mwh: float

    @classmethod
    def sampled(
        cls, source: Source, sensors: np.ndarray, wear: np.ndarray, lost_mwh: np.ndarray, clean_mwh: np.ndarray
    ) -> "Front":
        swept, reports = np.zeros((2, RAIN_CLASSES * WIND_BINS))
        steps = _sample(source.packed, source.tape(), sensors, swept, reports)
        return cls(
            wear, lost_mwh, swept.reshape(-1, WIND_BINS), reports.reshape(-1, WIND_BINS), float(steps @ clean_mwh)
        )

    def point(self, limits: np.ndarray) -> Point:
        free = (self.swept * self.wear[0]).sum()
        kept = (self.swept * self.wear[limits, _BINS]).sum() / free if free else 1.0
        lost_mwh = (self.reports * self.lost_mwh[limits, _BINS]).sum()
        return Point(float(kept), float(100 * lost_mwh / (self.clean_mwh or 1)), limits)

    @property
    def least_kept(self) -> float:
        """What is left if the rotor stops at every report: the rain that the sensor does not show."""
        return self.point(self._above(1, len(self.wear) - 1)).erosion_kept

    def keeping(self, erosion_kept: float) -> Point:
        """The cheapest control that keeps no more erosion than this, or as little as can be."""
        # A class's swept rain per report is pooled over winds, and a class never seen takes its lighter neighbour's.
        per_report = self.swept.sum(axis=1) / np.maximum(self.reports.sum(axis=1), 1)
        wear = np.maximum.accumulate(np.append(0, per_report[1:]))[:, None, None] * self.wear
        scale = self.lost_mwh.max() / (wear.max() or 1)

        def at(log_price: float) -> Point:
            return self.point((self.lost_mwh + scale * np.exp(log_price) * wear).argmin(axis=1))

        low, high = -25.0, 25.0
        for _ in range(32):
            middle = (low + high) / 2
            low, high = (middle, high) if at(middle).erosion_kept > erosion_kept else (low, middle)
        return at(high) if erosion_kept < 1 else self.point(self._above(1, 0))

    def _above(self, rain_class: int, limit: int) -> np.ndarray:
        return np.where(np.arange(RAIN_CLASSES) >= rain_class, limit, 0)[:, None].repeat(WIND_BINS, axis=1)

    def single_threshold(self, erosion_kept: float) -> Point | None:
        """The same among the usual controls: one speed limit, or a stop, above one intensity in any wind."""
        rules = (self._above(one, limit) for one in range(1, RAIN_CLASSES) for limit in range(len(self.wear)))
        enough = [point for point in map(self.point, rules) if point.erosion_kept <= erosion_kept + 1e-12]
        return min(enough, key=lambda point: point.energy_lost_percent, default=None)
