"""The wave model, and the slow wind that drives it.

The slow wind has the memory of days that waves and mission windows depend on. It is an autoregression of the wind's
normal score within its month. The coefficients vary with the score, because calms last longer than storms; with
constant ones, 18-hour windows come out about 4 points too rare. The waves are the papers' network of four units.
"""

from dataclasses import dataclass

import numpy as np

from ..errors import check_integer
from .checked_arrays import freeze_array, freeze_rising

NORMAL_SCORES = np.linspace(-4, 4, 65)  # where distributions are tabulated
TREND_TERMS = 10
SPREAD_TERMS = 3
SHORTEST_STEP_S, LONGEST_STEP_S = 3600, 6 * 3600

_MEMORIES_S = (6 * 3600, 48 * 3600)  # of the two running means
_LEAST_SPREAD = 1e-3

HIDDEN_UNITS = 4
INPUTS = 8  # two of the last waves, three of the wind, two of the month, and a constant
NOISE_CLASSES = 8

# Changes from step to step are small beside the levels. Scaling them up keeps the training well conditioned.
CHANGE_GAIN = 10.0


def check_step(step_s: object) -> int:
    """Return a step, which a file holds as an array, that the slow wind and the waves can run at."""
    return check_integer("step_s", np.asarray(step_s).item(), SHORTEST_STEP_S, LONGEST_STEP_S)


@dataclass(frozen=True, eq=False)
class SlowWind:
    step_s: int
    trend: np.ndarray  # (10,): the weights of the expected next score
    spread: np.ndarray  # (3,): those of a shock's size
    shocks: np.ndarray  # (65,): quantiles, at NORMAL_SCORES
    free_scores: np.ndarray  # (65,): the quantiles of a free run, which are mapped back onto NORMAL_SCORES

    def __post_init__(self) -> None:
        object.__setattr__(self, "step_s", check_step(self.step_s))
        freeze_array(self, "trend", (TREND_TERMS,), -1e6, 1e6)
        freeze_array(self, "spread", (SPREAD_TERMS,), -1e6, 1e6)
        for name in ("shocks", "free_scores"):
            freeze_rising(self, name, NORMAL_SCORES.shape, -1e4, 1e4)


def _trend_terms(last: np.ndarray, before: np.ndarray, third: np.ndarray, means: np.ndarray) -> np.ndarray:
    regime, (short, long) = np.tanh(last), means
    constant_terms = [np.ones_like(last), last, last - before, before - third, short, long]
    return np.array([*constant_terms, regime, regime * last, regime * short, regime * long])


def _spread_terms(last: np.ndarray) -> np.ndarray:
    regime = np.tanh(last)
    return np.array([np.ones_like(last), regime, regime**2])


def fit_autoregression(scores: np.ndarray, unbroken: np.ndarray, step_s: int) -> SlowWind:
    """A model that is not yet calibrated, from normal scores and whether each is followed without a gap."""
    from scipy.signal import lfilter
    from scipy.special import ndtr

    rows = 3 + np.flatnonzero(unbroken[2:] & unbroken[1:-1] & unbroken[:-2])
    means = np.array([lfilter([rate], [1, rate - 1], scores) for rate in step_s / np.array(_MEMORIES_S)])
    terms = _trend_terms(scores[rows - 1], scores[rows - 2], scores[rows - 3], means[:, rows - 1])
    trend = np.linalg.lstsq(terms.T, scores[rows], rcond=1e-6)[0]
    residuals = scores[rows] - trend @ terms
    terms = _spread_terms(scores[rows - 1])
    spread = np.linalg.lstsq(terms.T, np.abs(residuals), rcond=1e-6)[0]
    shocks = np.quantile(residuals / np.maximum(spread @ terms, _LEAST_SPREAD), ndtr(NORMAL_SCORES))
    return SlowWind(step_s, trend, spread, shocks, NORMAL_SCORES)


def run_slow_wind(model: SlowWind, noise: np.ndarray) -> np.ndarray:
    """Scores (steps, runs) from standard normal noise of the same shape, starting at the median."""
    trend, spread, step_s = model.trend, model.spread, model.step_s
    shocks = np.interp(noise, NORMAL_SCORES, model.shocks)
    scores = np.zeros_like(shocks)
    means, rates = np.zeros((2, shocks.shape[1])), step_s / np.array(_MEMORIES_S)[:, None]
    for step in range(3, len(scores)):
        last = scores[step - 1]
        expected = trend @ _trend_terms(last, scores[step - 2], scores[step - 3], means)
        shock = shocks[step] * np.maximum(spread @ _spread_terms(last), _LEAST_SPREAD)
        scores[step] = np.minimum(np.maximum(expected + shock, -5), 5)
        means += rates * (scores[step] - means)
    return scores


@dataclass(frozen=True, eq=False)
class WaveModel:
    """Significant wave height at the step of the wave records.

    The network works on *levels*, the square roots of heights in m, and predicts the change of level.
    """

    step_s: int
    wind_quantiles_m_s: np.ndarray  # (12, 65): the wind at 10 m that it was trained on, at NORMAL_SCORES
    hidden_weights: np.ndarray  # (8, 4)
    output_weights: np.ndarray  # (5,): the last is the constant
    noise_levels: np.ndarray  # (8,): rising levels at which the residuals' deviation is tabulated
    noise_deviations: np.ndarray  # (8,)
    level_range: np.ndarray  # (2,): a free run stays where the network was trained
    free_quantiles_m: np.ndarray  # (12, 65): heights of a free run, which are mapped onto ...
    wave_quantiles_m: np.ndarray  # (12, 65): ... those of the records

    def __post_init__(self) -> None:
        object.__setattr__(self, "step_s", check_step(self.step_s))
        freeze_array(self, "hidden_weights", (INPUTS, HIDDEN_UNITS), -1e6, 1e6)
        freeze_array(self, "output_weights", (HIDDEN_UNITS + 1,), -1e6, 1e6)
        freeze_array(self, "noise_deviations", (NOISE_CLASSES,), 0, 100)
        for name in ("wind_quantiles_m_s", "free_quantiles_m", "wave_quantiles_m"):
            freeze_rising(self, name, (12, len(NORMAL_SCORES)), 0, 1e4)
        freeze_rising(self, "noise_levels", (NOISE_CLASSES,), 0, 1e4)
        freeze_rising(self, "level_range", (2,), 0, 1e4)


def wave_inputs(last: np.ndarray, before: np.ndarray) -> list[np.ndarray]:
    """The first two inputs, from the last two levels."""
    return [last - 1, (last - before) * CHANGE_GAIN]


def weather_inputs(now: np.ndarray, last: np.ndarray, before: np.ndarray, month: np.ndarray) -> np.ndarray:
    """The other six inputs (first axis), from three winds in m/s and the month, 0 for January."""
    angle = month * (np.pi / 6)
    inputs = now / 8 - 1, now - last, last - before, np.cos(angle), np.sin(angle), np.ones(1)
    return np.array(np.broadcast_arrays(*inputs))


def sigmoid(x: np.ndarray) -> np.ndarray:
    """The logistic function, written so that it cannot overflow."""
    return 0.5 + 0.5 * np.tanh(0.5 * x)


def run_network(model: WaveModel, wind_m_s: np.ndarray, months: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Run freely from a middling sea. Wind at 10 m, standard normal noise and the heights in m are (steps, runs)."""
    levels = np.empty_like(wind_m_s)
    levels[:2] = model.noise_levels[NOISE_CLASSES // 2]
    of_waves, of_weather = model.hidden_weights[:2].T, model.hidden_weights[2:].T
    of_units, constant = model.output_weights[:-1] / CHANGE_GAIN, model.output_weights[-1] / CHANGE_GAIN
    lowest, highest = model.level_range
    for first in range(2, len(levels), 128):  # blocks small enough for the cache
        end = min(first + 128, len(levels))
        now, one_ago, two_ago = (wind_m_s[first - lag : end - lag] for lag in range(3))
        forcing = np.tensordot(of_weather, weather_inputs(now, one_ago, two_ago, months[first:end, None]), 1)
        for step in range(first, end):
            last = levels[step - 1]
            units = sigmoid(of_waves @ wave_inputs(last, levels[step - 2]) + forcing[:, step - first])
            residual = noise[step] * np.interp(last, model.noise_levels, model.noise_deviations)
            levels[step] = np.minimum(np.maximum(last + of_units @ units + constant + residual, lowest), highest)
    return levels**2
