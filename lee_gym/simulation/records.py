"""The named records that the kernels work on."""

from typing import Any

import numpy as np

from ..blade.power_tables import SPEED_LIMITS
from ..jit import inner
from ..scenario import MAX_LIFE_MONTHS, Scenario
from ..units import DAMAGE_LEVELS, MAX_SLOWING_LEVELS, MAX_STATIONS, SEVERITIES, STEPS_PER_DAY, WIND_BINS
from ..weather.sources.tape import MONTH, STATE, WINDOW_LIMITS, record

NO_MISSION, NO_WEATHER, NO_WINDOW, ABORTED, SUCCESS = range(5)
OUTCOME_NAMES = ("none", "no_weather", "no_window", "aborted", "success")


COST_PARTS = ("aero", "maintenance", "downtime", "slowing")

# Where the classes of reported rain begin, from class 1. Class 0 is no report.
RAIN_EDGES_MM_PER_H = np.array(
    [0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50]
)
RAIN_CLASSES = len(RAIN_EDGES_MM_PER_H) + 1
ROTOR_STATES = SPEED_LIMITS + 2  # free, under each limit, and stopped
_MAX_STEPS = 31 * STEPS_PER_DAY

SENSOR = record(missed_share="f8", delay_steps="i8")

# A month's rain as the controller meets it. sensing.py explains cells.
SENSED = record(
    wet_steps="i8",
    reports="i8",
    wet_cell=("u2", _MAX_STEPS),  # what the sensor shows in each wet step
    speed_cell=("u2", _MAX_STEPS),  # and how the rotor then runs
    report_cell=("u2", _MAX_STEPS),  # each step in which it shows rain, be there any or not
    report_step=("u2", _MAX_STEPS),
    class_by_step=("u1", _MAX_STEPS),
)

# A scenario's turbine, prices and rules, ready for the kernels. Leading axes of 12 are calendar months from 0.
MODEL = record(
    clean_mwh=("f8", WIND_BINS),  # in one step
    lost_mwh=("f8", (MAX_STATIONS, DAMAGE_LEVELS, WIND_BINS)),
    slowing_levels="i8",
    sensor=SENSOR,
    speed_cell=("u2", (MAX_SLOWING_LEVELS, RAIN_CLASSES * WIND_BINS)),  # by level and by what the sensor shows
    slowing_mwh=("f8", ROTOR_STATES * WIND_BINS),  # given up in one step
    erosion_kept=("f8", MAX_SLOWING_LEVELS),  # over a year, at the outermost station
    stations="i8",
    incubation_damage="f8",
    failure_damage="f8",
    stop_damage="f8",
    price_per_mwh="f8",
    present_value=("f8", MAX_LIFE_MONTHS),  # by age: what money spent in that month is worth at the life's start
    output_share=("f8", MAX_LIFE_MONTHS),  # by age: what ageing has left of a new turbine's output
    life_months="i8",
    start_month="i8",
    gate_chance=("f8", (12, SEVERITIES, 3)),
    needs_window="?",  # missions look at the month's own weather, and `gate_chance` is only how often they pass
    window=(WINDOW_LIMITS, SEVERITIES),
    mission_cost=("f8", (SEVERITIES, len(OUTCOME_NAMES))),
    mission_hours=("f8", SEVERITIES),
    severity_from_damage=("f8", 4),
    forced_inspection=("u1", MAX_LIFE_MONTHS),
    stop_forces_repair="?",
    repair_measures_damage="?",
    measurement_sd="f8",
    repair_damage_mean="f8",
    repair_damage_sd="f8",
    initial_rate="f8",
    initial_weight_months="f8",
    counts_stopped_months="?",
)

# One run of weather, which no policy can change.
LIFE = record(key="u8", age_months="i8", weather=STATE)

# What the blades of one life share while a month is worked out.
SCRATCH = record(
    month=MONTH,
    sensed=SENSED,
    clean_mwh="f8",
    doses=("f8", MAX_STATIONS),
    dosed_level="i8",  # the level of slowing that `doses` hold for; -1 for none
)

# What the operator believes.
ESTIMATE = record(
    damage="f8",
    rate="f8",
    weight_months="f8",
    damage_after_repair="f8",
    months_since_repair="i8",
    exposed_months="f8",  # the same, with a slowed month counting for the erosion that it kept
)

# A life's blade under one policy, with its running totals. Costs are present values.
BLADE = record(
    damage=("f8", MAX_STATIONS),
    largest_damage="f8",
    estimate=ESTIMATE,
    cost_aero="f8",
    cost_maintenance="f8",
    cost_downtime="f8",
    reliability_sum="f8",
    failures="i8",  # how often the largest damage has risen through the failure damage
    action_counts=("i8", 3),
    cost_slowing="f8",
    slowed_months="i8",
)

# What happened to a blade in the last month.
EVENTS = record(
    cost_aero="f8",
    cost_maintenance="f8",
    cost_downtime="f8",
    executed_action="i8",
    mission_outcome="i8",
    measurement="f8",  # NaN if there was none
    true_damage="f8",
    stopped="?",
    newly_failed="?",
    clean_mwh="f8",
    lost_mwh="f8",
    cost_slowing="f8",
    slowing_level="i8",
)


def cost_parts(scenario: Scenario) -> tuple[str, ...]:
    """The parts that a result shows. Slowing is one only where the scenario allows it."""
    return COST_PARTS if scenario.slowing else COST_PARTS[:-1]


def total_cost(records: np.ndarray) -> np.ndarray:
    """The reported cost of EVENTS, BLADE or any records with the parts. It leaves out the failure penalty."""
    return records["cost_aero"] + records["cost_maintenance"] + records["cost_downtime"] + records["cost_slowing"]


@inner
def calendar_month(model: Any, age_months: int) -> int:
    """0 for January."""
    return (model.start_month + age_months) % 12
