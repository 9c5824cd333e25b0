# The study of calendar strategies: cs1 without the early inspections.
format_version: 1
extends: cs1
forced_inspection_months: []
