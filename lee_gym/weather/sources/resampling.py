"""Draw months from years on tape: whole years as they were, or blocks of days joined where the weather is alike.

A block may come from any year, and from up to ``shift_days`` earlier or later in it. On every day of a life, each
known day that could stand in for it is equally likely. So no storm counts more than another, wherever the gaps are.
"""

from typing import Any

import numpy as np

from ...jit import borrowing, inner
from ...random_bits import BLOCKS, FIRST_WEATHER, RECORDED_YEAR, bits, stream, uniform
from ..years import stand_in_sums
from .tape import DAYS, FIRST_DAY, RESAMPLED, Tape

BLOCK_DAYS = (30, 45, 60, 90, 120, 180, 270, 365, 540, 730)  # the mean lengths to choose from
_SPREAD_TOLERANCE = 0.05
_SPREAD_DAYS = (30, 182, 365)
_YEARS_THAT_SHOW_A_SPREAD = 5
_MOST_TRIES = 1_000_000  # reached only from a state that no life can have


def pack_blocks(source: Any, tape: Tape, shift_days: int) -> None:
    """Fill a SOURCE record, whose tape holds whole years."""
    known = tape.days["known"][:-1].reshape(-1, 365)
    source["kind"], source["years"], source["shift_days"] = RESAMPLED, len(known), shift_days
    source["candidates"] = stand_in_sums(known, shift_days)
    driven = tape.wet["swept_s"] * (tape.wet["wind_bin"] + 0.5)
    daily = np.diff(np.append(0, driven.cumsum())[tape.days["wet_before"]]).reshape(known.shape)
    source["join_chance"] = 1 / mean_block_days(daily, known, shift_days)


def mean_block_days(daily: np.ndarray, known: np.ndarray, shift_days: int) -> int:
    """The shortest blocks that keep the spread of a daily amount, (years, 365), over a month, a half-year and a year.

    Short blocks make the most new weather, but lose wet and dry years. Two days h apart stay in one block with chance
    (1 - 1 / length)^h, which scales their covariance (Politis and Romano 1994). The amount is wind-driven rain.
    """
    seasonal = stand_in_sums(daily * known, shift_days) / stand_in_sums(known, shift_days)
    spectrum = np.fft.rfft(((daily - seasonal) * known).ravel())
    lags = np.arange(365)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2, daily.size)[:365]
    pairs = np.maximum(np.array(_SPREAD_DAYS)[:, None] - lags, 0) * np.where(lags, 2, 1)
    recorded = pairs @ covariance
    # A few years that happen to be alike do not show that years are.
    most = (1 + _SPREAD_TOLERANCE) ** 2 * recorded if known.sum() >= 365 * _YEARS_THAT_SHOW_A_SPREAD else np.inf
    for days in BLOCK_DAYS:
        kept = pairs @ (covariance * (1 - 1 / days) ** lags)
        if ((kept >= (1 - _SPREAD_TOLERANCE) ** 2 * recorded) & (kept <= most)).all():
            break
    return days


@inner
def replay_month(source: Any, life_key: np.uint64, calendar_year: int, calendar_month: int, month: Any) -> None:
    """Take the month from the year that this calendar year of the life has drawn."""
    year = int(uniform(stream(life_key, RECORDED_YEAR, calendar_year), 0) * source.years)
    month.stretches, month.first_day[0] = 1, 365 * year + FIRST_DAY[calendar_month]
    month.end_day[0] = month.first_day[0] + DAYS[calendar_month]


@inner
def _any_stand_in(source: Any, key: np.uint64, attempt: int, day_of_year: int) -> int:
    """A day of the tape, known or not. The last year runs on into the first."""
    shifts = 2 * source.shift_days + 1
    year, shift = divmod(int(uniform(key, attempt) * source.years * shifts), shifts)
    return (365 * year + day_of_year + shift - source.shift_days) % (365 * source.years)


@borrowing
def start_blocks(source: Any, tape: Tape, life_key: np.uint64, calendar_month: int, state: Any) -> None:
    """Draw the day before the life's first."""
    key = stream(life_key, FIRST_WEATHER, 0)
    for attempt in range(_MOST_TRIES):
        day = _any_stand_in(source, key, attempt, FIRST_DAY[calendar_month] - 1)
        if tape.days[day].known:
            break
    state.next_day = (day + 1) % (365 * source.years)


@borrowing
def _rejoin(source: Any, tape: Tape, key: np.uint64, day_of_year: int, kept_share: float) -> int:
    """A day among those that carrying on would reach too seldom: the first after a gap, or any if days are fewer."""
    for attempt in range(0, _MOST_TRIES, 2):
        day = _any_stand_in(source, key, attempt, day_of_year)
        if tape.days[day].known and (tape.days[day].opening < 0 or uniform(key, attempt + 1) * kept_share > 1):
            break
    return day


@borrowing
def _join(source: Any, tape: Tape, key: np.uint64, day_of_year: int, opening: int) -> int:
    """Any day that opens in the given weather. The day that would have come next is one of them."""
    for attempt in range(_MOST_TRIES):
        day = _any_stand_in(source, key, attempt, day_of_year)
        if tape.days[day].known and tape.days[day].opening == opening:
            break
    return day


@borrowing
def resample_month(
    source: Any, tape: Tape, life_key: np.uint64, age_months: int, calendar_month: int, state: Any, month: Any
) -> None:
    """Carry the life's block on through the month, and begin a new one where it ends."""
    key, day, last = stream(life_key, BLOCKS, age_months), state.next_day, -1
    for day_of_year in range(FIRST_DAY[calendar_month], FIRST_DAY[calendar_month] + DAYS[calendar_month]):
        today = bits(key, day_of_year)
        before, now = source.candidates[day_of_year - 1], source.candidates[day_of_year]
        if not tape.days[day].known or (now > before and uniform(today, 0) * now > before):
            day = _rejoin(source, tape, bits(today, 1), day_of_year, before / now)
        if uniform(today, 2) < source.join_chance:
            day = _join(source, tape, bits(today, 3), day_of_year, tape.days[day].opening)
        if last < 0 or day != month.end_day[last]:
            last += 1
            month.first_day[last] = day
        day += 1
        month.end_day[last] = day
        if day == 365 * source.years:
            day = 0
    month.stretches, state.next_day = last + 1, day
