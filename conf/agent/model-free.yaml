# Learns from the env's own costs and the failure penalty. docs/training.md gives the reason for each choice.
defaults:
  - default

months: 1024000
envs_per_weather: 1
updates_per_step: 2
target_copy_months: 12800

reward: cost
reward_cap_gbp: null
fast_coating_shift: 2.0

loss: relative
value_cap_gbp: 10000000
double_q: true
n_steps: 3

epsilon_start: 0.2
epsilon_months: 100000
output_noise: 0.03
averaged_share: 0.5
select_checkpoint: false # selection would use the bound
