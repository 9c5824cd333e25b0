"""Fit the slow wind, and the wave model to simultaneous records of wind and significant wave height.

The network is trained on stretches that it runs freely, as it will in use. Trained one step ahead, it leans on the
last two heights, hardly learns the wind's effect, and drifts in storms.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri

from ..errors import InputError
from .records import Series, coarsened, follows, month_of, monthly_ranks, require_months
from .synthetic import free_heights, free_scores, map_by_month, step_months
from .waves import (
    CHANGE_GAIN,
    HIDDEN_UNITS,
    INPUTS,
    LONGEST_STEP_S,
    NOISE_CLASSES,
    NORMAL_SCORES,
    SHORTEST_STEP_S,
    SlowWind,
    WaveModel,
    fit_autoregression,
    sigmoid,
    wave_inputs,
    weather_inputs,
)

WEIGHTS = INPUTS * HIDDEN_UNITS + HIDDEN_UNITS + 1
_WEIGHT_DECAY = 0.1

_STRETCHES = 600  # plenty for 37 weights, and it keeps the time of a fit bounded
_STRETCH_S = 120 * 3600
_CALIBRATION_YEARS = 300
_FEWEST_STEPS = 300
_SEED = 20_240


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


def fit_slow_wind(wind: Series) -> SlowWind | None:
    """The slow wind of a site without waves; None if the records are too coarse or too broken. Deterministic."""
    wind = coarsened(wind, SHORTEST_STEP_S)
    unbroken = follows(wind)
    if wind.step_s > LONGEST_STEP_S or (unbroken[2:] & unbroken[1:-1] & unbroken[:-2]).sum() < _FEWEST_STEPS:
        return None
    return _slow_wind(wind.values, month_of(wind.time), unbroken, wind.step_s, np.random.default_rng(_SEED))[0]


def _slow_wind(
    wind: np.ndarray, months: np.ndarray, unbroken: np.ndarray, step_s: int, random: np.random.Generator
) -> tuple[SlowWind, np.ndarray]:
    """The model, and the free run that calibrated it."""
    model = fit_autoregression(ndtri(monthly_ranks(wind, months)), unbroken, step_s)
    scores = free_scores(model, _CALIBRATION_YEARS, random)
    return replace(model, free_scores=np.quantile(scores, ndtr(NORMAL_SCORES))), scores


def fit_waves(wave_height: Series, wind: np.ndarray) -> tuple[SlowWind, WaveModel]:
    """Fit heights with a step of 1 to 6 hours, given the wind at 10 m in m/s at their times. Deterministic."""
    if wave_height.step_s > LONGEST_STEP_S:
        raise InputError(f"wave heights come every {wave_height.step_s / 3600:g} hours; the model needs 6 or fewer")
    months, levels, unbroken = month_of(wave_height.time), np.sqrt(wave_height.values), follows(wave_height)
    rows = 3 + np.flatnonzero(unbroken[2:] & unbroken[1:-1] & unbroken[:-2])
    require_months("unbroken wave data with simultaneous wind", months[rows], wave_height.step_s)

    def stretches(starts: np.ndarray, steps: int) -> Stretches:
        wanted = starts + np.arange(-2, steps)[:, None]
        index = np.minimum(wanted, len(levels) - 1)
        weather = weather_inputs(wind[index[2:]], wind[index[1:-1]], wind[index[:-2]], months[index[2:]])
        return Stretches(levels[index], weather, np.logical_and.accumulate(np.append(unbroken, False)[index[1:-1]]))

    random = np.random.default_rng(_SEED)
    training = stretches(random.permutation(rows)[:_STRETCHES], _STRETCH_S // wave_height.step_s)
    weights = trained_weights(training.first(4), random.normal(0, 0.3, WEIGHTS), evaluations=30)
    weights = trained_weights(training, weights, evaluations=30)
    noise_levels, noise_deviations = _noise(weights, stretches(rows, 1), training, random)
    hidden, output = split_weights(weights)
    recorded_m = _quantiles(wave_height.values, months)
    model = WaveModel(
        step_s=wave_height.step_s,
        wind_quantiles_m_s=_quantiles(wind, months),
        hidden_weights=hidden,
        output_weights=output,
        noise_levels=noise_levels,
        noise_deviations=noise_deviations,
        level_range=np.array([levels.min() * 0.5, levels.max() * 1.2]),
        free_quantiles_m=recorded_m,
        wave_quantiles_m=recorded_m,
    )
    slow_wind, scores = _slow_wind(wind, months, unbroken, wave_height.step_s, random)
    return slow_wind, _calibrated(model, scores, random)


def _calibrated(model: WaveModel, scores: np.ndarray, random: np.random.Generator) -> WaveModel:
    """Measure how far a free run misses the recorded distributions, so that the miss can be undone."""
    months = step_months(model.step_s)
    # Each month gets exactly its recorded winds, or this sample's luck would pass for the network's error.
    wind_m_s = map_by_month(scores, months, _quantiles(scores, months), model.wind_quantiles_m_s)
    return replace(model, free_quantiles_m=_quantiles(free_heights(model, wind_m_s, random), months))


def _noise(
    weights: np.ndarray, single_steps: Stretches, stretches: Stretches, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Levels, and the deviation of the noise at each.

    It varies with the level as the one-step residuals do. Those are not independent, so its size is set to make
    noisy runs stray from the noiseless one as far as the records do.
    """
    last, residuals = single_steps.levels[1], single_steps.levels[2] - run_stretches(weights, single_steps)[0][0]
    classes = np.array_split(np.argsort(last, kind="stable"), NOISE_CLASSES)
    levels = np.array([last[members].mean() for members in classes])
    deviations = np.array([residuals[members].std() for members in classes])
    quiet, _ = run_stretches(weights, stretches)
    noise = random.standard_normal(quiet.shape) * np.interp(quiet, levels, deviations)
    noisy, _ = run_stretches(weights, stretches, noise)
    recorded, made = ((run - quiet)[stretches.unbroken].std() for run in (stretches.levels[2:], noisy))
    return levels, deviations * recorded / max(made, 1e-9)


def _quantiles(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    return np.array([np.quantile(values[..., months == month], ndtr(NORMAL_SCORES)) for month in range(12)])
