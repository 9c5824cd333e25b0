"""What a farm's blade is expected to cost for the rest of its life, and what a repair, a look or slowing would save.

The damage is uncertain by a lognormal factor, over which every cost is averaged. Only a drone's finding narrows that
factor, so the table prices both the doubt and its removal. Crews are assumed to be there, at the price of their time.

``outlooks``, ``ages`` and ``levels`` have one entry for each blade.
"""

import math
from typing import NamedTuple

import numpy as np

from ..belief.farm_filter import Climate, decisive_damage
from ..jit import inlined, kernel
from ..simulation.farm.model import FarmModel
from ..units import BLADES
from .prices import CELLS, FAILED, NEXT_JOB, ROUGHNESS, SPREADS, Prices, blade_prices

DONE_CHANCE = 0.9  # that a job which is meant for a month is done in it
_RATE_STEP, _MOST_RATES = 0.15, 36  # in the logarithm
_SCORES, _SCORE_WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_SCORE_WEIGHTS = _SCORE_WEIGHTS / _SCORE_WEIGHTS.sum()
_VARIANCES = SPREADS**2


class Values(NamedTuple):
    """Present values. Tables are (months, rates, SPREADS, CELLS + 1), or shorter on the first or last axis."""

    prices: Prices
    rates: np.ndarray
    ahead: np.ndarray  # from a month's start on; one more month closes the life
    mended: np.ndarray  # the same for a blade that has just been repaired, whatever its damage was
    look_gain: np.ndarray  # by year: what a drone's finding saves


def solve_values(model: FarmModel, climate: Climate, slowest: float, fastest: float) -> Values:
    """For blades whose mean rates lie between these two."""
    prices, section, months = blade_prices(model, climate), model.section, model.scenario.life_months
    fastest = max(fastest, 2 * slowest)
    rates = np.geomspace(slowest, fastest, min(math.ceil(math.log(fastest / slowest) / _RATE_STEP) + 1, _MOST_RATES))
    shapes = ((months + 1, CELLS + 1), (months, 2), (months // 12 + 1, CELLS + 1))
    values = Values(prices, rates, *(np.zeros((first, len(rates), len(SPREADS), last), "f4") for first, last in shapes))
    band = np.diff(model.scenario.missions.severity_from_damage).mean()
    rating_variance = band**2 * (1 / 12 + section.miss_chance)
    # Weather alone leaves this much doubt of the decisive damage: over the years to reach it, and over the last one.
    yearly, pace = climate.dose_variance[0].sum(), np.minimum(rates / decisive_damage(model), 1)
    mobilisation = section.drones.mobilisation * section.drones.count / (BLADES * section.turbines)
    _induct(values, rating_variance, yearly * pace, yearly * pace**2, mobilisation)
    return values


@inlined
def place(nodes: np.ndarray, value: float) -> float:
    """A fractional index among rising nodes, linear between them."""
    lower = 0
    while lower < len(nodes) - 2 and nodes[lower + 1] <= value:
        lower += 1
    return lower + min(max((value - nodes[lower]) / (nodes[lower + 1] - nodes[lower]), 0.0), 1 - 1e-9)


@inlined
def spread_place(spread: float) -> float:
    return place(_VARIANCES, spread**2)


@inlined
def look_up(table: np.ndarray, when: int, rate_at: float, spread_at: float, damage: float) -> float:
    damage_at = min(damage, 1 - 1e-9) * (table.shape[3] - 1)
    rate, spread, cell, total = int(rate_at), int(spread_at), int(damage_at), 0.0
    for faster in range(1 + (rate_at > rate)):
        for wider in range(1 + (spread_at > spread)):
            low, high = (
                table[when, rate + faster, spread + wider, cell],
                table[when, rate + faster, spread + wider, cell + 1],
            )
            share = abs(1 - faster - (rate_at - rate)) * abs(1 - wider - (spread_at - spread))
            total += share * (low + (high - low) * (damage_at - cell))
    return total


@inlined
def expected(prices: Prices, spread_at: float, damage: float, which: int) -> float:
    """One of the outcomes of an uncertain damage."""
    damage_at, table = min(damage, 1 - 1e-9) * CELLS, prices.outcomes
    spread, cell, total = int(spread_at), int(damage_at), 0.0
    for wider in range(1 + (spread_at > spread)):
        low, high = table[spread + wider, cell, which], table[spread + wider, cell + 1, which]
        total += abs(1 - wider - (spread_at - spread)) * (low + (high - low) * (damage_at - cell))
    return total


@inlined
def month_cost(prices: Prices, age: int, level: int, spread_at: float, damage: float, after: float) -> float:
    """Of a month that takes the mean damage from ``damage`` to ``after``."""
    month = prices.months[age]
    failing = expected(prices, spread_at, after, FAILED) - expected(prices, spread_at, damage, FAILED)
    worn = prices.outcomes.shape[2] - 1
    stopping = expected(prices, spread_at, after, worn) - expected(prices, spread_at, damage, worn)
    rough = expected(prices, spread_at, (damage + after) / 2, ROUGHNESS)
    return prices.slowing[age, level] + rough * month.roughness_share + failing * month.penalty + stopping * month.stop


@inlined
def left_alone(
    values: Values, age: int, level: int, rate: float, rate_at: float, spread_at: float, damage: float
) -> float:
    """The cost ahead with no work in this month."""
    after = damage + rate * values.prices.dose[age, level]
    later = look_up(values.ahead, age + 1, rate_at, spread_at, after)
    return month_cost(values.prices, age, level, spread_at, damage, after) + later


@inlined
def repaired(values: Values, age: int, rate_at: float, spread_at: float, damage: float) -> float:
    """The cost ahead with a team's visit in this month. A blade that is worn through has been paid for."""
    prices, month = values.prices, values.prices.months[age]
    cost, reached = 0.0, 1.0
    for job in range(prices.outcomes.shape[2] - NEXT_JOB):
        outgrown = expected(prices, spread_at, damage, NEXT_JOB + job)
        cost, reached = cost + (reached - outgrown) * month.jobs[job], outgrown
    return cost + look_up(values.mended, age, rate_at, spread_at, 0.0)


@inlined
def _best_level(values: Values, age: int, rate: int, spread_at: float, damage: float) -> tuple[float, int]:
    least, best = math.inf, 0
    for level in range(values.prices.dose.shape[1]):
        cost = left_alone(values, age, level, values.rates[rate], float(rate), spread_at, damage)
        if cost < least:
            least, best = cost, level
    return least, best


@inlined
def _after_finding(values: Values, age: int, rate: float, damage: float, variance: float, narrowed: float) -> float:
    """The mean cost from ``age`` on, if a finding narrows the factor's variance, and so moves damage and rate alike."""
    moved, total, spread_at = math.sqrt(variance - narrowed), 0.0, place(_VARIANCES, narrowed)
    for point in range(len(_SCORES)):
        factor = math.exp(moved * _SCORES[point] - moved**2 / 2)
        later = look_up(values.ahead, age, place(values.rates, rate * factor), spread_at, min(damage * factor, 0.99))
        total += _SCORE_WEIGHTS[point] * later
    return total


@kernel
def _induct(
    values: Values, rating_variance: float, after_repair: np.ndarray, after_look: np.ndarray, mobilisation: float
) -> None:
    prices = values.prices
    for age in range(len(prices.months) - 1, -1, -1):
        month = prices.months[age]
        for rate in range(len(values.rates)):
            for spread in range(len(SPREADS)):
                at, variance = float(spread) - 1e-9 * (spread == len(SPREADS) - 1), _VARIANCES[spread]
                anew_at = place(_VARIANCES, max(variance, after_repair[rate]))
                anew = _best_level(values, age, rate, anew_at, prices.repair_damage)[0]
                values.mended[age, rate, spread, 0] = values.mended[age, rate, spread, 1] = anew
                values.ahead[age, rate, spread, CELLS] = anew
                for cell in range(CELLS):
                    damage = cell / CELLS
                    waiting, level = _best_level(values, age, rate, at, damage)
                    best = waiting
                    if month.in_season:
                        best -= DONE_CHANCE * max(waiting - repaired(values, age, float(rate), at, damage), 0.0)
                    narrowed = variance * rating_variance / (rating_variance + variance * damage**2)
                    narrowed = max(narrowed, after_look[rate], _VARIANCES[0])
                    if month.round and narrowed < variance:
                        after = min(damage + values.rates[rate] * prices.dose[age, level], 1.0)
                        looking = waiting - look_up(values.ahead, age + 1, float(rate), at, after)
                        looking += _after_finding(values, age + 1, values.rates[rate], after, variance, narrowed)
                        values.look_gain[age // 12, rate, spread, cell] = best - looking
                        best = min(best, looking + month.inspection + mobilisation * month.present_value)
                    values.ahead[age, rate, spread, cell] = best


SEASONS_AHEAD = 3
_RUNNING = 0.97  # a blade whose turbine runs is not worn through, whatever was expected


class Gains(NamedTuple):
    by_month: np.ndarray  # (blades, months left of the season): of a repair then, against leaving it past the season
    outgrown: np.ndarray  # (blades, the teams' jobs but the last): the chance that a blade needs a larger one
    due: np.ndarray  # (blades, 1 + SEASONS_AHEAD): whether one pays in this season, and in each of the next


def repair_gains(values: Values, outlooks: np.ndarray, ages: np.ndarray, levels: np.ndarray, months: int) -> Gains:
    count = len(outlooks)
    outgrown = np.zeros((count, values.prices.team_jobs - 1))
    gains = Gains(np.full((count, months), -np.inf), outgrown, np.zeros((count, 1 + SEASONS_AHEAD), bool))
    _repair_gains(values, outlooks, ages, levels, gains)
    return gains


@inlined
def _placed(values: Values, outlook: np.void) -> tuple[float, float, float, float]:
    rate, spread, damage = outlook["rate"], outlook["spread"], outlook["damage"]
    return rate, place(values.rates, rate), spread_place(spread), min(damage, _RUNNING)


@kernel
def _repair_gains(values: Values, outlooks: np.ndarray, ages: np.ndarray, levels: np.ndarray, gains: Gains) -> None:
    prices, life_months = values.prices, len(values.prices.months)
    for blade in range(len(outlooks)):
        rate, rate_at, spread_at, damage = _placed(values, outlooks[blade])
        first, level, by_month = ages[blade], levels[blade], gains.by_month
        months, spent = min(by_month.shape[1], life_months - first), 0.0
        if months <= 0:
            continue
        for job in range(prices.team_jobs - 1):
            gains.outgrown[blade, job] = expected(prices, spread_at, damage, NEXT_JOB + job)
        for month in range(months):
            by_month[blade, month] = spent + repaired(values, first + month, rate_at, spread_at, damage)
            after = min(damage + rate * prices.dose[first + month, level], 1.0)
            spent, damage = spent + month_cost(prices, first + month, level, spread_at, damage, after), after
        deferred, later = spent + look_up(values.ahead, first + months, rate_at, spread_at, damage), 0.0
        for month in range(months - 1, -1, -1):
            gain = (deferred - by_month[blade, month]) / prices.months[first].present_value
            by_month[blade, month] = DONE_CHANCE * gain + (1 - DONE_CHANCE) * later
            later = max(later, by_month[blade, month])

        gains.due[blade, 0] = later > 0
        for season in range(1, SEASONS_AHEAD + 1):
            age = first + months - 1 + 12 * season
            if age >= life_months:
                break
            damage = prices.repair_damage if gains.due[blade, season - 1] else damage
            for month in range(age - 12, age):
                damage = min(damage + rate * prices.dose[month, level], _RUNNING)
            waiting = left_alone(values, age, level, rate, rate_at, spread_at, damage)
            gains.due[blade, season] = repaired(values, age, rate_at, spread_at, damage) < waiting


@kernel
def inspection_gains(values: Values, outlooks: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """By turbine, in a season's first month: what a look at it saves, less the drone's time."""
    gains = np.zeros(len(outlooks) // BLADES)
    for blade in range(len(outlooks)):
        if ages[blade] < len(values.prices.months):
            _, rate_at, spread_at, damage = _placed(values, outlooks[blade])
            month = values.prices.months[ages[blade]]
            saved = look_up(values.look_gain, ages[blade] // 12, rate_at, spread_at, damage)
            gains[blade // BLADES] += (saved - month.inspection) / month.present_value
    return gains


@kernel
def best_levels(values: Values, outlooks: np.ndarray, age: int) -> np.ndarray:
    """By turbine: the level of slowing that is cheapest for its three blades together."""
    best, costs = np.zeros(len(outlooks) // BLADES, np.int64), np.empty(values.prices.dose.shape[1])
    for turbine in range(len(best)):
        costs[:] = 0.0
        for blade in range(BLADES * turbine, BLADES * (turbine + 1)):
            rate, rate_at, spread_at, damage = _placed(values, outlooks[blade])
            for level in range(len(costs)):
                costs[level] += left_alone(values, age, level, rate, rate_at, spread_at, damage)
        best[turbine] = costs.argmin()
    return best
