"""Open a source of weather by name, draw months or years from it, and count its weather windows."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...jit import borrowing, kernel
from ...units import STEPS_PER_DAY, STEPS_PER_HOUR, STEPS_PER_YEAR, WIND_BIN_M_S, WIND_BINS
from ..site import Site
from ..synthetic import NO_WAVES, synthetic_years, with_waves
from ..years import SHIFT_DAYS, Years, short_record_warning
from .markov import pack_chains, run_chains, start_chains
from .resampling import pack_blocks, replay_month, resample_month, start_blocks
from .tape import (
    CHAINS,
    DAYS,
    MONTH,
    REPLAY,
    RESAMPLED,
    SOURCE,
    STATE,
    WINDOW_LIMITS,
    Tape,
    blank_tape,
    look_for_window,
    put_on_tape,
    steps_between,
    stretch_steps,
    wet_steps,
)

_TOO_EVEN = "varies less from month to month than real weather, so bands are too narrow, and risk and cost too low"
_NO_WET_YEARS = (
    "keeps mean erosion, but knows none of the site's own storms or wet and dry years. Where those matter, bands are "
    "too narrow, and risk and cost too low; long weather windows are somewhat too rare"
)
_RAIN_APART = (
    "rain is drawn apart from wind, although it rains more in strong wind, so the blade lasts too long "
    "(by 15 to 50 % at the stations tried) and costs are too low"
)

SAMPLE_YEARS = 2000  # a month's chance then has a standard error of about one point


@dataclass(frozen=True, eq=False)
class Source:
    name: str  # as a scenario's `weather` names it
    packed: np.ndarray  # one SOURCE record
    recorded: Tape | None  # None for the chains
    warnings: tuple[str, ...] = ()

    @property
    def independent_months(self) -> bool:
        """The chains forget within a day or two. Other weather has wet and stormy seasons."""
        return self.recorded is None

    def tape(self) -> Tape:
        """The tape for one thread to draw with."""
        return blank_tape() if self.recorded is None else self.recorded


@borrowing
def start_weather(source: Any, tape: Tape, life_key: np.uint64, start_month: int, state: Any) -> None:
    """Bring a life's STATE to the first day of a calendar month, counted from 0."""
    state.wind_bin = state.wet = state.next_day = 0
    if source.kind == CHAINS:
        start_chains(source, life_key, start_month, state)
    elif source.kind == RESAMPLED:
        start_blocks(source, tape, life_key, start_month, state)


@borrowing
def draw_month(
    source: Any, tape: Tape, life_key: np.uint64, start_month: int, age_months: int, state: Any, month: Any
) -> None:
    """Fill a MONTH record with a life's next month. It holds until the next draw with this tape."""
    calendar_year, calendar_month = divmod(start_month + age_months, 12)
    month.steps = DAYS[calendar_month] * STEPS_PER_DAY
    if source.kind == CHAINS:
        run_chains(source, tape, life_key, age_months, calendar_month, state, month)
    elif source.kind == REPLAY:
        replay_month(source, life_key, calendar_year, calendar_month, month)
    else:
        resample_month(source, tape, life_key, age_months, calendar_month, state, month)
    for wind_bin in range(WIND_BINS):
        month.steps_in_bin[wind_bin] = 0
    for stretch in range(month.stretches):
        first_day, end_day = month.first_day[stretch], month.end_day[stretch]
        for wind_bin in range(WIND_BINS):
            month.steps_in_bin[wind_bin] += steps_between(tape, first_day, end_day, wind_bin)


@kernel
def _write_out(sources: np.ndarray, tape: Tape, life_key: np.uint64, months: int, series: np.ndarray) -> None:
    states, scratch, written = np.zeros(1, STATE), np.empty(1, MONTH), 0
    start_weather(sources[0], tape, life_key, 0, states[0])
    for age in range(months):
        month = scratch[0]
        draw_month(sources[0], tape, life_key, 0, age, states[0], month)
        for stretch in range(month.stretches):
            first = month.first_day[stretch] * STEPS_PER_DAY
            for step in range(stretch_steps(month, stretch)):
                series[0, written + step] = (tape.wind_bin[first + step] + 0.5) * WIND_BIN_M_S
                if len(tape.wave_cm):
                    series[2, written + step] = tape.wave_cm[first + step] / 100
            for at in wet_steps(tape, month, stretch):
                series[1, written + tape.wet[at].step - first] = tape.wet[at].mm_per_h
            written += stretch_steps(month, stretch)


def draw_years(source: Source, years: int, life_key: int) -> Years:
    """The weather that the life with this key meets from 1 January on. Wind is at the centres of its bins."""
    tape, series = source.tape(), np.zeros((3, years * STEPS_PER_YEAR), np.float32)
    _write_out(source.packed, tape, np.uint64(life_key), 12 * years, series)
    wind_m_s, rain_mm_per_h, wave_m = series.reshape(3, years, STEPS_PER_YEAR)
    return Years.complete(wind_m_s, rain_mm_per_h, wave_m if len(tape.wave_cm) else None)


def open_source(
    site: Site, name: str, swept_rain_s: Callable[[np.ndarray], np.ndarray] = np.asarray, waves: bool = False
) -> Source:
    """The source that a scenario's ``weather`` names, at the site's height.

    ``swept_rain_s`` turns intensity in mm/h into swept rain. With ``waves`` the source has waves, or is refused.
    """
    if waves and site.waves is None:
        raise InputError(NO_WAVES)
    warnings = []
    if name == "resampled" and site.records is None:
        name = "synthetic" if site.slow_wind else "chains" if site.rain_by_wind is None else "wind-dependent-rain"
        errs = _NO_WET_YEARS if name == "synthetic" else _TOO_EVEN
        warnings.append(
            f"the site holds no records to resample, so the weather is `{name}`. It {errs}. "
            "To mend that, run `lee site fit` on simultaneous wind and rain, and let it keep the records"
        )
    if site.rain_by_wind is None and (name == "synthetic" or warnings):
        warnings.append(f"the site had no simultaneous wind and rain: {_RAIN_APART}")

    packed = np.zeros(1, SOURCE)
    if name in ("chains", "wind-dependent-rain"):
        if waves:
            raise InputError(f"weather: {name} has no waves; use `weather: synthetic` or `weather: resampled`")
        if name != "chains" and site.rain_by_wind is None:
            raise InputError("weather: wind-dependent-rain needs simultaneous wind and rain; the site had none")
        pack_chains(packed[0], site, swept_rain_s, tied=name != "chains")
        return Source(name, packed, None, tuple(warnings))

    if name == "synthetic":
        years = synthetic_years(site, waves)
    else:
        if site.records is None or (name == "replay" and not site.records.whole.any()):
            raise InputError(
                "weather: replay needs a site that holds a whole calendar year of wind and rain "
                "(`lee site fit --keep-records`); this one does not"
            )
        years = site.records.whole_years() if name == "replay" else site.records
        warnings += short_record_warning(years)
        years = with_waves(site, years) if waves else years.without_waves()
    tape = put_on_tape(years, swept_rain_s)
    if name == "replay":
        packed["kind"], packed["years"] = REPLAY, len(years)
    else:
        # Synthetic years are many, so they need not borrow from their neighbours in the calendar.
        pack_blocks(packed[0], tape, SHIFT_DAYS if name == "resampled" else 0)
    return Source(name, packed, tape, tuple(warnings))


def window_limits(hours: float, max_wind_m_s: float, max_wave_m: float) -> np.ndarray:
    """A WINDOW_LIMITS record. The wind limit is rounded to the nearest edge of a wind bin."""
    bins = min(math.floor(max_wind_m_s / WIND_BIN_M_S + 0.5), WIND_BINS)
    return np.array((math.ceil(hours * STEPS_PER_HOUR - 1e-9), bins, round(100 * max_wave_m)), WINDOW_LIMITS)


@kernel
def _count(sources: np.ndarray, tape: Tape, windows: np.ndarray, counts: np.ndarray) -> None:
    states, scratch, key = np.zeros(1, STATE), np.empty(1, MONTH), np.uint64(0)
    start_weather(sources[0], tape, key, 0, states[0])
    for age in range(12 * SAMPLE_YEARS):
        draw_month(sources[0], tape, key, 0, age, states[0], scratch[0])
        for job in range(len(windows)):
            counts[age % 12, job, look_for_window(tape, scratch[0], windows[job])] += 1


def window_shares(source: Source, windows: np.ndarray) -> np.ndarray:
    """(12 months, windows, 3): the share of months that are never calm, calm too briefly, and have the window."""
    counts = np.zeros((12, len(windows), 3))
    _count(source.packed, source.tape(), windows, counts)
    return counts / SAMPLE_YEARS
