"""The papers' fixed rules."""

from dataclasses import dataclass

import numpy as np

from ..actions import DAMAGE, MONTH, MONTHS_SINCE_REPAIR, REPAIR

_JUNE = 6


@dataclass(frozen=True)
class ConditionRule:
    """``ac-X``: attempt a repair while the estimated damage is at least X."""

    threshold: float

    def __str__(self) -> str:
        return f"ac-{self.threshold:g}"

    def act(self, observations: np.ndarray) -> np.ndarray:
        # Observations are float32, in which an estimate of exactly 0.35 lies below the float64 0.35.
        return REPAIR * (observations[:, DAMAGE] >= np.float32(self.threshold))


@dataclass(frozen=True)
class IntervalRule:
    """``tbr-N``: attempt a repair once N months have passed since the last one."""

    months: int

    def __str__(self) -> str:
        return f"tbr-{self.months}"

    def act(self, observations: np.ndarray) -> np.ndarray:
        return REPAIR * (observations[:, MONTHS_SINCE_REPAIR] >= self.months)


@dataclass(frozen=True)
class SummerRule:
    """``sm-12``: attempt a repair from every June until one succeeds."""

    def __str__(self) -> str:
        return "sm-12"

    def act(self, observations: np.ndarray) -> np.ndarray:
        return REPAIR * (observations[:, MONTHS_SINCE_REPAIR] > (observations[:, MONTH] - _JUNE) % 12)
