"""The rules by which crews and lift vessels get through their jobs, in Python and in kernels, and their log."""

import math
from typing import Any, NamedTuple

from numba.extending import register_jitable

from .vessels import STEP_HOURS

WORTH_A_TRIP_HOURS = 6  # a crew sails for less work than this only to finish a job


@register_jitable
def is_short_day(workable_h: Any, full_day_h: float) -> Any:
    return workable_h < min(WORTH_A_TRIP_HOURS, full_day_h)


@register_jitable
def plan_day(
    workable_h: float, full_day_h: float, move_h: float, crews: int, hours_left: Any, turbines: Any, busy_h: Any
) -> list[tuple[int, int, float, float]]:
    """Share out a day's work: the crew that is free first takes the first job whose turbine has no crew on it.

    Args:
        move_h: from one job to the next. If it is infinite, a crew does one job a day.
        hours_left: of each job, in order of priority. The day's work is taken off it.
        turbines: of each job.
        busy_h: scratch space by turbine, which is all zeros before and after.

    Returns:
        Stints of work: the job, the crew, the hours since the crews arrived, and the hours worked.
    """
    stints = [(0, 0, 0.0, 0.0) for _ in range(0)]  # numba needs to see the type
    free_h, short, job, crew, set_down = [0.0] * crews, is_short_day(workable_h, full_day_h), 0, 0, 0
    while crews and workable_h > 0:
        if set_down < crews:
            crew, set_down = set_down, set_down + 1
        else:
            crew, job = free_h.index(min(free_h)), 0
        start_h = free_h[crew]
        if start_h >= workable_h:
            break
        room_h = workable_h - start_h if short else math.inf
        while job < len(hours_left) and not (0 < hours_left[job] <= room_h and busy_h[turbines[job]] <= start_h):
            job += 1
        if job == len(hours_left):
            free_h[crew] = math.inf
            continue
        hours = min(hours_left[job], workable_h - start_h)
        hours_left[job] -= hours
        free_h[crew] = start_h + hours + move_h
        busy_h[turbines[job]] = math.inf if hours_left[job] else free_h[crew]
        stints.append((job, crew, start_h, hours))
    for stint in stints:
        busy_h[turbines[stint[0]]] = 0.0
    return stints


@register_jitable
def vessels_for(crews: Any, crews_a_vessel: int) -> Any:
    return -(-crews // crews_a_vessel)


@register_jitable
def lift_spells(calm: Any, start_h: float, hours: float) -> list[tuple[float, float]]:
    """Calm stretches, each within one step, in which a lift vessel works ``hours``, or as many as ``calm`` holds."""
    spells = [(0.0, 0.0) for _ in range(0)]
    for step in range(int(start_h / STEP_HOURS), len(calm)):
        if hours <= 1e-9:
            break
        if calm[step]:
            begin = max(start_h, float(step * STEP_HOURS))
            end = min(begin + hours, float((step + 1) * STEP_HOURS))
            hours -= end - begin
            spells.append((begin, end))
    return spells


@register_jitable
def days_to_pay(paid_until_h: float, needed_until_h: float) -> int:
    """A charter is paid in whole days, bad weather included."""
    return max(0, math.ceil((needed_until_h - paid_until_h) / 24))


class Event(NamedTuple):
    """One line of the log. Hours count from the start of the life, and turbines, blades and crews from 0.

    ============  ==================================================================================
    mobilisation  a crew or a lift vessel on its way
    hire          whole days of a crew or a vessel
    trip          a vessel and a crew sailing or working
    work          a turbine stopped for a job
    job           an activity, at its own cost
    outage        a turbine stopped by a failed blade
    energy        a month's lost energy
    ============  ==================================================================================
    """

    kind: str
    activity: str
    turbine: int | None
    start_h: float
    end_h: float
    cost: float = 0.0
    vessel: str = ""
    technicians: tuple[int, ...] = ()
