"""Training: a prioritised-replay DQN on stable-baselines3, run through Hydra."""
