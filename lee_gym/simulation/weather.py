"""A month of 10-minute weather for one life, reduced to what erosion and energy need."""

from typing import Any

import numpy as np

from ..jit import inner
from ..units import DAYS_IN_MONTH, STEPS_PER_DAY, WIND_BINS
from .layout import ALIAS_BITS, RAIN_CLASSES
from .streams import FIRST_WEATHER, RAIN, RECORDED_YEAR, WIND, bits, stream, uniform

_DAYS = np.array(DAYS_IN_MONTH)
_FIRST_STEP = (np.cumsum(_DAYS) - _DAYS) * STEPS_PER_DAY
# Unsigned indices spare numba's check for negative ones, which would lengthen the wind chain's critical path.
_U = np.uint64


@inner
def calendar_month(model: Any, age_months: int) -> int:
    """0 for January."""
    return (model.start_month + age_months) % 12


@inner
def start_weather(model: Any, life: Any) -> None:
    """Draw the chains' first state from their long-run shares."""
    key = stream(life.key, FIRST_WEATHER, 0)
    share = uniform(key, 0)
    life.wind_bin = 0
    while life.wind_bin < WIND_BINS - 1 and model.first_wind_cdf[life.wind_bin] < share:
        life.wind_bin += 1
    life.wet = uniform(key, 1) < model.first_wet_chance


@inner
def _blow(model: Any, life: Any, month: int, weather: Any) -> None:
    """Run the wind chain: one look-up in an alias table a step, and one hash for two steps."""
    threshold, alias_row = model.alias_threshold[month], model.alias_row[month]
    wind_bin = weather.wind_bin
    key = stream(life.key, WIND, life.age_months)
    row = _U(life.wind_bin * WIND_BINS)
    for day in range(_DAYS[month]):
        # Each day counts the day before it. Those bins are long known, so counting hides behind the chain's
        # look-ups instead of stalling them. The first day's own count is thrown away when the second begins.
        counts, lag = _open_day(weather, max(day - 1, 0)), _U(STEPS_PER_DAY * (day > 0))
        for pair in range(day * STEPS_PER_DAY // 2, (day + 1) * STEPS_PER_DAY // 2):
            random = bits(key, pair)
            for half in range(2):
                column = random & _U(WIND_BINS - 1)
                coin = (random >> _U(32 - ALIAS_BITS)) & _U(2**ALIAS_BITS - 1)
                random >>= _U(32)
                other = _U(alias_row[row + column])
                # A mask, not a branch: the processor cannot predict a coin.
                keep = _U((np.int64(coin) - np.int64(threshold[row + column])) >> 63)
                row = other ^ ((other ^ (column * _U(WIND_BINS))) & keep)
                wind_bin[_U(2 * pair + half)] = row // _U(WIND_BINS)
                counts[wind_bin[_U(2 * pair + half) - lag]] += 1
    counts = _open_day(weather, _DAYS[month] - 1)
    for at in range(_U(weather.steps - STEPS_PER_DAY), _U(weather.steps)):
        counts[wind_bin[at]] += 1
    life.wind_bin = row // _U(WIND_BINS)


@inner
def _open_day(weather: Any, day: int) -> np.ndarray:
    """The counts by wind bin that this day's steps add to."""
    counts = weather.counts_before_day
    for wind_bin in range(WIND_BINS):
        counts[_U(day + 1), wind_bin] = counts[_U(day), wind_bin]
    return counts[day + 1]


@inner
def _rain(model: Any, life: Any, month: int, weather: Any) -> None:
    """Run the wet/dry chain spell by spell: a spell's length is geometric, so dry steps cost nothing."""
    spell_key = stream(life.key, RAIN, life.age_months)
    intensity_key = bits(spell_key, -1)
    step, spell, wet_steps, dose, wet = 0, 0, _U(0), 0.0, life.wet
    while True:
        # The spell that carries over from last month may end before this month's first step.
        length = np.log(uniform(spell_key, spell)) * model.spell_scale[month, wet] + (spell > 0)
        end = int(min(step + length, weather.steps))
        if wet:
            for at in range(_U(step), _U(end)):
                wind_bin = weather.wind_bin[at]
                swept = model.swept_rain[_U(month), bits(intensity_key, at) % _U(RAIN_CLASSES)]
                dose += swept * model.rain_by_wind[_U(month), wind_bin] * life.wind_term[wind_bin]
                weather.wet_step[wet_steps] = at
                weather.dose_so_far[wet_steps] = dose
                wet_steps += _U(1)
        if end == weather.steps:
            break
        step, spell, wet = end, spell + 1, 1 - wet
    life.wet, weather.wet_steps, weather.dose = wet, wet_steps, dose


@inner
def _replay(model: Any, recorded: np.ndarray, life: Any, month: int, weather: Any) -> None:
    """Take the month from the recorded year that this calendar year of the life has drawn."""
    key = stream(life.key, RECORDED_YEAR, (model.start_month + life.age_months) // 12)
    year = recorded[int(uniform(key, 0) * len(recorded))]
    wet_steps, dose = 0, 0.0
    for day in range(_DAYS[month]):
        counts = _open_day(weather, day)
        for at in range(day * STEPS_PER_DAY, (day + 1) * STEPS_PER_DAY):
            step = year[_FIRST_STEP[month] + at]
            weather.wind_bin[at] = step.wind_bin
            counts[step.wind_bin] += 1
            if step.swept_rain > 0:
                dose += step.swept_rain * life.wind_term[step.wind_bin]
                weather.wet_step[wet_steps] = at
                weather.dose_so_far[wet_steps] = dose
                wet_steps += 1
    weather.wet_steps, weather.dose = wet_steps, dose


@inner
def draw_month(model: Any, recorded: np.ndarray, life: Any, weather: Any) -> None:
    """Fill ``weather`` with the life's current month: from the recorded years if there are any, else the chains."""
    month = calendar_month(model, life.age_months)
    weather.steps = _DAYS[month] * STEPS_PER_DAY
    for wind_bin in range(WIND_BINS):
        weather.counts_before_day[0, wind_bin] = 0
    if len(recorded):
        _replay(model, recorded, life, month, weather)
    else:
        _blow(model, life, month, weather)
        _rain(model, life, month, weather)
    weather.clean_mwh = sum_over_steps(weather, model.clean_mwh, weather.steps)


@inner
def sum_over_steps(weather: Any, by_wind_bin: np.ndarray, steps: int) -> float:
    """The sum of a quantity that depends on the wind bin over the month's first ``steps`` steps."""
    day = _U(steps // STEPS_PER_DAY)
    total = 0.0
    for wind_bin in range(WIND_BINS):
        total += weather.counts_before_day[day, wind_bin] * by_wind_bin[wind_bin]
    for at in range(day * _U(STEPS_PER_DAY), _U(steps)):
        total += by_wind_bin[weather.wind_bin[at]]
    return total


@inner
def steps_to_reach(weather: Any, dose: float) -> int:
    """How many of the month's steps have run once its dose has reached ``dose``. The month must have had rain."""
    low, high = 0, weather.wet_steps - 1
    while low < high:
        middle = (low + high) // 2
        if weather.dose_so_far[middle] < dose:
            low = middle + 1
        else:
            high = middle
    return weather.wet_step[low] + 1
