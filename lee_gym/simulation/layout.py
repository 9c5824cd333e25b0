"""The named records that the kernels work on."""

import numpy as np

from ..scenario import MAX_LIFE_MONTHS
from ..units import DAMAGE_LEVELS, MAX_STATIONS, SEVERITIES, STEPS_PER_DAY, WIND_BINS

MAX_STEPS = 31 * STEPS_PER_DAY
RAIN_CLASSES = 1024  # equally likely intensities, each standing for the mean of its slice of the Weibull
ALIAS_BITS = 26  # of a step's 32 random bits, 6 pick a column of the alias table and the rest decide within it

NO_MISSION, NO_WEATHER, NO_WINDOW, ABORTED, SUCCESS = range(5)
OUTCOME_NAMES = ("none", "no_weather", "no_window", "aborted", "success")


def _record(**fields: object) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# A scenario, ready for the kernels. Leading axes of 12 are calendar months from 0.
MODEL = _record(
    alias_threshold=("u4", (12, WIND_BINS * WIND_BINS)),
    alias_row=("u2", (12, WIND_BINS * WIND_BINS)),  # the other destination, times WIND_BINS
    first_wind_cdf=("f8", WIND_BINS),
    first_wet_chance="f8",
    spell_scale=("f8", (12, 2)),  # 1 / ln(chance of staying), dry and wet
    swept_rain=("f4", (12, RAIN_CLASSES)),
    rain_by_wind=("f8", (12, WIND_BINS)),
    clean_mwh=("f8", WIND_BINS),  # in one step
    lost_mwh=("f8", (MAX_STATIONS, DAMAGE_LEVELS, WIND_BINS)),
    stations="i8",
    incubation_damage="f8",
    failure_damage="f8",
    stop_damage="f8",
    price_gbp_per_mwh="f8",
    life_months="i8",
    start_month="i8",
    gate_chance=("f8", (12, SEVERITIES, 3)),
    mission_gbp=("f8", (SEVERITIES, len(OUTCOME_NAMES))),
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
)

# One 10-minute step of a recorded year.
RECORDED_STEP = _record(swept_rain="f4", wind_bin="u1")

# What no policy can change about a life: its luck, its coating and its weather.
LIFE = _record(
    key="u8",
    age_months="i8",
    wind_bin="i8",
    wet="i8",
    wind_term=("f8", WIND_BINS),
    station_term=("f8", MAX_STATIONS),
)

# One month of a life's weather.
WEATHER = _record(
    steps="i8",
    wet_steps="i8",
    dose="f8",
    clean_mwh="f8",
    counts_before_day=("u2", (32, WIND_BINS)),  # how many steps each wind bin has had so far
    dose_so_far=("f8", MAX_STEPS),  # after each wet step
    wet_step=("u2", MAX_STEPS),
    wind_bin=("u1", MAX_STEPS),
)

# What the operator believes.
ESTIMATE = _record(
    damage="f8",
    rate="f8",
    weight_months="f8",
    damage_after_repair="f8",
    months_since_repair="i8",
)

# A life's blade under one policy, with its running totals.
BLADE = _record(
    damage=("f8", MAX_STATIONS),
    largest_damage="f8",
    estimate=ESTIMATE,
    cost_aero="f8",
    cost_maintenance="f8",
    cost_downtime="f8",
    reliability_sum="f8",
    failures="i8",  # how often the largest damage has risen through the failure damage
    action_counts=("i8", 3),
)

# What happened to a blade in the last month.
EVENTS = _record(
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
)
