"""Fit the wave model to simultaneous records of wind and significant wave height."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri

from ..errors import InputError
from . import waves
from .records import Series
from .synthetic import free_run
from .timeline import follows, interpolated, month_of, monthly_ranks, require_months, seconds_of
from .waves import CHANGE_GAIN, HIDDEN_UNITS, INPUTS, NOISE_CLASSES, WaveModel, sigmoid

_TRAINING_ROWS = 30_000  # plenty for 37 weights, and it keeps the time of a fit bounded
_WEIGHT_DECAY = 0.03
_CALIBRATION_YEARS = 200
_SEED = 20_240


def fit_waves(wave_height: Series, wind_10m: Series) -> WaveModel:
    """Fit records with a step of 1 to 6 hours. The same records always give the same model."""
    if wave_height.step_s > waves.LONGEST_STEP_S:
        raise InputError(f"wave heights come every {wave_height.step_s / 3600:g} hours; the model needs 6 or fewer")
    wind = interpolated(wind_10m, seconds_of(wave_height))
    paired = np.isfinite(wind)
    wave_height, wind = (
        replace(wave_height, time=wave_height.time[paired], values=wave_height.values[paired]),
        wind[paired],
    )
    months, levels, unbroken = month_of(wave_height.time), np.sqrt(wave_height.values), follows(wave_height)
    rows = 2 + np.flatnonzero(unbroken[1:] & unbroken[:-1])
    require_months("unbroken wave data with simultaneous wind", months[rows], wave_height.step_s)

    weather = waves.weather_inputs(wind[rows], wind[rows - 1], wind[rows - 2], months[rows])
    inputs = np.vstack([waves.wave_inputs(levels[rows - 1], levels[rows - 2]), weather]).T
    changes = (levels[rows] - levels[rows - 1]) * CHANGE_GAIN
    hidden, output = _trained(inputs, changes)
    residuals = (changes - sigmoid(inputs @ hidden) @ output[:-1] - output[-1]) / CHANGE_GAIN
    classes = np.array_split(np.argsort(levels[rows - 1], kind="stable"), NOISE_CLASSES)
    recorded_m = _quantiles(wave_height.values, months)
    model = WaveModel(
        step_s=wave_height.step_s,
        wind_quantiles_m_s=_quantiles(wind, months),
        wind_memory=_partial_autocorrelations(ndtri(monthly_ranks(wind, months)), unbroken),
        hidden_weights=hidden,
        output_weights=output,
        noise_levels=np.array([levels[rows[members] - 1].mean() for members in classes]),
        noise_deviations=np.array([residuals[members].std() for members in classes]),
        level_range=np.array([levels.min() * 0.5, levels.max() * 1.2]),
        free_quantiles_m=recorded_m,
        wave_quantiles_m=recorded_m,
    )
    # Trained one step ahead, the network drifts when it runs for months. Measure the drift so that it can be undone.
    _, free_m, free_months = free_run(model, _CALIBRATION_YEARS, _SEED)
    return replace(model, free_quantiles_m=_quantiles(free_m, free_months))


def _quantiles(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    return np.array([np.quantile(values[..., months == month], ndtr(waves.NORMAL_SCORES)) for month in range(12)])


def _partial_autocorrelations(scores: np.ndarray, unbroken: np.ndarray) -> np.ndarray:
    """Burg's estimate from the stretches without gaps. It always gives a stable autoregression."""
    forward, backward, usable = scores, scores, unbroken
    partials = np.zeros(waves.WIND_MEMORY_STEPS)
    for order in range(len(partials)):
        forward, backward = forward[1:], backward[:-1]
        power = (forward[usable] ** 2 + backward[usable] ** 2).sum()
        if usable.sum() < 100 or power < 1e-9:
            break
        partial = partials[order] = np.clip(2 * forward[usable] @ backward[usable] / power, -0.999, 0.999)
        forward, backward = forward - partial * backward, backward - partial * forward
        usable = usable[1:] & usable[:-1]
    return partials


def _trained(inputs: np.ndarray, changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Hidden and output weights, by Levenberg-Marquardt from a fixed start."""
    random = np.random.default_rng(_SEED)
    sample = random.permutation(len(changes))[:_TRAINING_ROWS]
    inputs, changes = inputs[sample], changes[sample]
    start = random.normal(0, 0.3, INPUTS * HIDDEN_UNITS + HIDDEN_UNITS + 1)

    def split(weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return weights[: INPUTS * HIDDEN_UNITS].reshape(INPUTS, HIDDEN_UNITS), weights[INPUTS * HIDDEN_UNITS :]

    def errors(weights: np.ndarray) -> np.ndarray:
        hidden, output = split(weights)
        return np.append(sigmoid(inputs @ hidden) @ output[:-1] + output[-1] - changes, _WEIGHT_DECAY * weights)

    def slopes(weights: np.ndarray) -> np.ndarray:
        hidden, output = split(weights)
        units = sigmoid(inputs @ hidden)
        of_hidden = inputs[:, :, None] * (units * (1 - units) * output[:-1])[:, None, :]
        of_errors = np.column_stack([of_hidden.reshape(len(inputs), -1), units, np.ones(len(inputs))])
        return np.vstack([of_errors, _WEIGHT_DECAY * np.eye(len(weights))])

    return split(least_squares(errors, start, slopes, method="lm", x_scale=1.0, ftol=1e-5, max_nfev=60).x)
