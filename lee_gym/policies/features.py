"""A network's inputs, each a function of the five observations alone.

Agent files name their features, so a feature's meaning must never change. Add a new name instead.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..actions import DAMAGE, MONTH, MONTHS_LEFT, MONTHS_SINCE_REPAIR, RATE
from ..errors import InputError

# name: (function, offset, scale). The last two are a new agent's scaling. A function takes the observations, the life's
# length and their array library, which is numpy or torch.
FEATURES: dict[str, tuple[Callable[[Any, int, Any], Any], float, float]] = {
    "months_since_repair": (lambda o, *_: o[:, MONTHS_SINCE_REPAIR], 10, 20),
    "months_left": (lambda o, *_: o[:, MONTHS_LEFT], 150, 100),
    "damage": (lambda o, *_: o[:, DAMAGE], 0.2, 0.15),
    "month": (lambda o, *_: o[:, MONTH], 6.5, 3.5),
    "rate": (lambda o, *_: o[:, RATE], 0.3, 0.2),
    "month_sin": (lambda o, _, xp: xp.sin(o[:, MONTH] * (np.pi / 6)), 0, 0.7),
    "month_cos": (lambda o, _, xp: xp.cos(o[:, MONTH] * (np.pi / 6)), 0, 0.7),
    "log_months_since_repair": (lambda o, _, xp: xp.log1p(o[:, MONTHS_SINCE_REPAIR]), 1.8, 0.7),
    "nearness_of_end": (lambda o, _, xp: xp.exp(o[:, MONTHS_LEFT] / -18), 0, 0.25),
    "nearness_of_start": (lambda o, life, xp: xp.exp((o[:, MONTHS_LEFT] - life).clip(max=0) / 24), 0, 0.3),
    "damage_to_end": (lambda o, *_: (o[:, DAMAGE] + o[:, RATE] * o[:, MONTHS_LEFT] / 12).clip(max=1.5), 1.5, 0.4),
}
DEFAULT_FEATURES = (
    *("months_since_repair", "months_left", "damage", "rate", "month_sin", "month_cos"),
    *("log_months_since_repair", "nearness_of_end", "nearness_of_start", "damage_to_end"),
)


@dataclass(frozen=True, eq=False)
class InputScaling:
    """Maps (n, 5) observations to (n, features) network inputs."""

    names: tuple[str, ...]
    offset: np.ndarray
    scale: np.ndarray
    life_months: int

    @classmethod
    def standard(cls, names: Sequence[str], life_months: int) -> "InputScaling":
        names = tuple(names)
        if not names or not set(names) <= set(FEATURES):
            raise InputError(f"features must be a list of some of {', '.join(FEATURES)}, not {list(names)}")
        offset, scale = np.array([FEATURES[name][1:] for name in names], np.float32).T
        return cls(names, offset, scale, life_months)

    def __call__(self, observations: np.ndarray) -> np.ndarray:
        inputs = np.empty((len(observations), len(self.names)), np.float32)
        for column, name in enumerate(self.names):
            inputs[:, column] = FEATURES[name][0](observations, self.life_months, np)
        return (inputs - self.offset) / self.scale
