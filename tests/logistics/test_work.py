import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lee_gym.logistics.vessels import CrewVessel, calm_steps, shift_windows
from lee_gym.logistics.work import days_to_pay, lift_spells, plan_day


def day(hours_left, turbines, crews, workable_h=10.0, move_h=1.0):
    return plan_day(workable_h, 10.0, move_h, crews, hours_left, turbines, [0.0] * 10)


def test_the_crew_that_is_free_first_takes_the_first_job_on_a_free_turbine():
    assert day([3.0, 20.0, 5.0, 2.0], [0, 0, 1, 2], 2) == [(0, 0, 0, 3), (2, 1, 0, 5), (1, 0, 4, 6), (3, 1, 6, 2)]
    assert day([3.0, 20.0], [0, 1], 1, move_h=math.inf) == [(0, 0, 0, 3)]


def test_on_a_short_day_a_crew_sails_only_to_finish_a_job():
    assert day([20.0, 4.0, 1.0], [0, 1, 2], 1, workable_h=4.0) == [(1, 0, 0, 4)]


@given(st.lists(st.tuples(st.floats(0, 30), st.integers(0, 4)), max_size=12), st.integers(0, 6), st.floats(0, 10))
def test_no_day_holds_more_than_its_hours(jobs, crews, workable_h):
    before, turbines = [hours for hours, _ in jobs], [turbine for _, turbine in jobs]
    after = before[:]
    stints = day(after, turbines, crews, workable_h)
    assert sum(before) - sum(after) == pytest.approx(sum(stint[3] for stint in stints), abs=1e-9)
    for place, (job, crew, start_h, hours) in enumerate(stints):
        assert crew < crews and start_h + hours <= workable_h + 1e-9
        for other, their_crew, their_start_h, their_hours in stints[:place]:
            assert their_start_h + their_hours <= start_h or (their_crew != crew and turbines[other] != turbines[job])


def test_a_shift_uses_its_longest_calm_spell():
    vessel = CrewVessel(wave_limit_m=1.5, wind_limit_m_s=None, speed_knots=20)
    waves = np.array([1, 1, 1, 2, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 1, 1.0])  # two days, in steps of three hours
    shifts = shift_windows(calm_steps(vessel, 30 + 0 * waves, waves), vessel, 37.04)
    assert shifts.sail_h[0] == 12 and shifts.workable_h == pytest.approx([4, 0])


def test_a_lift_works_in_calm_steps_and_is_paid_by_whole_days():
    assert lift_spells([True, False, True, True], 1.0, 6.0) == [(1, 3), (6, 9), (9, 10)]
    assert [days_to_pay(24, until_h) for until_h in (10, 24, 25, 72)] == [0, 0, 1, 2]
