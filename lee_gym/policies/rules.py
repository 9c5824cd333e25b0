"""Rules for when to repair. ``act`` maps (n, 5) observations to n actions, or one observation to one action."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..actions import DAMAGE, MISSIONS, MONTH, MONTHS_SINCE_REPAIR, OBSERVATION_NAMES, REPAIR
from ..errors import InputError
from ..jit import inlined

_JUNE = 6


def _column(observations: np.ndarray, index: int) -> np.ndarray:
    given = np.asarray(observations, np.float32)
    if given.ndim not in (1, 2) or given.shape[-1] < len(OBSERVATION_NAMES):
        raise InputError(f"observations must have the shape (5,) or (n, 5), not {given.shape}")
    return given[..., index]


@dataclass(frozen=True)
class ConditionRule:
    """``ac-X``: attempt a repair while the estimated damage is at least X."""

    threshold: float

    def __str__(self) -> str:
        return f"ac-{self.threshold:g}"

    def act(self, observations: np.ndarray) -> np.ndarray:
        # Observations are float32, in which an estimate of exactly 0.35 lies below the float64 0.35.
        return REPAIR * (_column(observations, DAMAGE) >= np.float32(self.threshold))


@dataclass(frozen=True)
class IntervalRule:
    """``tbr-N``: attempt a repair once N months have passed since the last one."""

    months: int

    def __str__(self) -> str:
        return f"tbr-{self.months}"

    def act(self, observations: np.ndarray) -> np.ndarray:
        return REPAIR * (_column(observations, MONTHS_SINCE_REPAIR) >= self.months)


@dataclass(frozen=True)
class SummerRule:
    """``sm-12``: attempt a repair from every June until one succeeds."""

    def __str__(self) -> str:
        return "sm-12"

    def act(self, observations: np.ndarray) -> np.ndarray:
        return REPAIR * (_column(observations, MONTHS_SINCE_REPAIR) > (_column(observations, MONTH) - _JUNE) % 12)


@dataclass(frozen=True)
class SlowedRule:
    """``RULE-slow-L``: a rule for missions, with the rotor always at level L of slowing in rain."""

    rule: ConditionRule | IntervalRule | SummerRule
    level: int

    def __str__(self) -> str:
        return f"{self.rule}-slow-{self.level}"

    def act(self, observations: np.ndarray) -> np.ndarray:
        return self.rule.act(observations) + MISSIONS * self.level


@inlined
def rate_term(rate: Any) -> Any:
    """The logarithm of an estimated rate over the papers' 0.3 a year."""
    return np.log(np.maximum(rate, 0.02) / 0.3)


@inlined
def time_terms(month: Any, age_months: Any) -> tuple[Any, Any, Any]:
    """Two waves over the calendar, and the blade's youth, which fades in a few years."""
    return np.sin(month * np.pi / 6), np.cos(month * np.pi / 6), np.exp(-age_months / 18)


@inlined
def repair_is_due(c: Any, since: Any, left: Any, estimate: Any, rate: Any, pace: Any, times: Any) -> Any:
    """The smooth rule with the coefficients ``c``, for numbers or arrays. docs/policies.md has it as equations."""
    damage = estimate + c[0] * (0.05 + rate * since / 12 - estimate)
    threshold = c[1] + c[2] * pace + c[3] * pace * pace + c[4] * np.maximum(pace - c[5], 0.0)
    threshold = threshold + c[6] * times[0] + c[7] * times[1] + c[8] * times[2]
    return (damage >= threshold) & (damage + (c[9] * rate + c[10]) * left / 12 >= c[11])


@dataclass(frozen=True)
class SmoothRule:
    """``smooth-best``: a threshold that moves with the rate, the season and the age, and no repair of a blade that
    will last to the end of its life."""

    coefficients: tuple[float, ...]
    life_months: int
    level: int = 0  # of slowing in rain

    def act(self, observations: np.ndarray) -> np.ndarray:
        since, left, estimate, month, rate = (_column(observations, index) for index in range(len(OBSERVATION_NAMES)))
        times = time_terms(month, np.maximum(self.life_months - left, 0))
        due = repair_is_due(self.coefficients, since, left, estimate, rate, rate_term(rate), times)
        return REPAIR * due + MISSIONS * self.level


Rule = ConditionRule | IntervalRule | SummerRule | SlowedRule
