format_version: 1
turbines: 30
distance_km: 80
repair: {cost_eur: 15000}
crew_vessels: {count: 2}
growth: {failure_size_m: 2.5}
