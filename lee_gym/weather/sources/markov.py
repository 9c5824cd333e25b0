"""The papers' source: Markov chains of wind and of rain, which write a fresh month onto the tape."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...jit import borrowing, inner
from ...random_bits import FIRST_WEATHER, RAIN, WIND, bits, stream, uniform
from ...units import STEPS_PER_DAY, WIND_BINS
from ..site import Site
from .tape import ALIAS_BITS, CHAIN_DAYS, CHAINS, DAYS, RAIN_CLASSES, Tape

# Unsigned indices spare numba's check for negative ones, which would lengthen the wind chain's critical path.
_U = np.uint64
_QUARTER_DAYS = CHAIN_DAYS // 4
_QUARTER_STEPS = _QUARTER_DAYS * STEPS_PER_DAY
_COINS = _U(0xFFFFFFC0_FFFFFFC0)


def alias_tables(chances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Walker's alias table of each row: pick a column at random, keep it with ``keep``, else take ``alias``."""
    count, width = chances.shape
    rows = np.arange(count)
    mass = chances / chances.sum(axis=1, keepdims=True) * width
    keep, alias = np.ones((count, width)), np.tile(np.arange(width), (count, 1))
    settled = np.zeros((count, width), bool)
    for _ in range(width - 1):  # the emptiest open column is filled up from the fullest
        poor = np.where(settled, np.inf, mass).argmin(axis=1)
        settled[rows, poor] = True
        rich = np.where(settled, -np.inf, mass).argmax(axis=1)
        keep[rows, poor], alias[rows, poor] = np.clip(mass[rows, poor], 0, 1), rich
        mass[rows, rich] -= 1 - keep[rows, poor]
    return keep, alias


def rain_classes(shape: float, scale_mm_per_h: float, effect: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The mean ``effect`` of a Weibull intensity within each of its equally likely slices."""
    points = 16
    survival = 1 - (np.arange(RAIN_CLASSES * points) + 0.5) / (RAIN_CLASSES * points)
    means = effect(scale_mm_per_h * (-np.log(survival)) ** (1 / shape)).reshape(RAIN_CLASSES, points).mean(axis=1)
    # The last slice is unbounded. Beyond its start, -ln(survival) is exponential: Gauss-Laguerre fits that.
    nodes, weights = np.polynomial.laguerre.laggauss(points)
    means[-1] = weights @ effect(scale_mm_per_h * (np.log(RAIN_CLASSES) + nodes) ** (1 / shape))
    return means


def pack_chains(source: Any, site: Site, swept_rain_s: Callable[[np.ndarray], np.ndarray], tied: bool) -> None:
    """Fill a SOURCE record. With ``tied``, swept rain is multiplied by the site's factor for the step's wind."""
    source["kind"] = CHAINS
    keep, alias = alias_tables(site.wind_transitions.reshape(-1, WIND_BINS))
    # A step's 32 random bits are a coin and, below it, a column, which is kept if the coin is under its threshold. An
    # entry plus those bits, with the coin's inverted, is negative otherwise. Its low bits give the column's alias.
    columns, thresholds = np.arange(WIND_BINS), np.round(keep * 2**ALIAS_BITS).astype(np.int64)
    carry = (alias ^ columns) + columns >= WIND_BINS
    source["alias"] = ((thresholds - 2**ALIAS_BITS - carry) * WIND_BINS + (alias ^ columns)).reshape(12, -1)
    leave = np.clip(np.stack([site.rain_start, site.rain_stop], axis=1), 1e-15, 1 - 1e-15)
    source["wind_cdf"] = np.cumsum(site.wind_shares, axis=1)
    source["wet_share"] = leave[:, 0] / leave.sum(axis=1)
    source["spell_scale"] = 1 / np.log1p(-leave)
    for month, weibull in enumerate(zip(site.rain_shape, site.rain_scale_mm_per_h, strict=True)):
        source["class_swept_s"][month] = rain_classes(*weibull, swept_rain_s)
        source["class_mm_per_h"][month] = rain_classes(*weibull, np.asarray)
    source["rain_by_wind"] = site.rain_by_wind if tied else 1.0


@inner
def start_chains(source: Any, life_key: np.uint64, calendar_month: int, state: Any) -> None:
    """Draw the first state from the long-run shares."""
    key = stream(life_key, FIRST_WEATHER, 0)
    share = uniform(key, 0)
    state.wind_bin = 0
    while state.wind_bin < WIND_BINS - 1 and source.wind_cdf[calendar_month, state.wind_bin] < share:
        state.wind_bin += 1
    state.wet = uniform(key, 1) < source.wet_share[calendar_month]


@borrowing
def _step(alias: np.ndarray, bins: np.ndarray, month: Any, day: np.uint64, at: np.uint64, last: Any) -> Any:
    """Write and count the wind bin of step ``at``, from the one before."""
    random = np.int64(month.noise[at])
    column = random & (WIND_BINS - 1)
    entry = alias[last * _U(WIND_BINS) + _U(column)]
    # The sum's top six bits make a mask, since the processor cannot predict a coin.
    wind_bin = _U(column) ^ (_U(entry) & (_U(entry + random) >> _U(58)))
    bins[at] = wind_bin
    month.steps_in_day[day, wind_bin] += 1
    return wind_bin


@borrowing
def _blow(source: Any, tape: Tape, key: np.uint64, calendar_month: int, state: Any, month: Any) -> None:
    """Run the wind chain, with the result of running it from the first step to the last.

    Each step must wait for the look-up before it, so four quarters of 8 days run interleaved, three of them from a
    guess. Two runs on the same random bits soon meet and never part, so only each quarter's start needs mending.
    """
    alias, bins, days, steps = source.alias[calendar_month], tape.wind_bin, _U(_QUARTER_DAYS), _U(_QUARTER_STEPS)
    for pair in range(_U(2 * _QUARTER_STEPS)):
        random = bits(key, pair) ^ _COINS
        month.noise[pair + pair], month.noise[pair + pair + _U(1)] = random, random >> _U(32)
    for day in range(CHAIN_DAYS):
        for wind_bin in range(WIND_BINS):
            month.steps_in_day[day, wind_bin] = 0
    first = second = third = fourth = _U(state.wind_bin)
    for day in range(days):
        for at in range(day * _U(STEPS_PER_DAY), (day + _U(1)) * _U(STEPS_PER_DAY)):
            first = _step(alias, bins, month, day, at, first)
            second = _step(alias, bins, month, day + days, at + steps, second)
            third = _step(alias, bins, month, day + _U(2) * days, at + _U(2) * steps, third)
            fourth = _step(alias, bins, month, day + _U(3) * days, at + _U(3) * steps, fourth)
    for quarter in range(_U(1), _U(4)):
        last = _U(bins[quarter * steps - _U(1)])
        for at in range(quarter * steps, (quarter + _U(1)) * steps):
            guessed, its_day = bins[at], at // _U(STEPS_PER_DAY)
            month.steps_in_day[its_day, guessed] -= 1
            last = _step(alias, bins, month, its_day, at, last)
            if last == guessed:
                break
    state.wind_bin = bins[month.steps - 1]
    for day in range(_U(DAYS[calendar_month])):
        before, after = tape.days[day], tape.days[day + _U(1)]
        for wind_bin in range(WIND_BINS):
            after.steps_before[wind_bin] = before.steps_before[wind_bin] + month.steps_in_day[day, wind_bin]


@borrowing
def _spells(source: Any, key: np.uint64, calendar_month: int, state: Any, month: Any) -> np.uint64:
    """Run the wet/dry chain spell by spell, since a spell's length is geometric. Lists and counts the wet steps."""
    for at in range(len(month.wet_step)):
        month.wet_step[at] = 0
    step, spell, count, wet = 0, 0, _U(0), state.wet
    while True:
        # The spell that carries over from last month may end before this month's first step.
        length = np.log(uniform(key, spell)) * source.spell_scale[_U(calendar_month), _U(wet)] + (spell > 0)
        end = min(step + int(min(length, 1e6)), month.steps)
        month.wet_step[count] = step  # only a spell's start: a loop over its steps would end unpredictably
        count += _U((end - step) * wet)
        if end == month.steps:
            break
        step, spell, wet = end, spell + 1, 1 - wet
    following = _U(0)
    for at in range(count):
        month.wet_step[at] = following = max(following, _U(month.wet_step[at]))
        following += _U(1)
    state.wet = wet
    return count


@borrowing
def _rain(source: Any, tape: Tape, key: np.uint64, calendar_month: int, state: Any, month: Any) -> None:
    count, intensity_key, when = _spells(source, key, calendar_month, state, month), bits(key, -1), _U(calendar_month)
    for wet in range(count):
        month.noise[wet] = bits(intensity_key, month.wet_step[wet]) % _U(RAIN_CLASSES)
    for wet in range(count):
        rain, at, intensity = tape.wet[wet], month.wet_step[wet], month.noise[wet]
        wind_bin = tape.wind_bin[at]
        rain.step, rain.wind_bin, rain.mm_per_h = at, wind_bin, source.class_mm_per_h[when, intensity]
        rain.swept_s = source.class_swept_s[when, intensity] * source.rain_by_wind[when, wind_bin]
    tape.days[month.steps // STEPS_PER_DAY].wet_before = count  # a stretch is read by its two ends alone


@borrowing
def run_chains(source: Any, tape: Tape, key: np.uint64, age_months: int, when: int, state: Any, month: Any) -> None:
    """Write calendar month ``when`` at the start of the tape."""
    _blow(source, tape, stream(key, WIND, age_months), when, state, month)
    _rain(source, tape, stream(key, RAIN, age_months), when, state, month)
    month.stretches, month.first_day[0], month.end_day[0] = 1, 0, DAYS[when]
