"""The grids of time and wind speed that sites, turbines and the simulation share."""

STEP_SECONDS = 600
STEPS_PER_HOUR = 6
STEPS_PER_DAY = 144
DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
STEPS_PER_YEAR = 365 * STEPS_PER_DAY
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip

WIND_BIN_M_S = 0.5
WIND_BINS = 64  # 0 to 32 m/s; faster wind counts in the last bin, where every turbine stands still

BLADES = 3  # of a turbine
MAX_STATIONS = 16  # calculation points on a blade
DAMAGE_LEVELS = 11  # 0 %, 10 %, ... 100 % of the way from the clean polar to the eroded one
SEVERITIES = 7  # 0 is an inspection; 1 to 6 are repairs
MAX_SLOWING_LEVELS = 12  # with level 0, which never slows

ALARM_DAMAGE, HEAVY_DAMAGE = 0.5, 0.6  # findings that are hard to dismiss, and that never are; category 4 is heavy
