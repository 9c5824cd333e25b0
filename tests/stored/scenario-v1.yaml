format_version: 1
extends: cs2
life_months: 240
coating: GCG20
missions:
  hours: [6, 8, 15, 18, 40, 72, 72]
