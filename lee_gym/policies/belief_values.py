"""Backward induction over beliefs: the least expected regret of an operator who will stay uncertain.

Any policy costs the bound plus the regrets of its choices, and no choice changes the bound. So a belief's value holds
only the regrets still to come. The millions that a fast coating costs whatever is done stay out of it, where the
smallest error in a summed-up belief's tail would outweigh an inspection.

A belief is summed up by its *exposure*, the logarithm of the mean erosion rate, and the variance of the log rate.
Exposure is the damage gained since the last repair over the rate: the years of average weather that explain it. The
rate is lognormal. A measurement moves it and shrinks its variance, and leaves the exposure.

A table over beliefs has a column for each exposure, and a row for each pair of a variance and a rate.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from ..actions import INSPECT, MISSIONS, OPERATE, REPAIR
from ..jit import borrowing, inlined, inner, kernel
from ..planning.bound import RATE_NODES, Extras, VarFocus, add_extra_costs, mission_cost, solve_bound, to_regrets
from ..planning.grid import MonthlyModel, RateGrid
from ..simulation.mission import executed_action, severity
from ..simulation.model import Model
from ..simulation.records import calendar_month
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

# A belief's *prospects* are what each action costs this month by the bound's values, and then these chances.
_MENDED, _FORCED = -2, -1  # that a repair attempt succeeds; that the turbine stands, and so gets an attempt anyway
CHANCES = 2


class BeliefValues(NamedTuple):
    spaces: np.ndarray  # one SPACE record
    doses: np.ndarray  # (12, levels): the exposure that a month adds
    regrets: np.ndarray  # (age + 1, rows, exposures): from that month's decision on


@lru_cache(maxsize=4)
def solve_beliefs(model: Model, failure_penalty: float, focus: VarFocus) -> BeliefValues:
    bound = solve_bound(model, failure_penalty, focus=focus)
    spaces, doses = make_space(bound.statistics, bound.grid), bound.statistics.slowed_dose_shares.mean(axis=2)
    regrets = np.zeros((model.scenario.life_months + 1, ROWS, EXPOSURES), np.float32)
    values = BeliefValues(spaces, np.ascontiguousarray(doses.T), regrets)
    _induct(model.packed, bound.monthly, bound.extras, row_beliefs(spaces[0]), rate_shares(spaces[0]), values)
    return values


@inlined
def add_prospects(
    model: Any,
    extras: Extras,
    inspection_cost: float,
    success: np.ndarray,
    age: int,
    rate: int,
    damage: float,
    weight: float,
    into: np.ndarray,
) -> None:
    """Add ``weight`` times the prospects at a known damage and at one of the bound's rates."""
    add_extra_costs(model, extras, inspection_cost, success, age, rate, damage, weight, into)
    into[_MENDED] += weight * success[severity(model, REPAIR, damage)]
    if damage >= 1 and model.stop_forces_repair:
        into[_FORCED] += weight


@inlined
def value_actions(
    model: Any,
    later: np.ndarray,
    blends: np.ndarray,
    onward: np.ndarray,
    afresh: np.ndarray,
    prospects: np.ndarray,
    success: np.ndarray,
    into: np.ndarray,
) -> None:
    """Write each action's prospect plus the regrets that follow it, (missions, levels).

    ``later`` is next month's table. ``onward`` are the belief's COLUMNS in it, and ``afresh`` those after a repair.
    """
    look_up(later, blends[0], onward, into[OPERATE])
    look_up(later, blends[1], onward, into[INSPECT])
    look_up(later, blends[1 if model.repair_measures_damage else 0], afresh, into[REPAIR])
    forced = prospects[_FORCED]
    for level in range(into.shape[1]):
        unchanged, inspected, repaired = into[OPERATE, level], into[INSPECT, level], into[REPAIR, level]
        left_alone = unchanged + forced * success[-1] * (repaired - unchanged)
        into[OPERATE, level] = left_alone
        into[INSPECT, level] = left_alone + (1 - forced) * success[0] * (inspected - unchanged)
        into[REPAIR, level] = unchanged + prospects[_MENDED] * (repaired - unchanged)
        for mission in range(MISSIONS):
            into[mission, level] = prospects[MISSIONS * level + mission] + model.present_value[1] * into[mission, level]


@borrowing
def _mix(shares: np.ndarray, by_rate: np.ndarray, into: np.ndarray) -> None:
    for column in range(len(into)):
        into[column] = 0.0
    for rate in range(len(shares)):
        share, row = shares[rate], by_rate[rate]
        if share > 0:
            for column in range(len(into)):
                into[column] += share * row[column]


@inner
def _regrets_by_rate(
    model: Any, space: Any, extras: Extras, inspection_cost: float, success: np.ndarray, age: int
) -> np.ndarray:
    """The prospects as regrets, (rates, exposures * prospects), where only the past weather is in doubt."""
    rates, width = np.exp(space.log_rates), MISSIONS * model.slowing_levels + CHANCES
    table, one = np.zeros((len(rates), EXPOSURES * width)), np.empty(width)
    for rate, e, part in np.ndindex(len(rates), EXPOSURES, SLICES):
        mean = model.repair_damage_mean + rates[rate] * space.exposures[e]
        sd = rates[rate] * math.sqrt(space.weather_years * space.exposures[e])
        damage, one[:] = slice_damage(model, mean, sd, part), 0.0
        add_prospects(model, extras, inspection_cost, success, age, rate, damage, 1.0, one)
        to_regrets(model, age, damage >= 1, one[:-CHANCES])
        for column in range(width):
            table[rate, e * width + column] += SLICE_WEIGHTS[part] * one[column]
    return table


@borrowing
def _choose(
    model: Any,
    age: int,
    later: np.ndarray,
    blends: np.ndarray,
    places: np.ndarray,
    prospects: np.ndarray,
    success: np.ndarray,
    actions: np.ndarray,
    into: np.ndarray,
) -> None:
    """Write the least regret at each exposure of a row. Interpolation must not take it below 0."""
    width, forced = actions.size + CHANCES, executed_action(model, age, False, OPERATE)
    first, end = (OPERATE, MISSIONS) if forced == OPERATE else (forced, forced + 1)
    for e in range(EXPOSURES):
        own, least = prospects[e * width : (e + 1) * width], math.inf
        value_actions(model, later, blends[e], places[e], places[0], own, success, actions)
        for mission in range(first, end):
            for level in range(actions.shape[1]):
                least = min(least, actions[mission, level])
        into[e] = max(least, 0.0)


@kernel
def _induct(
    models: np.ndarray,
    monthly: MonthlyModel,
    extras: Extras,
    rows: np.ndarray,
    shares: np.ndarray,
    values: BeliefValues,
) -> None:
    """Fill ``values.regrets``. Each month's are in that month's money."""
    model, space, levels = models[0], values.spaces[0], models[0].slowing_levels
    blends, places = np.empty((ROWS, EXPOSURES, 2), BLEND), np.empty((EXPOSURES, levels), COLUMNS)
    for row, e in np.ndindex(ROWS, EXPOSURES):
        find_blends(model, space, space.exposures[e], rows[row, 0], rows[row, 1], blends[row, e])
    actions, width = np.empty((MISSIONS, levels)), MISSIONS * levels + CHANCES
    prospects = np.empty(EXPOSURES * width)
    for age in range(model.life_months - 1, -1, -1):
        when, later = calendar_month(model, age), values.regrets[age + 1]
        inspection, success = mission_cost(model, monthly, age)[0], monthly.success_chance[when]
        by_rate = _regrets_by_rate(model, space, extras, inspection, success, age)
        for e in range(EXPOSURES):
            place_exposure(space, space.exposures[e], values.doses[when], places[e])
        for row in range(ROWS):
            _mix(shares[row], by_rate, prospects)
            _choose(model, age, later, blends[row], places, prospects, success, actions, values.regrets[age, row])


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
