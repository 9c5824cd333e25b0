"""Rain that was recorded as a running total: how it is recognised, and the amounts that it stands for.

Amounts fall about as often as they rise. A total only rises or stands still, until it starts again.
"""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from .formats import Format
from .options import ReadOptions

NOISE_MM = 0.005  # models store dry hours as tiny numbers of either sign
_JITTER = 0.01  # of its reading: a weighing gauge wavers, and its bucket dries
_DAY_S = 86_400
_STANDARD_SCORE = 2.6  # seven rises and no fall reach it
_HELD_STEPS = 10


class Rain(NamedTuple):
    seconds: np.ndarray
    mm: np.ndarray
    was_total: bool = False  # then each amount fell in the step before its time
    notes: tuple[str, ...] = ()


class _Behaviour(NamedTuple):
    """What follows a wet value."""

    rises: int
    eases: int  # falls, but stays wet
    falls: int
    stands: int
    has_levels: bool  # the wet values differ: one value throughout may well be steady rain
    falls_by_the_clock: bool  # at one time of day

    @property
    def may_be_total(self) -> bool:
        return self.falls_by_the_clock or self.rises > 2 * self.eases or self.rises + self.stands > 5 * self.falls

    @property
    def is_total(self) -> bool:
        surplus = self.rises - self.eases
        is_lopsided = surplus > self.eases and surplus >= _STANDARD_SCORE * (self.rises + self.eases) ** 0.5
        is_held = self.rises + self.stands >= max(_HELD_STEPS, self.falls / 2)
        return is_lopsided or (self.falls_by_the_clock and self.has_levels and is_held)

    @property
    def is_doubtful(self) -> bool:
        """Like a total, but too short or too even to tell."""
        is_held = self.rises + self.stands > 2 and (self.has_levels or self.stands >= _HELD_STEPS or self.falls > 0)
        return self.falls_by_the_clock and is_held and self.eases <= 1


def _behaviour(seconds: np.ndarray, mm: np.ndarray, step_s: int) -> _Behaviour:
    before, after = mm[:-1], mm[1:]
    wet, margin = before > NOISE_MM, np.maximum(NOISE_MM, _JITTER * np.minimum(before, after))
    rises, falls = wet & (after > before + margin), wet & (after < before - margin)
    stands = wet & ~rises & ~falls
    # A restart lies between a fall's two times, or an hour off where summer time moves it.
    starts_s, lengths_s = seconds[:-1][falls], np.diff(seconds)[falls] + (3600 if step_s <= 3600 else 0)
    explained = max(int(((moment - starts_s) % _DAY_S < lengths_s).sum()) for moment in range(0, _DAY_S, 900))
    return _Behaviour(
        int(rises.sum()),
        int((falls & (after > NOISE_MM)).sum()),
        int(falls.sum()),
        int(stands.sum()),
        bool(mm.max() > mm[mm > NOISE_MM].min(initial=np.inf) + NOISE_MM),
        explained >= 0.9 * falls.sum() and (step_s < _DAY_S or not falls.any()),
    )


def as_amounts(
    where: str,
    seconds: np.ndarray,
    mm: np.ndarray,
    step_s: int,
    is_said_total: bool,
    form: Format,
    options: ReadOptions,
) -> Rain:
    """The rain in each step, from values at rising times. A total is converted where its rule is known, or refused."""
    if options.rain_values == "amounts":
        return Rain(seconds, mm)
    seen, is_asked = _behaviour(seconds, mm, step_s), options.rain_values == "total"
    is_held = seen.rises + seen.stands > 0
    is_sure = seen.is_total or (seen.may_be_total and (is_asked or (is_said_total and is_held)))
    is_likely = form.totals_restart_daily and seen.is_doubtful and seen.rises > 3  # ERA5 comes in both kinds
    if not is_sure and not is_likely:
        note = None
        if is_asked:
            note = "its rain falls too often for a running total, so --rain-values total was not applied"
        elif seen.is_doubtful:
            note = "its rain is read as the amount in each step, but may be a running total; see --rain-values"
        return Rain(seconds, mm, notes=(note,) if note else ())
    day_s = (seconds - 1) // _DAY_S * _DAY_S
    falls_within_days = ((np.diff(mm) < -NOISE_MM) & (np.diff(day_s) == 0)).any()
    if (
        is_sure
        and form.totals_restart_daily
        and not falls_within_days
        and not (seconds % step_s).any()
        and _DAY_S % step_s == 0
    ):
        return _from_daily_totals(seconds, mm, step_s, day_s)
    if is_asked:
        return _from_any_total(seconds, mm, step_s)
    raise InputError(
        f"{where}: the rain behaves like a running total: after a wet value it rises {seen.rises:,} times, stands "
        f"still {seen.stands:,} times and falls {seen.falls:,} times. Give --rain-values total to read its increases, "
        "or --rain-values amounts if each value is the rain of its own step"
    )


def _from_daily_totals(seconds: np.ndarray, mm: np.ndarray, step_s: int, day_s: np.ndarray) -> Rain:
    """Each value is the rain since 00 UTC, so the rain within a gap is known too, though not its hour."""
    continues = np.diff(day_s, prepend=-1) == 0
    amounts = np.maximum(mm - np.where(continues, np.roll(mm, 1), 0), 0)
    steps = (seconds - np.where(continues, np.roll(seconds, 1), day_s)) // step_s
    steps[0] *= steps[0] == 1  # what fell before the file begins is not its rain
    back = np.repeat(np.cumsum(steps), steps) - np.arange(steps.sum()) - 1
    notes = ["its rain is a total since 00 UTC, as in ERA5-Land, and was turned into the amount in each step"]
    if spread := int(steps[steps > 1].sum()):
        notes.append(f"the rain of {spread:,} steps is known only as a sum over a gap, and was spread evenly")
    each = np.repeat(amounts / np.maximum(steps, 1), steps)
    return Rain(np.repeat(seconds, steps) - back * step_s, each, True, tuple(notes))


def _from_any_total(seconds: np.ndarray, mm: np.ndarray, step_s: int) -> Rain:
    """A fall is a restart from zero. A gap may hide one, so the value after it only sets the level."""
    restarts = np.diff(mm, prepend=np.inf) < -np.maximum(NOISE_MM, _JITTER * mm)
    follows = np.diff(seconds, prepend=seconds[0] - 2 * step_s) <= 1.5 * step_s
    lift = np.cumsum(restarts | ~follows) * (mm.max() + 1)  # so that one running maximum serves every stretch
    amounts = np.where(restarts, mm, np.diff(np.maximum.accumulate(mm + lift), prepend=0).round(6))
    note = "its rain was read as the increases of a running total; rain in the step of a restart may be missed"
    return Rain(seconds[follows], amounts[follows], True, (note,))
