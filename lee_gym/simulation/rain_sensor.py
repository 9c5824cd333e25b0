"""What a rain sensor tells the controller, and what a level of slowing then does to the rotor.

A *cell* is a wind bin together with a class of reported rain, or with a speed limit: that class or limit times
WIND_BINS, plus the bin. Class 0 is no report and limit 0 is none, so a wind bin is also the cell of a free rotor.
"""

from typing import Any

import numpy as np

from ..jit import borrowing
from ..random_bits import SENSOR, stream, uniform
from ..units import STEPS_PER_DAY, STEPS_PER_HOUR, WIND_BINS
from ..weather.sources.tape import Tape, stretch_steps, wet_steps, wind_bin_at
from .records import RAIN_EDGES_MM_PER_H

_EDGES = RAIN_EDGES_MM_PER_H.astype(np.float32)


@borrowing
def sense_rain(tape: Tape, month: Any, life_key: np.uint64, age: int, sensor: Any, sensed: Any) -> None:
    """Fill a SENSED record. The sensor misses whole hours, and its delay holds for a shower's end as for its start."""
    key, passed = stream(life_key, SENSOR, age), 0
    for step in range(month.steps):
        sensed.class_by_step[step] = 0
    sensed.wet_steps = sensed.reports = 0
    for stretch in range(month.stretches):
        for at in wet_steps(tape, month, stretch):
            rain = tape.wet[at]
            step = passed + rain.step - month.first_day[stretch] * STEPS_PER_DAY
            shown = step + sensor.delay_steps
            missed = sensor.missed_share > 0 and uniform(key, step // STEPS_PER_HOUR) < sensor.missed_share
            if shown < month.steps and not missed:
                rain_class = 0
                for edge in range(len(_EDGES)):
                    rain_class += rain.mm_per_h >= _EDGES[edge]
                sensed.class_by_step[shown], sensed.report_step[sensed.reports] = rain_class, shown
                sensed.report_cell[sensed.reports] = rain_class * WIND_BINS + wind_bin_at(tape, month, shown)
                sensed.reports += 1
            sensed.wet_cell[sensed.wet_steps] = sensed.class_by_step[step] * WIND_BINS + rain.wind_bin
            sensed.wet_steps += 1
        passed += stretch_steps(month, stretch)


@borrowing
def limit_rotor(model: Any, level: int, sensed: Any) -> int:
    """Write the cell of speed and wind in each of the month's wet steps. Returns how many: none for a free rotor."""
    count = sensed.wet_steps if level else 0
    for wet in range(count):
        sensed.speed_cell[wet] = model.speed_cell[level, sensed.wet_cell[wet]]
    return count


@borrowing
def slowed_mwh(model: Any, level: int, sensed: Any, steps: int) -> float:
    """The energy that slowing gives up in the month's first ``steps`` steps."""
    total = 0.0
    for report in range(sensed.reports if level else 0):
        if sensed.report_step[report] < steps:
            total += model.slowing_mwh[model.speed_cell[level, sensed.report_cell[report]]]
    return total
