# Sixty IEA 15 MW turbines beside FINO1, with shared crews and vessels. docs/farm.md explains the fields.
# Every figure has its source, or "ours". All were fixed before any policy ran on them.
#   atlas     Hannesdóttir, Kral, Reuder and Hasager 2024, doi:10.1016/j.rineng.2024.102010
#   COREWIND  that library of WOMBAT (github.com/WISDEM/WOMBAT), which states no currency; we take euros
#   IEA 26    WOMBAT's library of IEA Wind Task 26, likewise
#   papers    Contreras & Kolios 2024. What this file leaves out is as in cs1: a life of 25 years, the damage at which
#             incubation ends and a blade fails, the categories' bands, and no discounting or ageing
format_version: 2
extends: cs1

site: fino1
weather: synthetic
turbine: iea15mw
impact_speed: relative # atlas
exposure_factor: 1
coating:
  c1: 2.85e22 # atlas
  c2: 10.5 # atlas
  endpoint: incubation # atlas
  c1_distribution: lognormal # ours
  c1_cv: 0.4 # ours: the farm as a whole erodes from half to twice as fast as the curve says, in nine cases of ten
  c2_cv: 0 # ours

currency: EUR
exchange_rate_per_gbp: 1.15 # ours. It converts these prices for a farm in another currency, and nothing here
energy_price_per_mwh: 60 # ours
failure_penalty: 534000 # ours: a new blade's price. It steers the planners, and is left out of reported costs

jobs:
  inspection: {severities: [0], crew: drones, hours: 1, cost: 200} # ours
  minor_repair: {severities: [1, 2, 3], crew: team, hours: 18, cost: 6000} # COREWIND
  major_repair: {severities: [4], crew: team, hours: 42, cost: 51732} # COREWIND
  # The cost is COREWIND's. Its 864 hours are for a floating turbine and fit no charter, so these are the papers'.
  replacement: {severities: [5, 6], crew: jack_up, hours: 72, cost: 534000}

farm:
  turbines: 60 # ours
  turbine_spread: 0.25 # ours
  blade_spread: 0.12 # ours
  miss_chance: 0.3 # ours: raters usually split between two neighbouring categories
  distance_km: 45 # ours: FINO1 lies about that far from Borkum
  season: [4, 9] # ours: April to September
  no_charter_in_last_months: 12 # ours
  vessel:
    day_rate: 3500 # IEA 26 and COREWIND
    wave_limit_m: 2 # IEA 26 and COREWIND
    wind_limit_m_s: 16 # IEA 26
    speed_knots: 20 # COREWIND
    crews: 3 # ours
  teams:
    count: 4 # ours
    mobilisation: 25000 # ours
    day_rate: 2400 # ours: three rope technicians. We found no published rate
    wind_limit_m_s: 12 # papers, for their longest repair
    rain_limit_mm_per_h: 0.05 # ours
    move_hours: 0.5 # COREWIND: two transfers of a crew
  drones: # all ours
    count: 1
    mobilisation: 10000
    day_rate: 1500
    wind_limit_m_s: 12
    rain_limit_mm_per_h: 0.05
    move_hours: 0.25
  jack_up:
    day_rate: 140000 # IEA 26
    mobilisation: 500000 # IEA 26
    mobilisation_days: 60 # IEA 26
    charter_days: 20 # IEA 26
    wave_limit_m: 2 # IEA 26
    wind_limit_m_s: 10 # IEA 26
    speed_knots: 11 # COREWIND

# The rest is for the commands that look at one turbine, where a mission sails alone. Ours, from the figures above.
access: weather
forced_inspection_months: []
estimator: {initial_rate_per_year: 0.08}
missions:
  booking: [10000, 25000, 25000, 25000, 25000, 500000, 500000]
  access: [5000, 24000, 24000, 24000, 53000, 2800000, 2800000]
  max_wave_m: [2, 2, 2, 2, 2, 2, 2]
  max_wind_m_s: [12, 12, 12, 12, 12, 10, 10]
  parts_paid_on_failure: [0, 0, 2]
