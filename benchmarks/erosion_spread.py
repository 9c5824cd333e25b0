"""The mean erosion rate, and how much months vary around their seasonal mean: erosion_spread.py SCENARIO..."""

import sys

import numpy as np

from lee_gym import load_scenario
from lee_gym.simulation.model import build_model
from lee_gym.simulation.statistics import monthly_statistics

for name in sys.argv[1:]:
    statistics = monthly_statistics(build_model(load_scenario(name)))
    relative = statistics.dose_shares / statistics.dose_shares.mean(axis=1, keepdims=True)
    print(f"{name}: {statistics.mean_tip_rate():.4f} a year at the tip; months vary by {np.std(relative):.0%}")
