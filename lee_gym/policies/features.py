"""A network's inputs, each a function of the five observations alone.

Agent files name their features, so a feature's meaning must never change. Add a new name instead.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..actions import DAMAGE, MONTH, MONTHS_LEFT, MONTHS_SINCE_REPAIR, RATE

# name: (function of observations and the life's length, offset, scale). The last two are a new agent's scaling.
FEATURES: dict[str, tuple[Callable[[np.ndarray, int], np.ndarray], float, float]] = {
    "months_since_repair": (lambda o, _: o[:, MONTHS_SINCE_REPAIR], 10, 20),
    "months_left": (lambda o, _: o[:, MONTHS_LEFT], 150, 100),
    "damage": (lambda o, _: o[:, DAMAGE], 0.2, 0.15),
    "month": (lambda o, _: o[:, MONTH], 6.5, 3.5),
    "rate": (lambda o, _: o[:, RATE], 0.3, 0.2),
    "month_sin": (lambda o, _: np.sin(o[:, MONTH] * (np.pi / 6)), 0, 0.7),
    "month_cos": (lambda o, _: np.cos(o[:, MONTH] * (np.pi / 6)), 0, 0.7),
    "log_months_since_repair": (lambda o, _: np.log1p(o[:, MONTHS_SINCE_REPAIR]), 1.8, 0.7),
    "nearness_of_end": (lambda o, _: np.exp(o[:, MONTHS_LEFT] / -18), 0, 0.25),
    "nearness_of_start": (lambda o, life: np.exp(np.minimum(o[:, MONTHS_LEFT] - life, 0) / 24), 0, 0.3),
    "damage_to_end": (lambda o, _: np.minimum(o[:, DAMAGE] + o[:, RATE] * o[:, MONTHS_LEFT] / 12, 1.5), 1.5, 0.4),
}


@dataclass(frozen=True, eq=False)
class InputScaling:
    """Maps (n, 5) observations to (n, features) network inputs."""

    names: tuple[str, ...]
    offset: np.ndarray
    scale: np.ndarray
    life_months: int

    @classmethod
    def standard(cls, names: tuple[str, ...], life_months: int) -> "InputScaling":
        offset, scale = np.array([FEATURES[name][1:] for name in names], np.float32).T
        return cls(names, offset, scale, life_months)

    def __call__(self, observations: np.ndarray) -> np.ndarray:
        inputs = np.empty((len(observations), len(self.names)), np.float32)
        for column, name in enumerate(self.names):
            inputs[:, column] = FEATURES[name][0](observations, self.life_months)
        return (inputs - self.offset) / self.scale
