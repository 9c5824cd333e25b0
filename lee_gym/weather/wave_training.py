"""Train the wave network on stretches that it runs freely, as it will in use.

Trained one step ahead, it leans on the last two heights, hardly learns the wind's effect, and drifts in storms.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from .waves import CHANGE_GAIN, HIDDEN_UNITS, INPUTS, sigmoid, wave_inputs

WEIGHTS = INPUTS * HIDDEN_UNITS + HIDDEN_UNITS + 1
_WEIGHT_DECAY = 0.1


class Stretches(NamedTuple):
    """Pieces of the records, side by side on the last axis."""

    levels: np.ndarray  # (2 + steps, pieces): the first two start the run
    weather: np.ndarray  # (6, steps, pieces)
    unbroken: np.ndarray  # (steps, pieces): False from a piece's first gap on

    def first(self, steps: int) -> "Stretches":
        """The same pieces, cut short."""
        return Stretches(self.levels[: 2 + steps], self.weather[:, :steps], self.unbroken[:steps])


def split_weights(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The hidden and the output weights."""
    return weights[: INPUTS * HIDDEN_UNITS].reshape(INPUTS, HIDDEN_UNITS), weights[INPUTS * HIDDEN_UNITS :]


def trained_weights(stretches: Stretches, start: np.ndarray, evaluations: int) -> np.ndarray:
    """Least squares on the levels of free runs, by Levenberg-Marquardt."""
    kept = stretches.unbroken

    def errors(weights: np.ndarray) -> np.ndarray:
        levels, _ = run_stretches(weights, stretches)
        return np.append((levels - stretches.levels[2:])[kept], _WEIGHT_DECAY * weights)

    def slopes(weights: np.ndarray) -> np.ndarray:
        _, of_levels = run_stretches(weights, stretches, with_slopes=True)
        return np.vstack([of_levels[kept], _WEIGHT_DECAY * np.eye(WEIGHTS)])

    return least_squares(errors, start, slopes, method="lm", x_scale=1.0, ftol=1e-4, max_nfev=evaluations).x


def run_stretches(
    weights: np.ndarray, stretches: Stretches, noise: np.ndarray | None = None, *, with_slopes: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The levels (steps, pieces) and, if asked, their derivatives by the weights (steps, pieces, weights)."""
    hidden, output = split_weights(weights)
    levels = stretches.levels.copy()
    pieces = levels.shape[1]
    slopes = np.zeros((len(levels), pieces, WEIGHTS if with_slopes else 0))
    for step in range(2, len(levels)):
        inputs = np.vstack([wave_inputs(levels[step - 1], levels[step - 2]), stretches.weather[:, step - 2]]).T
        units = sigmoid(inputs @ hidden)
        levels[step] = levels[step - 1] + (units @ output[:-1] + output[-1]) / CHANGE_GAIN
        if noise is not None:
            levels[step] += noise[step - 2]
        if with_slopes:
            gains = units * (1 - units) * output[:-1]
            of_hidden = (inputs[:, :, None] * gains[:, None, :]).reshape(pieces, -1)
            direct = np.column_stack([of_hidden, units, np.ones(pieces)])
            last, before = slopes[step - 1], slopes[step - 2]
            by_level, by_change = (hidden[:2] @ gains.T)[:, :, None]
            slopes[step] = last + (direct + by_level * last) / CHANGE_GAIN + by_change * (last - before)
    return levels[2:], slopes[2:]
