"""Weather records in common units, whatever file they came from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Series:
    """The valid values of one variable. A missing value has no entry: a gap is never calm or dry weather."""

    time: np.ndarray  # datetime64[s], UTC, strictly rising; for rain, the start of the interval
    values: np.ndarray  # wind in m/s, rain in mm per step, significant wave height in m
    step_s: int  # the usual distance between values
    height_m: float | None = None  # of wind; None where neither the file nor the user states it
    wet_share: np.ndarray | None = None  # of rain: the part of each step in which it rained; NaN where not recorded
    sources: tuple[dict[str, Any], ...] = field(default=())  # what each file's reader understood and dropped


@dataclass(frozen=True, eq=False)
class Records:
    """Each variable as the files give it, one entry per file, in the order of the files."""

    wind_speed: tuple[Series, ...] = ()
    rain: tuple[Series, ...] = ()
    wave_height: tuple[Series, ...] = ()
