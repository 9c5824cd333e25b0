"""A month of the jack-up. A condemned blade starts a charter, which serves every blade that is condemned meanwhile."""

import numpy as np

from ...actions import REPAIR
from ...jit import borrowing, inner
from ...logistics.work import days_to_pay, lift_spells
from ...units import BLADES
from ..mission import severity
from .books import book, renew
from .records import JACK_UP, JOB, MOBILISATION, NOBODY, VESSEL_HIRE, WORK, FarmMonth, Windows


@borrowing
def _longest_waiting(month: FarmMonth) -> int:
    oldest = NOBODY
    for number in range(len(month.seen)):
        if month.seen[number].condemned and (
            oldest == NOBODY or month.blades[number].condemned_h < month.blades[oldest].condemned_h
        ):
            oldest = number
    return oldest


@borrowing
def _hire(month: FarmMonth, days: int) -> None:
    life, start_h = month.life, month.life.lift_paid_until_h
    life.lift_paid_until_h += 24 * days
    if days:
        cost = days * month.farm.lift_day_rate
        book(month, VESSEL_HIRE, JACK_UP, NOBODY, NOBODY, NOBODY, start_h, life.lift_paid_until_h, cost)


@inner
def send_jack_up(month: FarmMonth, windows: Windows) -> None:
    """Replace blades in the order in which they were condemned. A stopped turbine stands until its last one is done."""
    farm, life, month_h = month.farm, month.life, 24.0 * len(month.days)
    while True:
        number = _longest_waiting(month)
        if number == NOBODY:
            return
        blade, turbine = month.blades[number], month.turbines[number // BLADES]
        if blade.condemned_h > life.lift_paid_until_h:
            if blade.condemned_h >= farm.last_charter_h:
                return
            life.lift_paid_until_h = life.lift_free_h = max(life.start_h, blade.condemned_h + farm.lift_lead_h)
            ordered_h, arrives_h = blade.condemned_h, life.lift_free_h
            book(month, MOBILISATION, JACK_UP, NOBODY, NOBODY, NOBODY, ordered_h, arrives_h, farm.lift_mobilisation)
            life.mobilisations[2] += 1
            _hire(month, farm.lift_charter_days)
        from_h = max(life.lift_free_h, blade.condemned_h, life.start_h) - life.start_h
        if from_h >= month_h:
            return

        job = max(severity(month.model, REPAIR, blade.largest_damage), farm.lift_severity)
        voyage_h = farm.job_hours[job] + farm.lift_passage_h
        calm, end_h = np.ascontiguousarray(windows.lift_calm[month.days]).ravel(), from_h
        for start_h, end_h in lift_spells(calm, from_h, voyage_h - blade.hours_done):
            blade.hours_done += end_h - start_h
            book(month, WORK, JACK_UP, job, number, NOBODY, life.start_h + start_h, life.start_h + end_h, 0.0)
        done = blade.hours_done > voyage_h - 1e-6
        life.lift_free_h = life.start_h + (end_h if done else month_h)
        _hire(month, days_to_pay(life.lift_paid_until_h, life.lift_free_h))
        if not done:
            return
        price = farm.job_cost[job]
        book(month, JOB, JACK_UP, job, number, NOBODY, life.lift_free_h, life.lift_free_h, price)
        life.jobs[job] += 1
        if month.seen[number].stopped:
            turbine.stopped_hours = end_h
        else:
            turbine.job_hours += farm.job_hours[job]
        renew(month, number, False)
