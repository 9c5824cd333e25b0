# Aims at the VaR as well as the mean. These values suit cs1; docs/training.md has those for cs2, and the method.
defaults:
  - default

var_weight: 80.0
reward_cap_gbp: 100000
fast_coating_shift: 1.5
select_checkpoint: false # selection looks at the mean alone
