# A farm in which no term of the cost is zero, and whose blades wear fast enough to fail.
format_version: 1
extends: north-sea
life_months: 120
exposure_factor: 3
discount_rate: 0.06
ageing_per_year: 0.005
farm: {turbines: 6, yearly_budget: 400000, minor_repair: {hours: 14, materials: 5000}}
