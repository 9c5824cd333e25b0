# Case study 1 of Contreras & Kolios (2024). "Ours" marks our assumption, where we could not read a value in the paper.
format_version: 2

site: fino1 # ours
turbine: nrel5mw
coating: GAG20
# With no `weather`, a shipped site has the papers' chains, and a site of your own is resampled.
exposure_factor: 2.164 # ours: makes the outermost station's rate average 0.30 a year over coatings, as published
drop_velocity: {limit_m_s: 9.65, deficit_m_s: 10.3, decay_per_mm: 0.6, minimum_m_s: 0.5} # ours

life_months: 300
start_month: 1
currency: GBP
energy_price_per_mwh: 50
incubation_damage: 0.3
failure_damage: 0.8
failure_penalty: 1000000 # ours: seen by training and planning, left out of reported costs

forced_inspection_months: [3, 4, 5, 6]
stop_forces_repair: true # ours
repair_measures_damage: true # ours
measurement_sd: 0.1
repair_damage_mean: 0.05
repair_damage_sd: 0.001
estimator:
  initial_rate_per_year: 0.3
  initial_weight_months: 6 # ours
  counts_stopped_months: true # ours

jobs: # the paper's, for a mission to one turbine. An inspection's hours are ours
  inspection: {severities: [0], only: lone, crew: drones, hours: 6, cost: 3200}
  severity_1: {severities: [1], only: lone, crew: team, hours: 6, cost: 4000}
  severity_2: {severities: [2], only: lone, crew: team, hours: 15, cost: 4000}
  severity_3: {severities: [3], only: lone, crew: team, hours: 18, cost: 6000}
  severity_4: {severities: [4], only: lone, crew: team, hours: 40, cost: 36000}
  severity_5: {severities: [5], only: lone, crew: jack_up, hours: 72, cost: 3500000}
  severity_6: {severities: [6], only: lone, crew: jack_up, hours: 72, cost: 5000000}

missions: # by severity, 0 (an inspection) to 6; an inspection's limits are ours
  booking: [1600, 2000, 2000, 3000, 5000, 0, 0]
  access: [1000, 1000, 1000, 1000, 1000, 250000, 250000]
  max_wave_m: [1.5, 1.5, 1.5, 1.5, 1.5, 1.8, 1.8]
  max_wind_m_s: [11, 11, 11, 11, 12, 10, 10]
  severity_from_damage: [0.2, 0.4, 0.6, 0.8] # the first three are ours
  parts_paid_on_failure: [0, 1, 2] # ours
  forecast_error_per_day: 0.04

# The paper's tables A.1 to A.3: January to December, by severity.
access:
  p1:
    - [0.6614, 0.6614, 0.6614, 0.6614, 0.6614, 0.3665, 0.3665]
    - [0.7075, 0.7075, 0.7075, 0.7075, 0.7075, 0.4052, 0.4052]
    - [0.7194, 0.7194, 0.7194, 0.7194, 0.7194, 0.4138, 0.4138]
    - [0.8004, 0.8004, 0.8004, 0.8004, 0.8004, 0.4807, 0.4807]
    - [0.8138, 0.8138, 0.8138, 0.8138, 0.8138, 0.4812, 0.4812]
    - [0.8533, 0.8533, 0.8533, 0.8533, 0.8533, 0.5326, 0.5326]
    - [0.8663, 0.8663, 0.8663, 0.8663, 0.8663, 0.5356, 0.5356]
    - [0.8388, 0.8388, 0.8388, 0.8388, 0.8388, 0.5083, 0.5083]
    - [0.7908, 0.7908, 0.7908, 0.7908, 0.7908, 0.4722, 0.4722]
    - [0.7169, 0.7169, 0.7169, 0.7169, 0.7169, 0.3162, 0.3162]
    - [0.6880, 0.6880, 0.6880, 0.6880, 0.6880, 0.3813, 0.3813]
    - [0.6605, 0.6605, 0.6605, 0.6605, 0.6605, 0.3841, 0.3841]
  p2:
    - [0.8444, 0.7615, 0.7243, 0.6891, 0.4624, 0.1000, 0.1000]
    - [0.8653, 0.7925, 0.7595, 0.7281, 0.5264, 0.1000, 0.1000]
    - [0.8832, 0.8186, 0.7892, 0.7611, 0.5715, 0.1000, 0.1000]
    - [0.9071, 0.8544, 0.8298, 0.8062, 0.6418, 0.1000, 0.1000]
    - [0.9070, 0.8556, 0.8317, 0.8088, 0.6483, 0.1000, 0.1000]
    - [0.9191, 0.8728, 0.8514, 0.8307, 0.6846, 0.1000, 0.1000]
    - [0.9221, 0.8772, 0.8514, 0.8356, 0.6921, 0.1000, 0.1000]
    - [0.8945, 0.8369, 0.8103, 0.7849, 0.6118, 0.1000, 0.1000]
    - [0.8912, 0.8314, 0.8037, 0.7772, 0.5964, 0.1000, 0.1000]
    - [0.8442, 0.7597, 0.7216, 0.6856, 0.4571, 0.1000, 0.1000]
    - [0.8303, 0.7409, 0.7006, 0.6624, 0.4264, 0.1000, 0.1000]
    - [0.8412, 0.7576, 0.7198, 0.6840, 0.4567, 0.1000, 0.1000]
  p3:
    - [0.9614, 0.9414, 0.9309, 0.9191, 0.8066, 0.1000, 0.1000]
    - [0.9613, 0.9409, 0.9302, 0.9196, 0.8124, 0.3930, 0.3779]
    - [0.9680, 0.9510, 0.9417, 0.9321, 0.8387, 0.1000, 0.1000]
    - [0.9703, 0.9538, 0.9449, 0.9352, 0.8432, 0.4560, 0.4560]
    - [0.9708, 0.9550, 0.9463, 0.9374, 0.8502, 0.4124, 0.4124]
    - [0.9666, 0.9481, 0.9383, 0.9281, 0.8320, 0.2432, 0.2571]
    - [0.9751, 0.9606, 0.9383, 0.9446, 0.8645, 0.3236, 0.2991]
    - [0.9689, 0.9521, 0.9433, 0.9342, 0.8447, 0.6747, 0.6898]
    - [0.9703, 0.9545, 0.9459, 0.9369, 0.8510, 0.2917, 0.2917]
    - [0.9590, 0.9353, 0.9223, 0.9095, 0.7857, 0.1000, 0.1000]
    - [0.9630, 0.9425, 0.9316, 0.9199, 0.8057, 0.1000, 0.1000]
    - [0.9690, 0.9534, 0.9447, 0.9359, 0.8492, 0.1000, 0.1000]
