"""The form in which weather reaches the kernels, and what they can ask of a month of it.

All weather lies on a *tape* of whole days, and a month is a few stretches of that tape. Recorded and synthetic years
are put on tape once, with running sums, so drawing a month copies nothing. The chains write each month afresh.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...jit import borrowing, inner
from ...units import DAYS_IN_MONTH, STEPS_PER_DAY, STEPS_PER_HOUR, WIND_BINS
from .. import wind_chain
from ..years import Years

CHAINS, REPLAY, RESAMPLED = range(3)
RAIN_CLASSES = 1024  # equally likely intensities, each standing for the mean of its slice of the Weibull
ALIAS_BITS = 26  # of a step's 32 random bits, 6 pick a column of the alias table and the rest decide within it
CHAIN_DAYS = 32  # the wind chain runs four equal quarters, and past the month's end

DAYS = np.array(DAYS_IN_MONTH)
FIRST_DAY = np.cumsum(DAYS) - DAYS

_JOINT_STEPS = 3 * STEPS_PER_HOUR  # the end of a day, which a block that follows it must resemble

_U = np.uint64  # an unsigned index spares numba's check for a negative one

NEVER_CALM, CALM_TOO_BRIEFLY, WINDOW = range(3)


def record(**fields: object) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


SOURCE = record(
    kind="i8",
    # The chains. Leading axes of 12 are calendar months from 0.
    alias=("i8", (12, WIND_BINS * WIND_BINS)),  # by wind bin and column; see markov.py
    wind_cdf=("f8", (12, WIND_BINS)),
    wet_share=("f8", 12),
    spell_scale=("f8", (12, 2)),  # 1 / ln(chance of staying), dry and wet
    class_swept_s=("f4", (12, RAIN_CLASSES)),
    class_mm_per_h=("f4", (12, RAIN_CLASSES)),
    rain_by_wind=("f4", (12, WIND_BINS)),
    # Years on tape.
    years="i8",
    shift_days="i8",  # a day may stand in for one so many days earlier or later in the year
    join_chance="f8",  # that a block ends on a given day
    candidates=("i8", 365),  # how many known days may stand in for each day of the year
)

DAY = record(
    steps_before=("u2", WIND_BINS),  # in each wind bin, since the tape began. Differences are right modulo 2^16
    wet_before="i4",
    opening="i2",  # the kind of weather that led into this day
    known="?",
)
# Swept rain is the depth of water that a surface meets in the step, for each m/s of its speed.
WET_STEP = record(step="u4", swept_s="f4", mm_per_h="f4", wind_bin="u1")


class Tape(NamedTuple):
    days: np.ndarray  # of DAY, and one more that closes the last
    wind_bin: np.ndarray  # by step
    wave_cm: np.ndarray  # by step; empty without waves
    wet: np.ndarray  # of WET_STEP, in order of time


def blank_tape() -> Tape:
    """Room for one month of the chains."""
    steps = CHAIN_DAYS * STEPS_PER_DAY
    return Tape(np.zeros(CHAIN_DAYS + 1, DAY), np.zeros(steps, "u1"), np.zeros(0, "u2"), np.zeros(steps, WET_STEP))


# What a life's weather carries from month to month.
STATE = record(wind_bin="i8", wet="i8", next_day="i8")

MONTH = record(
    steps="i8",
    stretches="i8",
    first_day=("i8", 31),  # of each stretch, on the tape
    end_day=("i8", 31),
    steps_in_bin=("f8", WIND_BINS),
    # Room for the chains to work in.
    noise=("u4", CHAIN_DAYS * STEPS_PER_DAY),
    steps_in_day=("u1", (CHAIN_DAYS, WIND_BINS)),
    wet_step=("u2", CHAIN_DAYS * STEPS_PER_DAY),
)

# The weather that a job needs: so many steps on end, in the lowest so many wind bins, with waves up to this height.
WINDOW_LIMITS = record(steps="i8", wind_bins="i8", wave_cm="i8")


def put_on_tape(years: Years, swept_rain_s: Callable[[np.ndarray], np.ndarray]) -> Tape:
    """The years end to end. Waves come along if the years have them throughout."""
    bins = np.concatenate([wind_chain.wind_bin(year).astype(np.uint8) for year in years.wind_m_s])
    rain = years.rain_mm_per_h.ravel()
    steps = np.flatnonzero(rain)
    wet = np.zeros(len(steps), WET_STEP)
    wet["step"], wet["wind_bin"], wet["mm_per_h"] = steps, bins[steps], rain[steps]
    wet["swept_s"] = swept_rain_s(rain[steps].astype(float))

    days = np.zeros(years.known.size + 1, DAY)
    first_cells = np.repeat(np.arange(365) * WIND_BINS, STEPS_PER_DAY)
    counts = [np.bincount(first_cells + year, minlength=365 * WIND_BINS) for year in bins.reshape(len(years), -1)]
    days["steps_before"][1:] = np.reshape(counts, (-1, WIND_BINS)).cumsum(axis=0, dtype=np.uint16)
    days["wet_before"] = np.searchsorted(steps, np.arange(len(days)) * STEPS_PER_DAY)
    days["known"][:-1] = years.known.ravel()
    days["opening"][:-1] = np.roll(_closing_weather(years), 1)
    wave_cm = np.zeros(0) if years.wave_m is None else np.minimum(np.ceil(years.wave_m.ravel() * 100 - 1e-3), 65535)
    return Tape(days, bins, wave_cm.astype(np.uint16), wet)


def _closing_weather(years: Years) -> np.ndarray:
    """Each day's kind, or -1: the wind and rain in which it ends, and its mean wind, which the sea remembers."""
    wind, rain = (part.reshape(-1, STEPS_PER_DAY) for part in (years.wind_m_s, years.rain_mm_per_h))
    known = years.known.ravel()

    def ranked(values: np.ndarray, classes: int) -> np.ndarray:
        return np.searchsorted(np.quantile(values[known], np.arange(1, classes) / classes), values)

    kinds = ranked(wind[:, -_JOINT_STEPS:].mean(axis=1), 5) * 3 + ranked(wind.mean(axis=1), 3)
    return np.where(known, kinds * 2 + rain[:, -_JOINT_STEPS:].any(axis=1), -1)


@borrowing
def steps_between(tape: Tape, first_day: int, end_day: int, wind_bin: int) -> np.uint16:
    """How many steps of these days lie in a wind bin."""
    return np.uint16(tape.days[_U(end_day)].steps_before[wind_bin] - tape.days[_U(first_day)].steps_before[wind_bin])


@borrowing
def wet_steps(tape: Tape, month: Any, stretch: int) -> range:
    """The places in ``tape.wet`` of a stretch's rain."""
    return range(_U(tape.days[month.first_day[stretch]].wet_before), _U(tape.days[month.end_day[stretch]].wet_before))


@inner
def stretch_steps(month: Any, stretch: int) -> int:
    return (month.end_day[stretch] - month.first_day[stretch]) * STEPS_PER_DAY


@borrowing
def sum_over_steps(tape: Tape, month: Any, by_wind_bin: np.ndarray, steps: int) -> float:
    """The sum of a quantity that depends on the wind bin over the month's first ``steps`` steps."""
    total = 0.0
    if steps == month.steps:
        for wind_bin in range(WIND_BINS):
            total += month.steps_in_bin[wind_bin] * by_wind_bin[wind_bin]
        return total
    for stretch in range(month.stretches):
        first_day, taken = month.first_day[stretch], min(steps, stretch_steps(month, stretch))
        end_day = first_day + taken // STEPS_PER_DAY
        for wind_bin in range(WIND_BINS):
            total += steps_between(tape, first_day, end_day, wind_bin) * by_wind_bin[wind_bin]
        for at in range(_U(end_day * STEPS_PER_DAY), _U(first_day * STEPS_PER_DAY + taken)):
            total += by_wind_bin[tape.wind_bin[at]]
        steps -= taken
        if steps == 0:
            break
    return total


@borrowing
def wind_bin_at(tape: Tape, month: Any, step: int) -> int:
    """The wind bin of one of the month's steps."""
    stretch = 0
    while step >= stretch_steps(month, stretch):
        step, stretch = step - stretch_steps(month, stretch), stretch + 1
    return tape.wind_bin[month.first_day[stretch] * STEPS_PER_DAY + step]


@borrowing
def sum_over_rain(tape: Tape, month: Any, weights: np.ndarray, cells: np.ndarray, steps: int) -> float:
    """The sum of swept rain times a weight, over the month's first ``steps`` steps.

    ``cells`` says which weight each of the month's wet steps takes. If it is empty, the step's wind bin does.
    """
    total, wet = 0.0, _U(0)
    for stretch in range(month.stretches):
        end = month.first_day[stretch] * STEPS_PER_DAY + steps
        for at in wet_steps(tape, month, stretch):
            if tape.wet[at].step >= end:
                return total
            total += tape.wet[at].swept_s * weights[cells[wet] if len(cells) else tape.wet[at].wind_bin]
            wet += _U(1)
        steps -= stretch_steps(month, stretch)
    return total


@borrowing
def steps_to_reach(tape: Tape, month: Any, weights: np.ndarray, cells: np.ndarray, amount: float) -> int:
    """How many steps have run once :func:`sum_over_rain` reaches ``amount``; if it never does, up to the last rain."""
    total, wet, passed, steps = 0.0, _U(0), 0, 0
    for stretch in range(month.stretches):
        offset = passed + 1 - month.first_day[stretch] * STEPS_PER_DAY
        for at in wet_steps(tape, month, stretch):
            total += tape.wet[at].swept_s * weights[cells[wet] if len(cells) else tape.wet[at].wind_bin]
            wet, steps = wet + _U(1), offset + tape.wet[at].step
            if total >= amount:
                return steps
        passed += stretch_steps(month, stretch)
    return steps


@borrowing
def look_for_window(tape: Tape, month: Any, window: Any) -> int:
    """Whether the month stays within a WINDOW_LIMITS record's limits for its steps on end."""
    found, calm_steps, has_waves = NEVER_CALM, 0, len(tape.wave_cm) > 0
    for stretch in range(month.stretches):
        for at in range(_U(month.first_day[stretch] * STEPS_PER_DAY), _U(month.end_day[stretch] * STEPS_PER_DAY)):
            if tape.wind_bin[at] >= window.wind_bins or (has_waves and tape.wave_cm[at] > window.wave_cm):
                calm_steps = 0
                continue
            found, calm_steps = CALM_TOO_BRIEFLY, calm_steps + 1
            if calm_steps >= window.steps:
                return WINDOW
    return found
