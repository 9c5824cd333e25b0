format_version: 2
extends: north-sea
jobs:
  minor_repair: {cost: 4500, material: filler}
  laminate: {severities: [4, 5], crew: team, hours: 60, cost: 40000}
  inspection_by_rope: {severities: [0], only: lone, crew: team, hours: 5, cost: 900}
