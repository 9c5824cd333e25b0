"""Rain whose values are not simply each row's amount: running totals, overlapping sums, and sums of an open period.

Amounts fall about as often as they rise. A total only rises or stands still, until it starts again.
"""

from pathlib import PurePath

import numpy as np

from ...errors import InputError
from ...files.tables import plain_name
from .formats import Format
from .headings import Column
from .options import ReadOptions

NOISE_MM = 0.005  # models store dry hours as tiny numbers of either sign
_JITTER = 0.01  # of its reading: a weighing gauge wavers, and its bucket dries
_DAY_S = 86_400
_STANDARD_SCORE = 2.6  # seven rises and no fall reach it
_HELD_STEPS = 10
# Seconds; mm; whether it was a total, so that each amount fell in the step before its time; and notes.
Rain = tuple[np.ndarray, np.ndarray, bool, list[str]]


def _behaviour(seconds: np.ndarray, mm: np.ndarray, step_s: int, is_said_total: bool) -> tuple[str, int, int, int]:
    """Whether the values are a "total", "amounts" or "doubtful"; and how often a wet one rises, stands and falls."""
    before, after = mm[:-1], mm[1:]
    wet, margin = before > NOISE_MM, np.maximum(NOISE_MM, _JITTER * np.minimum(before, after))
    is_fall = wet & (after < before - margin)
    rises, falls = int((wet & (after > before + margin)).sum()), int(is_fall.sum())
    stands, eases = int(wet.sum()) - rises - falls, int((is_fall & (after > NOISE_MM)).sum())  # eases: but stays wet
    has_levels = mm.max() > mm[mm > NOISE_MM].min(initial=np.inf) + NOISE_MM  # one value may well be steady rain
    # A restart lies between a fall's two times, or an hour off where summer time moves it.
    starts_s, lengths_s = seconds[:-1][is_fall], np.diff(seconds)[is_fall] + (3600 if step_s <= 3600 else 0)
    explained = max(int(((moment - starts_s) % _DAY_S < lengths_s).sum()) for moment in range(0, _DAY_S, 900))
    by_the_clock, held = explained >= 0.9 * falls and (step_s < _DAY_S or not falls), rises + stands

    is_lopsided = rises > 2 * eases and rises - eases >= _STANDARD_SCORE * (rises + eases) ** 0.5
    is_total = is_lopsided or (by_the_clock and has_levels and held >= max(_HELD_STEPS, falls / 2))
    may_be_total = by_the_clock or rises > 2 * eases or held > 5 * falls
    is_doubtful = by_the_clock and held > 2 and (has_levels or stands >= _HELD_STEPS or falls > 0) and eases <= 1
    is_total = is_total or (may_be_total and is_said_total)
    return "total" if is_total else "doubtful" if is_doubtful else "amounts", rises, stands, falls


def _rolling_steps(mm: np.ndarray) -> int:
    """A rolling sum holds even the briefest shower, unchanged, for its whole period. That period in steps, or 0."""
    spells = np.flatnonzero(np.diff(np.r_[0, mm > NOISE_MM, 0])).reshape(-1, 2)[1:-1]  # the outer may be cut
    briefest = min((mm[start:end] for start, end in spells), key=len, default=mm[:0])
    return len(briefest) if len(spells) >= 4 and len(briefest) > 1 and np.ptp(briefest) < NOISE_MM else 0


def whole_periods(seconds: np.ndarray, mm: np.ndarray, step_s: int, asked_s: int) -> tuple[np.ndarray, int]:
    """The rows that end a period, and its length, where other rows report a part of the same rain in between.

    An airport's special reports do so within the hour. Unasked, they are known by never exceeding the routine report.
    """
    is_irregular = (np.diff(seconds) < step_s).any() or np.mean(np.diff(seconds) != step_s) > 0.1
    for period_s in [asked_s] if asked_s else sorted({step_s, max(step_s, 3600)}) * bool(is_irregular):
        phases, counts = np.unique(seconds % period_s, return_counts=True)
        is_whole = seconds % period_s == phases[counts.argmax()]
        ends = np.flatnonzero(is_whole)
        following = mm[ends[np.searchsorted(ends, np.arange(len(mm))).clip(max=len(ends) - 1)]]
        is_within = (mm <= following)[~is_whole & (mm > 0)]
        is_routine = len(ends) >= 0.8 * len(np.unique((seconds - seconds[ends[0]] - 1) // period_s))
        if is_routine and (asked_s or (len(is_within) > 2 and is_within.mean() >= 0.95)):
            return is_whole, period_s
    return np.ones(len(mm), bool), step_s


def as_amounts(
    file: str, column: Column, seconds: np.ndarray, mm: np.ndarray, step_s: int, form: Format, options: ReadOptions
) -> Rain:
    """The rain in each step, from values at rising times. A total is converted where its rule is known, or refused."""
    where, hours, span_h = f"{file}, column {column.heading}", step_s / 3600, (column.span_s or 0) / 3600
    is_asked, spans_rows = options.rain_values == "total", span_h > 1.2 * hours  # as "Daily rain" over hourly rows
    is_land = form.totals_restart_daily and "era5land" in plain_name(PurePath(file).name)
    is_held = ((mm[:-1] > NOISE_MM) & (np.diff(mm) >= -np.maximum(NOISE_MM, _JITTER * mm[1:]))).any()
    is_said_total = is_asked or bool(is_held and (column.says_total or spans_rows or is_land))
    kind, rises, stands, falls = _behaviour(seconds, mm, step_s, is_said_total)
    kind = "amounts" if options.rain_values == "amounts" else kind
    if kind == "total" or (kind == "doubtful" and form.totals_restart_daily and rises > 3):  # ERA5 comes in both kinds
        day_s = (seconds - 1) // _DAY_S * _DAY_S
        falls_within_days = ((np.diff(mm) < -NOISE_MM) & (np.diff(day_s) == 0)).any()
        is_on_the_clock = not (seconds % step_s).any() and _DAY_S % step_s == 0
        if kind == "total" and form.totals_restart_daily and is_on_the_clock and not falls_within_days:
            return _from_daily_totals(seconds, mm, step_s, day_s)
        if is_asked:
            return _from_any_total(seconds, mm, step_s)
        rolling = f", or --rain-hours {span_h:g} if it is that of the last {span_h:g} h" * spans_rows
        raise InputError(
            f"{where}: the rain behaves like a running total: after a wet value it rises {rises:,} times, stands "
            f"still {stands:,} times and falls {falls:,} times. Give --rain-values total to read its increases, "
            f"or --rain-values amounts if each value is the rain of its own step{rolling}"
        )
    notes = []
    if is_asked:
        notes.append("its rain falls too often for a running total, so --rain-values total was not applied")
    elif kind == "doubtful":
        notes.append("its rain is read as the amount in each step, but may be a running total; see --rain-values")
    elif not (options.rain_values or options.rain_hours) and (held_h := _rolling_steps(mm) * hours):
        notes.append(
            f"no rain lasts under {held_h:g} h, as in a rolling sum; if it is one, give --rain-hours {held_h:g}"
        )
    if spans_rows and options.rain_values != "amounts" and mm.any():
        raise InputError(
            f"{where}: each value covers {span_h:g} h, but the rows are {hours:.3g} h apart, so the same rain would "
            f"count several times. Give --rain-hours {span_h:g} to read one row in each period, or see --rain-values"
        )
    if form.totals_restart_daily and hours > 1 and "/" not in str(column.unit) and not options.rain_hours and mm.any():
        advice = f"Give --rain-hours 1 if these are some rows of hourly ERA5, or --rain-hours {hours:g} for sums, as in"
        if hours == 3:
            raise InputError(f"{where}: the rows are 3 h apart. {advice} ERA5's ensemble")
        notes.append(f"its rain is read as one hour's in every {hours:g}. {advice} ERA5-Land at 00 UTC")
    return seconds, mm, False, notes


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
    return np.repeat(seconds, steps) - back * step_s, each, True, notes


def _from_any_total(seconds: np.ndarray, mm: np.ndarray, step_s: int) -> Rain:
    """A fall is a restart from zero. A gap may hide one, so the value after it only sets the level."""
    restarts = np.diff(mm, prepend=np.inf) < -np.maximum(NOISE_MM, _JITTER * mm)
    follows = np.diff(seconds, prepend=seconds[0] - 2 * step_s) <= 1.5 * step_s
    lift = np.cumsum(restarts | ~follows) * (mm.max() + 1)  # so that one running maximum serves every stretch
    amounts = np.where(restarts, mm, np.diff(np.maximum.accumulate(mm + lift), prepend=0).round(6))
    note = "its rain was read as the increases of a running total; rain in the step of a restart may be missed"
    return seconds[follows], amounts[follows], True, [note]
