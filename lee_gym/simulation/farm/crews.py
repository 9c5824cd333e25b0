"""A month of drone crews and repair teams: who is hired, which jobs the weather and the budget allow, what is found."""

import numpy as np

from ...jit import borrowing, inner
from ...logistics.work import plan_day, vessels_for
from ...random_bits import MEASUREMENT, stream, uniform
from ...units import BLADES
from .books import book, condemn, renew, true_category
from .records import (
    CATEGORIES,
    CREW_HIRE,
    DRONES,
    INSPECTION,
    JOB,
    LOOK,
    MATERIALS,
    MOBILISATION,
    NOBODY,
    VESSEL_HIRE,
    WORK,
    FarmMonth,
    Windows,
)


@inner
def send_crews(month: FarmMonth, windows: Windows, kind: int, queue: np.ndarray, wanted: int) -> None:
    """Hire up to ``wanted`` crews from the month's first day, and let each go when no turbine is left for it.

    ``queue`` has blades in order of priority; for drones, each turbine's first. What is not reached lapses.
    """
    farm, life, crews, turbines = month.farm, month.life, month.farm.crews[kind], queue // BLADES
    jobs, hours_left = np.full(len(queue), INSPECTION), np.empty(len(queue))
    open_jobs, busy_h = np.zeros(len(month.turbines), np.int64), np.zeros(len(month.turbines))
    for place in range(len(queue)):
        blade, done_h = month.blades[queue[place]], 0.0
        if kind != DRONES:
            category = true_category(month.model, blade)
            jobs[place] = category if category < farm.lift_severity else LOOK
            done_h = blade.hours_done * (jobs[place] != LOOK)
        hours_left[place] = max(farm.job_hours[jobs[place]] - done_h, 1e-6)
        open_jobs[turbines[place]] += 1
    open_turbines, first = int(np.count_nonzero(open_jobs)), 0
    visited = np.zeros(len(queue), np.bool_)
    hired = _mobilise(month, kind, min(wanted, crews.count, open_turbines))

    for day in range(len(month.days)):
        hired = min(hired, open_turbines)
        while hired and _day_cost(month, kind, hired) > life.budget_left:
            hired -= 1
        if not hired:
            break
        day_h = life.start_h + 24 * day
        for crew in range(hired):
            book(month, CREW_HIRE, kind, NOBODY, NOBODY, crew, day_h, day_h + 24, crews.day_rate)
            if crew % farm.crews_a_vessel == 0:
                book(month, VESSEL_HIRE, kind, NOBODY, NOBODY, crew, day_h, day_h + 24, farm.vessel_day_rate)
        while hours_left[first] == 0:
            first += 1
        workable_h = windows.workable_h[kind, month.days[day]]
        arrive_h = day_h + windows.sail_h[kind, month.days[day]] + farm.transit_h
        stints = plan_day(
            workable_h, farm.full_day_h, crews.move_h, hired, hours_left[first:], turbines[first:], busy_h
        )
        for waiting, crew, after_h, hours in stints:
            place, start_h = first + waiting, arrive_h + after_h
            if visited[place] or _begin(month, kind, jobs[place], queue[place], crew, start_h):
                visited[place] = True
                _work(month, kind, jobs[place], queue[place], crew, start_h, hours, hours_left[place] == 0)
            else:
                hours_left[place] = 0.0
            if hours_left[place] == 0:
                open_jobs[turbines[place]] -= 1
                open_turbines -= open_jobs[turbines[place]] == 0
    life.hired[kind] = hired


@borrowing
def _day_cost(month: FarmMonth, kind: int, crews: int) -> float:
    farm = month.farm
    return crews * farm.crews[kind].day_rate + vessels_for(crews, farm.crews_a_vessel) * farm.vessel_day_rate


@borrowing
def _mobilise(month: FarmMonth, kind: int, wanted: int) -> int:
    """Crews that stay on cost no mobilisation. None comes unless the budget also covers its first day."""
    life, price = month.life, month.farm.crews[kind].mobilisation
    hired = min(wanted, life.hired[kind])
    while hired < wanted and price + _day_cost(month, kind, hired + 1) <= life.budget_left:
        book(month, MOBILISATION, kind, NOBODY, NOBODY, hired, life.start_h, life.start_h, price)
        life.mobilisations[kind] += 1
        hired += 1
    return hired


@borrowing
def _begin(month: FarmMonth, kind: int, job: int, number: int, crew: int, hour: float) -> bool:
    """A crew's first visit of the month. It works only if the budget covers the job's materials."""
    blade, seen = month.blades[number], month.seen[number]
    due = month.farm.job_cost[job]
    if kind != DRONES:
        due = max(due - blade.materials_paid, 0.0)
        if month.model.repair_measures_damage:
            seen.found = seen.category = true_category(month.model, blade)
            seen.seen_age = month.age
    if due > month.life.budget_left:
        return False
    if due:
        book(month, JOB, DRONES if kind == DRONES else MATERIALS, job, number, crew, hour, hour, due)
    if kind != DRONES:
        blade.materials_paid += due
    return True


@borrowing
def _work(
    month: FarmMonth, kind: int, job: int, number: int, crew: int, start_h: float, hours: float, ends: bool
) -> None:
    month.turbines[number // BLADES].job_hours += hours
    book(month, WORK, kind, job, number, crew, start_h, start_h + hours, 0.0)
    month.life.jobs[job] += ends
    if kind == DRONES:
        for sister in range(number, number + BLADES * ends):
            _rate(month, sister)
    elif not ends:
        month.blades[number].hours_done += hours
        month.seen[number].begun = True
    elif job == LOOK:
        condemn(month, number, start_h + hours)
    else:
        renew(month, number, True)


@borrowing
def _rate(month: FarmMonth, number: int) -> None:
    """A rater misses by one category, but never beyond the scale."""
    blade, seen, missed = month.blades[number], month.seen[number], month.farm.miss_chances
    luck = uniform(stream(blade.key, MEASUREMENT, month.age), 0)
    seen.rated = min(
        max(true_category(month.model, blade) - (luck < missed[0]) + (luck > 1 - missed[1]), 1), CATEGORIES
    )
    if not seen.condemned:
        seen.category, seen.seen_age = seen.rated, month.age
