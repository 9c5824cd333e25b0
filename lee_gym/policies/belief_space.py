"""Beliefs in three numbers, and where a measurement takes them.

A belief is summed up by its *exposure*, the logarithm of the mean erosion rate, and the variance of the log rate.
Exposure is the damage gained since the last repair over the rate: the years of average weather that explain it. The
rate is lognormal. A measurement moves it and shrinks its variance, and leaves the exposure.

A table over beliefs has a column for each exposure, and a row for each pair of a variance and a rate.
"""

import math
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..jit import borrowing, inlined, inner
from ..planning.bound import RATE_NODES
from ..planning.grid import RateGrid
from ..simulation.statistics import MonthlyStatistics

EXPOSURES = 48
_FINE_YEARS = 0.3  # the exposures' nodes are evenly spaced below about this, and geometric above

# At each variance, the rows take every so many of the bound's rates. A sure belief needs them all, since whether
# a blade lasts to the end of its life turns on a few per cent of its rate.
_STRIDES = np.array([1, 1, 1, 1, 2, 2, 3, 4, 4, 4])
_FIRST_ROWS = np.append(0, np.cumsum((RATE_NODES - 1) // _STRIDES + 1))
VARIANCES, ROWS = len(_STRIDES), int(_FIRST_ROWS[-1])

_READING_SCORES, _READING_CHANCES = np.polynomial.hermite_e.hermegauss(5)
_READING_CHANCES = _READING_CHANCES / _READING_CHANCES.sum()

# The damage at one rate, as slices of a normal distribution. They crowd into the upper tail, where a blade is lost.
_SLICE_EDGES = np.array([-np.inf, -0.9, 0.1, 0.9, 1.6, 2.2, 2.7, 3.2, 3.7, np.inf])
SLICE_WEIGHTS = np.diff(ndtr(_SLICE_EDGES))
_SLICE_SCORES = -np.diff(np.exp(-(_SLICE_EDGES**2) / 2)) / math.sqrt(2 * math.pi) / SLICE_WEIGHTS
_SLICE_BENDS = _SLICE_SCORES**2 - SLICE_WEIGHTS @ _SLICE_SCORES**2
SLICES = len(SLICE_WEIGHTS)

SPACE = np.dtype(
    [
        ("exposures", "f8", EXPOSURES),
        ("log_rates", "f8", RATE_NODES),
        ("variances", "f8", VARIANCES),
        ("weather_years", "f8"),  # the variance that the weather gives an exposure, over that exposure
    ]
)

# A mixture of beliefs of one exposure, as weights of rows: cubic in the rate, and linear in the variance.
_MOST_ROWS = 4 * 2 * len(_READING_SCORES)
BLEND = np.dtype([("count", "i4"), ("rows", "u2", _MOST_ROWS), ("weights", "f4", _MOST_ROWS)])

# A place between the columns.
COLUMNS = np.dtype([("first", "i8"), ("weights", "f8", 4)])


def make_space(statistics: MonthlyStatistics, grid: RateGrid) -> np.ndarray:
    """One SPACE record, wide enough for the scenario's coatings and for surprises."""
    log_rates = np.log(grid.rates)
    spread = np.sqrt(grid.prior @ (log_rates - grid.prior @ log_rates) ** 2)
    variances = np.append(0, np.geomspace(0.04, max(1.3 * spread, 0.5), VARIANCES - 1) ** 2)
    longest = 1.2 * statistics.model.scenario.life_months / 12 + 1
    exposures = _FINE_YEARS * np.expm1(np.linspace(0, np.log1p(longest / _FINE_YEARS), EXPOSURES))
    weather = statistics.dose_shares.var(axis=1).sum()
    return np.array([(exposures, log_rates, variances, weather)], SPACE)


def row_beliefs(space: Any) -> np.ndarray:
    """Each row's log rate and variance, (ROWS, 2)."""
    pairs = zip(_STRIDES, space["variances"], strict=True)
    return np.array([(log_rate, variance) for stride, variance in pairs for log_rate in space["log_rates"][::stride]])


def rate_shares(space: Any) -> np.ndarray:
    """How each row's belief is spread over the bound's rates, (ROWS, rates)."""
    log_rates, variances = row_beliefs(space).T[..., None]
    squares = (space["log_rates"] - log_rates + variances / 2) ** 2 / (variances + 1e-9)
    shares = np.exp((squares.min(axis=1, keepdims=True) - squares) / 2)
    shares[shares < 1e-9] = 0
    return shares / shares.sum(axis=1, keepdims=True)


@inner
def weather_variance(space: Any, exposure: float) -> float:
    """What the weather adds to the variance of the gain's logarithm."""
    return math.log1p(space.weather_years / max(exposure, 1e-3))


@inlined
def slice_damage(model: Any, mean: float, sd: float, part: int) -> float:
    """The damage in one of the slices. Storms skew it, as far as a lognormal gain is skewed to first order."""
    bend = sd / max(2 * (mean - model.repair_damage_mean), 4 * sd, 1e-12)
    return mean + sd * (_SLICE_SCORES[part] + bend * _SLICE_BENDS[part])


@borrowing
def _cubic(position: float, nodes: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of four neighbouring nodes, and Lagrange's weights. Beyond the ends, take the end."""
    position = min(max(position, 0.0), nodes - 1.0)
    if abs(position - round(position)) < 1e-9:
        position = float(round(position))  # so that the other three weights are exactly 0
    first = min(max(int(position) - 1, 0), nodes - 4)
    a, b, c, d = position - first, position - first - 1, position - first - 2, position - first - 3
    return first, (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)


@borrowing
def place_exposure(space: Any, exposure: float, doses: np.ndarray, into: np.ndarray) -> None:
    """Write the COLUMNS that an exposure reaches with each level's dose."""
    step = math.log1p(space.exposures[1] / _FINE_YEARS)
    for level in range(len(doses)):
        into[level].first, weights = _cubic(math.log1p((exposure + doses[level]) / _FINE_YEARS) / step, EXPOSURES)
        for near in range(4):
            into[level].weights[near] = weights[near]


@borrowing
def _add_row(blend: Any, row: int, weight: float) -> None:
    at = 0
    while at < blend.count and blend.rows[at] != row:
        at += 1
    if at == blend.count:
        blend.rows[at], blend.weights[at], blend.count = row, 0.0, at + 1
    blend.weights[at] += weight


@borrowing
def _add_belief(space: Any, log_rate: float, variance: float, chance: float, blend: Any) -> None:
    lower = 0
    while lower < VARIANCES - 2 and space.variances[lower + 1] <= variance:
        lower += 1
    upper_share = min((variance - space.variances[lower]) / (space.variances[lower + 1] - space.variances[lower]), 1.0)
    position = (log_rate - space.log_rates[0]) / (space.log_rates[1] - space.log_rates[0])
    for at, share in ((lower, 1 - upper_share), (lower + 1, upper_share)):
        first, weights = _cubic(position / _STRIDES[at], _FIRST_ROWS[at + 1] - _FIRST_ROWS[at])
        for near in range(4):
            if share * weights[near] != 0:
                _add_row(blend, _FIRST_ROWS[at] + first + near, chance * share * weights[near])


@borrowing
def find_blends(model: Any, space: Any, exposure: float, log_rate: float, variance: float, blends: np.ndarray) -> None:
    """Fill two BLEND records: the belief as it is, and what a measurement may make of it."""
    blends[0].count = blends[1].count = 0
    _add_belief(space, log_rate, variance, 1.0, blends[0])
    noise = weather_variance(space, exposure) + (model.measurement_sd / max(exposure * math.exp(log_rate), 1e-6)) ** 2
    learnt = variance * variance / (variance + noise + 1e-30)
    for reading in range(len(_READING_SCORES)):
        seen = log_rate + math.sqrt(learnt) * _READING_SCORES[reading] - learnt / 2
        _add_belief(space, seen, max(variance - learnt, 0.0), _READING_CHANCES[reading], blends[1])


@inlined
def look_up(table: np.ndarray, blend: Any, places: np.ndarray, into: np.ndarray) -> None:
    """Write a table's value for a BLEND at each level's COLUMNS. Levels near each other share the sums over rows."""
    first, a, b, c, d = -1, 0.0, 0.0, 0.0, 0.0
    for level in range(len(places)):
        if places[level].first != first:
            first, a, b, c, d = places[level].first, 0.0, 0.0, 0.0, 0.0
            for at in range(blend.count):
                near, weight = table[blend.rows[at], first:], np.float64(blend.weights[at])
                a, b, c, d = a + weight * near[0], b + weight * near[1], c + weight * near[2], d + weight * near[3]
        weights = places[level].weights
        into[level] = weights[0] * a + weights[1] * b + weights[2] * c + weights[3] * d
