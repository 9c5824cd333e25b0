months: 460800
envs: 256
envs_per_weather: 8
hidden_layers: [300, 600, 150]
features:
  [months_since_repair, months_left, damage, rate, month_sin, month_cos,
   log_months_since_repair, nearness_of_end, nearness_of_start, damage_to_end]
scale_inputs: true
dueling: true

reward: belief_regret
reward_cap_gbp: 30000
reward_unit_gbp: 10000
sees_failure_penalty: true
failure_weight: 1.0
var_weight: 0.0
var_score: 1.7
fast_coating_shift: 0.0

loss: squared
value_cap_gbp: null
max_gradient_norm: null

learning_rate: 1.0e-3
final_learning_rate: 1.0e-5
batch_size: 256
updates_per_step: 1
target_copy_months: 5120
double_q: false
n_steps: 1
precision: auto

buffer_months: 1000000
prefill_months: 10240
priority_alpha: 0.6
priority_beta: 1.0

epsilon_start: 0.1
epsilon_end: 0.02
epsilon_months: null # three tenths of the run
output_noise: 0.0
averaged_share: 0.0
select_checkpoint: null # only when fine-tuning
