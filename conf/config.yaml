# docs/training.md explains every key.
defaults:
  - _self_
  - agent: default

scenario: cs1
seed: 0
gamma: 0.98
total_months: ${agent.months}

resume: null # a run folder to continue
init_from: null # an agent to fine-tune
device: cpu
threads: null # one for the network, which is safe on a busy machine, and all cores for evaluation
checkpoint_seconds: 30

validation:
  lifetimes: 500
  count: 4

evaluation:
  lifetimes: 5000
  seed: 0
  policies: [planner, smooth-best, ac-best, tbr-best, ac-0.3, ac-0.4, tbr-4, tbr-6, tbr-8, tbr-10, tbr-12, tbr-14]

hydra:
  run:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S}_${lee_unique:}
  sweep:
    dir: outputs/${now:%Y-%m-%d_%H-%M-%S}_${lee_unique:}_sweep
    subdir: ${hydra.job.num}
  output_subdir: null
  job:
    chdir: false
  job_logging:
    root:
      handlers: [console]
      level: WARNING
    handlers:
      file:
        delay: true
  callbacks:
    sweep:
      _target_: lee_agents.sweep.Sweep
  help:
    app_name: lee-train
    header: "Train a DQN and compare it with the baselines. Override any key below, as in: lee-train gamma=0.98"
